/* Clock wires between devices. */
#include "hw/core/clock-signal.h"

#include <glib.h>

void clock_signal_connect(ClockOutput *output, ClockInput *input, ClockChanged *changed,
                          void *opaque)
{
    *input = (ClockInput){
        .hz = output->hz, .changed = changed, .opaque = opaque, .next = output->inputs};
    output->inputs = input;
}

void clock_signal_set(ClockOutput *output, uint64_t hz)
{
    uint32_t limited = (uint32_t)MIN(hz, CLOCK_SIGNAL_MAX_HZ);

    if (limited == output->hz) {
        return;
    }
    output->hz = limited;
    for (ClockInput *input = output->inputs; input; input = input->next) {
        input->hz = limited;
        input->changed(input->opaque, input);
    }
}
