/* Saving and restoring semihosting's handles. */
#include "semihosting-records.h"

#include "debug/semihosting-state.h"
#include "fields.h"
#include "host/error.h"

static const StateField semihosting_fields[] = {
    STATE_BUFFER("handles", SemihostingState, handles),
    STATE_NUMBER("errno", SemihostingState, last_errno),
    STATE_END,
};

void semihosting_records_write(GString *output, const Machine *machine)
{
    SemihostingState state = semihosting_save(machine);

    if (semihosting_is_enabled(machine)) {
        fields_write(output, "semihosting", semihosting_fields, &state);
    }
}

/* Only the user can open the host's files to a guest. */
bool semihosting_records_check(Record root, const Machine *machine, GError **error)
{
    Record saved = record_find(root, "semihosting");

    if (saved.name && !semihosting_is_enabled(machine)) {
        return fail(error, "its guest uses semihosting; add -semihosting if it may use the files "
                           "in this folder");
    }
    return fields_check(saved, semihosting_fields, error);
}

void semihosting_records_read(Record root, Machine *machine)
{
    SemihostingState state = {0};

    fields_read(record_find(root, "semihosting"), semihosting_fields, &state);
    semihosting_restore(machine, &state);
}
