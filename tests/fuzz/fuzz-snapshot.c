/* The input is a snapshot's records. If they are accepted, the CPU and every device then run from
 * that state, and the machine is saved and reset. */
#include <libdeflate.h>
#include <sched.h>

#include "../../state/snapshot/file.h"
#include "debug/monitor/execute.h"
#include "harness.h"
#include "host/block/drive.h"
#include "host/display/screen.h"
#include "hw/core/board-builder.h"
#include "machine/monitor-command.h"
#include "state/snapshot/machine-state.h"
#include "state/snapshot/snapshot.h"
#include "util/lock.h"

#define REGISTER_SPAN 0x100u

/* Reads random registers and writes the values back. That mostly keeps the loaded settings, but
 * triggers whatever a write starts. */
static void use_device(Machine *machine, const Device *device, GRand *random)
{
    uint32_t size = device->type->register_size;

    for (uint32_t i = 0; device->type->region_size > 0 && i < 24; i++) {
        uint32_t span = i % 8 ? REGISTER_SPAN >> i % 3 : device->type->region_size;
        uint32_t address = device->base + g_rand_int(random) % span / size * size;
        uint32_t value = 0;

        address_space_read(machine->space, address, size, &value);
        address_space_write(machine->space, address, size,
                            i % 4 == 3 ? value ^ 1u << g_rand_int(random) % 16 : value);
    }
}

/* Accesses the drive directly, because random register accesses seldom start a transfer. */
static void use_drive(Drive *drive)
{
    uint8_t bytes[5000];
    uint64_t offset = drive_image(drive) ? image_next_data(drive_image(drive), 0) : IMAGE_NO_DATA;

    if (offset != IMAGE_NO_DATA) {
        drive_read(drive, offset, bytes, sizeof(bytes));
        drive_write(drive, offset + 1, bytes, 1);
        drive_read(drive, offset + (256 << 10) - 1, bytes, sizeof(bytes));
    }
}

static void use_board(Machine *machine, uint32_t seed)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(seed);
    const Screen *screen = board_screen(machine->board);
    Panel *panel = board_panel(machine->board);
    Picture *picture = picture_new(1, 1);

    screen->update(screen->opaque, picture);
    picture_free(picture);
    use_drive(board_find_drive(machine->board, &drive_kind_sd));
    use_drive(board_find_drive(machine->board, &drive_kind_nand));
    for (size_t i = 0; panel_signal(panel, i); i++) {
        panel_get(panel_signal(panel, i));
    }
    clocks_advance_virtual(machine->clocks, NS_PER_SECOND / 20);
    for (size_t i = 0; board_device(machine->board, i); i++) {
        use_device(machine, board_device(machine->board, i), random);
    }
    clocks_advance_virtual(machine->clocks, NS_PER_SECOND / 20);
}

static void run_cpu(Machine *machine)
{
    machine_start(machine);
    device_unlock();
    sched_yield();
    device_lock();
    machine_stop(machine);
}

/* Tests the parsing of the header. Almost no input has a correct checksum, so load() adds a valid
 * header in order to get further. */
static void read_as_file(const uint8_t *data, size_t size)
{
    Snapshot *snapshot = snapshot_open(harness_file(HARNESS_FILE_INPUT, data, size), NULL);

    g_clear_pointer(&snapshot, snapshot_free);
}

static const char *file_with_header(const uint8_t *data, size_t size)
{
    SnapshotHeader header = {SNAPSHOT_MAGIC, SNAPSHOT_VERSION, libdeflate_crc32(0, data, size),
                             size};
    g_autoptr(GByteArray) file = g_byte_array_new();

    g_byte_array_append(file, (const uint8_t *)&header, sizeof(header));
    g_byte_array_append(file, data, (guint)size);
    return harness_file(HARNESS_FILE_INPUT, file->data, file->len);
}

static bool load(Machine *machine, const uint8_t *data, size_t size)
{
    g_autoptr(Snapshot) snapshot = snapshot_open(file_with_header(data, size), NULL);

    if (!snapshot ||
        !snapshot_prepare(snapshot, machine, (SnapshotUse){.replaces_guest = true}, NULL)) {
        return false;
    }
    bool has_loaded = snapshot_load(snapshot, machine, NULL);

    g_assert(has_loaded);
    return true;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Machine *machine = harness_machine();

    read_as_file(data, size);
    if (load(machine, data, size)) {
        g_autoptr(GString) output = g_string_new(NULL);

        monitor_execute(machine, "info clocks", output);
        monitor_execute(machine, "info registers", output);
        use_board(machine, (uint32_t)size);
        run_cpu(machine);
        g_bytes_unref(machine_state_save(machine));
        machine_reset(machine);
    }
    return 0;
}
