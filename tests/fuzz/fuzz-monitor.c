/* The input is typed into a monitor: its line editor, commands and expressions. */
#include "../../debug/monitor/monitor.h"
#include "harness.h"
#include "host/chardev/chardev-backend.h"

static size_t discard(G_GNUC_UNUSED void *opaque, G_GNUC_UNUSED const uint8_t *data, size_t length)
{
    return length;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const CharBackend backend = {.write = discard};
    Machine *machine = harness_machine();
    Chardev *chardev = chardev_new(machine->gate, &backend, NULL);
    MonitorSession *session = monitor_session_new(machine, chardev);

    harness_confine(data, size);
    chardev_notify_connected(chardev, true);
    chardev_queue_input(chardev, data, size);
    chardev_queue_input(chardev, (const uint8_t *)"\r", 1);
    machine_stop(machine);
    harness_release();
    monitor_session_free(session);
    chardev_free(chardev);
    return 0;
}
