/* A clock wire between devices. The wire carries only the frequency: single ticks are not
 * simulated, and devices compute how many have passed from the virtual time. */
#ifndef HW_CORE_CLOCK_SIGNAL_H
#define HW_CORE_CLOCK_SIGNAL_H

#include <stdint.h>

/* Virtual time counts nanoseconds. Below 1 GHz, no two ticks fall in the same nanosecond. */
#define CLOCK_SIGNAL_MAX_HZ 999999999u

typedef struct ClockInput ClockInput;
typedef void ClockChanged(void *opaque, const ClockInput *input);

struct ClockInput {
    uint32_t hz; /* 0 while the clock is stopped or not connected */
    ClockChanged *changed;
    void *opaque;
    ClockInput *next; /* the next input that is connected to the same output */
};

typedef struct ClockOutput {
    uint32_t hz;
    ClockInput *inputs; /* the head of a linked list */
} ClockOutput;

/* From now on `input` has the frequency of `output`, and `changed` is called after each change. */
void clock_signal_connect(ClockOutput *output, ClockInput *input, ClockChanged *changed,
                          void *opaque);

/* Set the frequency, limited to CLOCK_SIGNAL_MAX_HZ, and notify the inputs if it has changed. */
void clock_signal_set(ClockOutput *output, uint64_t hz);

#endif
