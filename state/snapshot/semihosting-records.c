/* Saving and restoring semihosting's handles and command line. */
#include "semihosting-records.h"

#include "debug/semihosting/state.h"
#include "state/snapshot/fields.h"
#include "util/error.h"
#include "util/large-buffer.h"

#define COMMAND_LINE "semihosting_command_line"

static const StateField semihosting_fields[] = {
    STATE_BUFFER("handles", SemihostingState, handles),
    STATE_BUFFER("positions", SemihostingState, positions),
    STATE_NUMBER("errno", SemihostingState, last_errno),
    STATE_END,
};

void semihosting_records_write(GString *output, const Machine *machine)
{
    SemihostingState state = semihosting_save(machine);

    if (semihosting_is_enabled(machine)) {
        fields_write(output, "semihosting", semihosting_fields, &state);
        record_write_text(output, COMMAND_LINE, semihosting_command_line(machine)->str);
    }
}

/* Only the user can open the host's files to a guest. */
bool semihosting_records_check(Record root, const Machine *machine, GError **error)
{
    Record saved = record_find(root, "semihosting");
    Record line = record_find(root, COMMAND_LINE);

    if (line.name && (line.width != 1 || !saved.name)) {
        return record_fail_invalid(root, COMMAND_LINE, error);
    }
    if (saved.name && !semihosting_is_enabled(machine)) {
        return fail(error, "its guest uses semihosting; add -semihosting if it may use the files "
                           "in this folder");
    }
    return fields_check(saved, semihosting_fields, error) &&
           (!line.name || memory_reserve_in(semihosting_command_line(machine), line.size, error));
}

void semihosting_records_read(Record root, Machine *machine)
{
    SemihostingState state = {0};
    Record line = record_find(root, COMMAND_LINE);

    if (line.name) {
        g_string_append_len(g_string_truncate(semihosting_command_line(machine), 0),
                            (const char *)line.data, (gssize)line.size);
    }
    fields_read(record_find(root, "semihosting"), semihosting_fields, &state);
    semihosting_restore(machine, &state);
}
