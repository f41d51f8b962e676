/* The input gate, through which all input from the host reaches the guest. */
#include "host/input-gate.h"

#include <glib.h>

typedef struct Channel {
    InputReceiver *receiver;
    void *opaque;
    const char *name;
    InputRetry *retry; /* set while its sender waits */
} Channel;

struct InputGate {
    GArray *channels;
    const InputTap *tap;
    void *tap_opaque;
    bool mutes_output;
};

InputGate *input_gate_new(void)
{
    InputGate *gate = g_new0(InputGate, 1);

    gate->channels = g_array_new(false, false, sizeof(Channel));
    return gate;
}

void input_gate_free(InputGate *gate)
{
    g_array_unref(gate->channels);
    g_free(gate);
}

static Channel *channel_at(const InputGate *gate, uint32_t number)
{
    g_assert(number < gate->channels->len);
    return &g_array_index(gate->channels, Channel, number);
}

uint32_t input_gate_add_channel(InputGate *gate, InputReceiver *receiver, void *opaque)
{
    Channel channel = {.receiver = receiver, .opaque = opaque};

    g_array_append_val(gate->channels, channel);
    return gate->channels->len - 1;
}

void input_gate_name_channel(InputGate *gate, uint32_t channel, const char *name)
{
    channel_at(gate, channel)->name = g_intern_string(name);
}

static bool is_tapped(const InputGate *gate, uint32_t channel)
{
    return gate->tap && channel_at(gate, channel)->name;
}

bool input_gate_admits(InputGate *gate, uint32_t channel, InputRetry *retry)
{
    if (!is_tapped(gate, channel) || gate->tap->admits(gate->tap_opaque)) {
        return true;
    }
    channel_at(gate, channel)->retry = retry;
    return false;
}

void input_gate_pass(InputGate *gate, const InputEvent *event)
{
    if (is_tapped(gate, event->channel)) {
        gate->tap->pass(gate->tap_opaque, event);
    } else {
        input_gate_deliver(gate, event);
    }
}

bool input_gate_mutes_output(const InputGate *gate)
{
    return gate->mutes_output;
}

/* ---- For the tap ---- */

void input_gate_set_tap(InputGate *gate, const InputTap *tap, void *opaque)
{
    gate->tap = tap;
    gate->tap_opaque = opaque;
}

void input_gate_deliver(InputGate *gate, const InputEvent *event)
{
    const Channel *channel = channel_at(gate, event->channel);

    channel->receiver(channel->opaque, event);
}

bool input_gate_retry_one(InputGate *gate)
{
    for (uint32_t i = 0; i < gate->channels->len; i++) {
        Channel *channel = channel_at(gate, i);
        InputRetry *retry = channel->retry;

        if (retry) {
            channel->retry = NULL;
            retry(channel->opaque);
            return true;
        }
    }
    return false;
}

const char *input_gate_channel_name(const InputGate *gate, uint32_t channel)
{
    return channel_at(gate, channel)->name;
}

bool input_gate_find_channel(const InputGate *gate, const char *name, uint32_t *channel)
{
    for (*channel = 0; *channel < gate->channels->len; ++*channel) {
        if (g_strcmp0(channel_at(gate, *channel)->name, name) == 0) {
            return true;
        }
    }
    return false;
}

void input_gate_mute_output(InputGate *gate, bool mute)
{
    gate->mutes_output = mute;
}
