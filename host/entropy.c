/* A seed for the guest's random numbers. */
#include "host/entropy.h"

#include <errno.h>
#include <glib.h>
#include <string.h>
#include <unistd.h>

static void receive_seed(void *opaque, const InputEvent *event)
{
    Entropy *entropy = opaque;

    memcpy(entropy->seed, event->data, MIN(event->length, sizeof entropy->seed));
}

void entropy_init(Entropy *entropy, InputGate *gate, bool is_fixed)
{
    *entropy = (Entropy){.gate = gate,
                         .channel = input_gate_add_channel(gate, receive_seed, entropy),
                         .is_fixed = is_fixed};
    input_gate_name_channel(gate, entropy->channel, "entropy");
}

static void follow_series(const uint8_t *previous, uint8_t *next)
{
    g_autoptr(GChecksum) checksum = g_checksum_new(G_CHECKSUM_SHA256);

    g_checksum_update(checksum, previous, ENTROPY_SEED_SIZE);
    g_checksum_get_digest(checksum, next, &(gsize){ENTROPY_SEED_SIZE});
}

void entropy_renew(Entropy *entropy)
{
    uint8_t seed[ENTROPY_SEED_SIZE] = {0};

    if (entropy->is_fixed) {
        follow_series(entropy->seed, seed);
    } else if (getentropy(seed, sizeof seed) != 0) {
        g_error("the host gives no random bytes: %s", g_strerror(errno));
    }
    input_gate_pass(entropy->gate, &(InputEvent){.kind = INPUT_ENTROPY,
                                                 .channel = entropy->channel,
                                                 .data = seed,
                                                 .length = sizeof seed});
}
