/* Semihosting's state in the form in which snapshots hold it. */
#include "debug/semihosting/state.h"

#include "calls.h"

G_STATIC_ASSERT(SAVED_HANDLE_COUNT == SEMIHOST_MAX_HANDLES);

bool semihosting_is_enabled(const Machine *machine)
{
    return semihost_of(machine)->streams;
}

SemihostingState semihosting_save(const Machine *machine)
{
    const Semihost *host = semihost_of(machine);
    SemihostingState state = {.last_errno = host->last_errno};

    for (size_t i = 0; i < SAVED_HANDLE_COUNT; i++) {
        if (host->handles[i].kind == HANDLE_STREAM) {
            state.handles[i] = (uint8_t)(SAVED_HANDLE_INPUT + host->handles[i].fd);
        } else if (host->handles[i].kind == HANDLE_FILE) {
            state.handles[i] = SAVED_HANDLE_FILE;
        } else if (host->handles[i].kind == HANDLE_FEATURES) {
            state.handles[i] = SAVED_HANDLE_FEATURES;
            state.positions[i] = host->handles[i].position;
        }
    }
    return state;
}

void semihosting_restore(Machine *machine, const SemihostingState *state)
{
    Semihost *host = semihost_of(machine);

    semihost_close_handles(host);
    host->last_errno = state->last_errno;
    for (size_t i = 1; i < SAVED_HANDLE_COUNT; i++) {
        if (state->handles[i] == SAVED_HANDLE_FEATURES) {
            host->handles[i] = (Handle){HANDLE_FEATURES, .position = state->positions[i]};
        } else if (state->handles[i] >= SAVED_HANDLE_FILE) {
            host->handles[i] = (Handle){HANDLE_FILE, .fd = -1};
        } else if (state->handles[i] != SAVED_HANDLE_CLOSED) {
            host->handles[i] =
                (Handle){HANDLE_STREAM, .fd = state->handles[i] - SAVED_HANDLE_INPUT};
        }
    }
}

GString *semihosting_command_line(const Machine *machine)
{
    return semihost_of(machine)->command_line;
}
