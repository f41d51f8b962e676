/* What a snapshot keeps of semihosting: the program's command line, and its handles to the standard
 * streams and to the ":semihosting-features" file. Open host files cannot be saved, so after a load
 * their handles are still in use, but every call on them fails. */
#include "snapshot-section.h"

#include "calls.h"
#include "state/snapshot/fields.h"
#include "util/error.h"
#include "util/large-buffer.h"

#define STATE_RECORD        "semihosting"
#define COMMAND_LINE_RECORD "semihosting_command_line"

#define SAVED_HANDLE_COUNT 64

G_STATIC_ASSERT(SAVED_HANDLE_COUNT == SEMIHOST_MAX_HANDLES);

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
    uint8_t handles[SAVED_HANDLE_COUNT];   /* a SavedHandle each */
    uint8_t positions[SAVED_HANDLE_COUNT]; /* the read position of a SAVED_HANDLE_FEATURES */
    uint32_t last_errno;
} SemihostingState;

static const StateField state_fields[] = {
    STATE_BUFFER("handles", SemihostingState, handles),
    STATE_BUFFER("positions", SemihostingState, positions),
    STATE_NUMBER("errno", SemihostingState, last_errno),
    STATE_END,
};

static SemihostingState save_state(const Semihost *host)
{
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

/* Closes the files that are open now. `state` comes from a file, so this accepts any values in
 * it. */
static void restore_state(Semihost *host, const SemihostingState *state)
{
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

static bool is_enabled(const Feature *feature)
{
    return feature->machine->config->semihosting != SEMIHOSTING_OFF;
}

static void write_section(const Feature *feature, GString *output)
{
    const Semihost *host = semihost_of(feature->machine);
    SemihostingState state = save_state(host);

    if (is_enabled(feature)) {
        fields_write(output, STATE_RECORD, state_fields, &state);
        record_write_text(output, COMMAND_LINE_RECORD, host->command_line->str);
    }
}

/* A snapshot cannot turn semihosting on: only the user may give a guest the host's files. */
static bool check_section(Feature *feature, Record root, GError **error)
{
    Record saved = record_find(root, STATE_RECORD);
    Record line = record_find(root, COMMAND_LINE_RECORD);

    if (line.name && (line.width != 1 || !saved.name)) {
        return record_fail_invalid(root, COMMAND_LINE_RECORD, error);
    }
    if (saved.name && !is_enabled(feature)) {
        return fail(error, "its guest uses semihosting; add -semihosting if it may use the files "
                           "in this folder");
    }
    return fields_check(saved, state_fields, error) &&
           (!line.name ||
            memory_reserve_in(semihost_of(feature->machine)->command_line, line.size, error));
}

static void read_section(Feature *feature, Record root)
{
    Semihost *host = semihost_of(feature->machine);
    SemihostingState state = {0};
    Record line = record_find(root, COMMAND_LINE_RECORD);

    if (line.name) {
        g_string_truncate(host->command_line, 0);
        g_string_append_len(host->command_line, (const char *)line.data, (gssize)line.size);
    }
    fields_read(record_find(root, STATE_RECORD), state_fields, &state);
    restore_state(host, &state);
}

const SnapshotSection semihosting_section = {
    .record_names = (const char *const[]){STATE_RECORD, COMMAND_LINE_RECORD, NULL},
    .write = write_section,
    .check = check_section,
    .read = read_section,
};
