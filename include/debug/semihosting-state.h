/* What a snapshot keeps of semihosting: the handles to the terminal, which a C library opens only
 * once. Files belong to the host, so their handles stay taken but fail. */
#ifndef DEBUG_SEMIHOSTING_STATE_H
#define DEBUG_SEMIHOSTING_STATE_H

#include "host/machine.h"

#define SAVED_HANDLE_COUNT 64

/* Snapshots store these numbers. */
typedef enum SavedHandle {
    SAVED_HANDLE_CLOSED,
    SAVED_HANDLE_INPUT,
    SAVED_HANDLE_OUTPUT,
    SAVED_HANDLE_ERROR,
    SAVED_HANDLE_FILE,
} SavedHandle;

typedef struct SemihostingState {
    uint8_t handles[SAVED_HANDLE_COUNT];
    uint32_t last_errno;
} SemihostingState;

bool semihosting_is_enabled(const Machine *machine);
SemihostingState semihosting_save(const Machine *machine);

/* This takes any values, and closes the files that are open. */
void semihosting_restore(Machine *machine, const SemihostingState *state);

#endif
