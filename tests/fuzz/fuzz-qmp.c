/* The input is a QMP request. Whatever it is, a reply must be valid UTF-8. */
#include "debug/qmp/execute.h"
#include "harness.h"
#include "machine/qmp-command.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Machine *machine = harness_machine();

    harness_confine(data, size);
    g_autofree char *reply = qmp_execute(machine, (const char *)data, size);
    machine_stop(machine);
    harness_release();
    g_assert(!reply || g_utf8_validate(reply, -1, NULL));
    return 0;
}
