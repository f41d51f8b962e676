/* A clock wire between devices. It carries only its rate; nothing ticks. */
#ifndef HW_CORE_CLOCK_SIGNAL_H
#define HW_CORE_CLOCK_SIGNAL_H

#include <stdint.h>

/* Below one tick a nanosecond, so that virtual time can tell any two ticks apart. */
#define CLOCK_SIGNAL_MAX_HZ 999999999u

typedef struct ClockInput ClockInput;
typedef void ClockChanged(void *opaque, const ClockInput *input);

struct ClockInput {
    uint32_t hz; /* 0 while the clock is stopped or not connected */
    ClockChanged *changed;
    void *opaque;
    ClockInput *next;
};

typedef struct ClockOutput {
    uint32_t hz;
    ClockInput *inputs;
} ClockOutput;

/* From now on `input` follows `output`, and calls `changed` after each new rate. */
void clock_signal_connect(ClockOutput *output, ClockInput *input, ClockChanged *changed,
                          void *opaque);
void clock_signal_set(ClockOutput *output, uint64_t hz);

#endif
