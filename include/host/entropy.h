/* A seed for the guest's random numbers, without which Linux stalls at its first getrandom(). */
#ifndef HOST_ENTROPY_H
#define HOST_ENTROPY_H

#include <stdbool.h>

#include "host/input-gate.h"

#define ENTROPY_SEED_SIZE 32

typedef struct Entropy {
    InputGate *gate;
    uint32_t channel;
    bool is_fixed; /* every run gets the same series of seeds */
    uint8_t seed[ENTROPY_SEED_SIZE];
} Entropy;

void entropy_init(Entropy *entropy, InputGate *gate, bool is_fixed);

/* Get a new `seed`. It passes through the input gate, so that a replay gets the recorded one. */
void entropy_renew(Entropy *entropy);

#endif
