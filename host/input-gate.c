/* The one gate through which the outside world reaches the guest. */
#include "host/input-gate.h"

#include <glib.h>
#include <stdbool.h>

typedef struct Channel {
    InputReceiver *receiver;
    void *opaque;
} Channel;

struct InputGate {
    GArray *channels;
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

uint32_t input_gate_add_channel(InputGate *gate, InputReceiver *receiver, void *opaque)
{
    Channel channel = {.receiver = receiver, .opaque = opaque};

    g_array_append_val(gate->channels, channel);
    return gate->channels->len - 1;
}

void input_gate_pass(InputGate *gate, const InputEvent *event)
{
    g_assert(event->channel < gate->channels->len);
    const Channel *channel = &g_array_index(gate->channels, Channel, event->channel);

    channel->receiver(channel->opaque, event);
}
