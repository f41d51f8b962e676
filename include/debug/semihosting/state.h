/* What a snapshot keeps of semihosting: the command line, and the handles to the terminal and the
 * features. Files belong to the host, so their handles stay taken but fail. */
#ifndef DEBUG_SEMIHOSTING_STATE_H
#define DEBUG_SEMIHOSTING_STATE_H

#include "machine/machine.h"

#define SAVED_HANDLE_COUNT 64

/* Snapshots store these numbers. */
typedef enum SavedHandle {
    SAVED_HANDLE_CLOSED,
    SAVED_HANDLE_INPUT,
    SAVED_HANDLE_OUTPUT,
    SAVED_HANDLE_ERROR,
    SAVED_HANDLE_FILE,
    SAVED_HANDLE_FEATURES,
} SavedHandle;

typedef struct SemihostingState {
    uint8_t handles[SAVED_HANDLE_COUNT];
    uint8_t positions[SAVED_HANDLE_COUNT];
    uint32_t last_errno;
} SemihostingState;

bool semihosting_is_enabled(const Machine *machine);
SemihostingState semihosting_save(const Machine *machine);

/* This takes any values, and closes the files that are open. */
void semihosting_restore(Machine *machine, const SemihostingState *state);

/* What the program is told, if semihosting is enabled. The caller may change it. */
GString *semihosting_command_line(const Machine *machine);

#endif
