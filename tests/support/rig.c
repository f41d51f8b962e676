/* The test rig: a board of any type, set up inside a test's own process. */
#include "rig.h"

#include "host/block/drive.h"
#include "host/chardev/chardev-backend.h"
#include "host/net/netdev-backend.h"

static size_t console_write(void *opaque, const uint8_t *data, size_t length)
{
    RigConsole *console = opaque;
    size_t taken = MIN(length, console->output_room);

    g_string_append_len(console->output, (const char *)data, (gssize)taken);
    console->output_room -= taken;
    return taken;
}

static void record_cpu_line(void *opaque, VcpuLine line, bool level)
{
    Rig *rig = opaque;

    *(line == VCPU_LINE_IRQ ? &rig->irq : &rig->fiq) = level;
}

static void count_reset(void *opaque, G_GNUC_UNUSED ResetSource source)
{
    ((Rig *)opaque)->resets++;
}

static void free_drive(void *drive)
{
    drive_free(drive);
}

static void free_nic(void *nic)
{
    netdev_free(nic);
}

static void create_back_ends(Rig *rig, const BoardType *type)
{
    static const CharBackend backend = {.write = console_write};
    static const uint8_t mac_address[MAC_ADDRESS_SIZE] = {2, 3, 4, 5, 6, 7};

    rig->console = (RigConsole){.chardev = chardev_new(rig->gate, &backend, &rig->console),
                                .output = g_string_new(""),
                                .output_room = SIZE_MAX};
    chardev_name_input(rig->console.chardev, "console"); /* only named input can be blocked */
    rig->drives = g_ptr_array_new_with_free_func(free_drive);
    for (size_t i = 0; i < type->drive_count; i++) {
        g_ptr_array_add(rig->drives, drive_new(rig->gate));
    }
    rig->nics = g_ptr_array_new_with_free_func(free_nic);
    for (size_t i = 0; i < type->nic_count; i++) {
        g_ptr_array_add(rig->nics, netdev_new(rig->gate, mac_address));
    }
}

Rig *rig_new_board(const BoardType *type, uint32_t ram_size)
{
    g_autofree Chardev **serial_ports = g_new0(Chardev *, type->serial->count);
    Rig *rig = g_new0(Rig, 1);

    rig->space = address_space_new(NULL);
    g_assert_nonnull(rig->space);
    rig->clocks = clocks_new();
    rig->gate = input_gate_new();
    create_back_ends(rig, type);
    serial_ports[0] = rig->console.chardev;

    BoardConfig config = {
        .space = rig->space,
        .clocks = rig->clocks,
        .ram_size = ram_size,
        .serial_ports = serial_ports,
        .drives = (Drive *const *)rig->drives->pdata,
        .nics = (Netdev *const *)rig->nics->pdata,
        .date_origin_ns = &rig->date_origin_ns,
        .set_cpu_line = record_cpu_line,
        .request_reset = count_reset,
        .opaque = rig,
    };
    rig->board = board_new(type, &config);
    return rig;
}

void rig_free(Rig *rig)
{
    board_free(rig->board);
    g_ptr_array_unref(rig->nics);
    g_ptr_array_unref(rig->drives);
    chardev_free(rig->console.chardev);
    g_string_free(rig->console.output, true);
    address_space_free(rig->space);
    input_gate_free(rig->gate);
    clocks_free(rig->clocks);
    g_free(rig);
}

void rig_add_test_for_each_board(const char *path, GTestDataFunc test)
{
    for (const BoardType *const *type = board_types; *type; type++) {
        g_autofree char *name = g_strdup_printf("%s/%s", path, (*type)->name);

        g_test_add_data_func(name, *type, test);
    }
}

uint32_t read_sized(Rig *rig, uint32_t address, unsigned size)
{
    uint32_t value = 0;

    g_assert_true(address_space_read(rig->space, address, size, &value));
    return value;
}

void write_sized(Rig *rig, uint32_t address, unsigned size, uint32_t value)
{
    g_assert_true(address_space_write(rig->space, address, size, value));
}

uint32_t read32(Rig *rig, uint32_t address)
{
    return read_sized(rig, address, 4);
}

void write32(Rig *rig, uint32_t address, uint32_t value)
{
    write_sized(rig, address, 4, value);
}

void advance(Rig *rig, int64_t delta_ns)
{
    clocks_advance_virtual(rig->clocks, delta_ns);
}

bool no_timer_is_armed(const Rig *rig)
{
    return clocks_next_deadline_ns(rig->clocks, CLOCK_KIND_VIRTUAL) == NO_DEADLINE;
}

uint32_t get_signal(const Rig *rig, const char *name)
{
    return panel_get(panel_find(board_panel(rig->board), name));
}

void set_signal(Rig *rig, const char *name, uint32_t value)
{
    panel_set(board_panel(rig->board), panel_find(board_panel(rig->board), name), value);
}

void send_input(Rig *rig, const void *data, size_t length)
{
    chardev_queue_input(rig->console.chardev, data, length);
}

void send_break(Rig *rig)
{
    chardev_queue_break(rig->console.chardev);
}

static bool admit_nothing(G_GNUC_UNUSED void *opaque)
{
    return false;
}

static void drop_event(G_GNUC_UNUSED void *opaque, G_GNUC_UNUSED const InputEvent *event)
{
}

void block_input(Rig *rig)
{
    static const InputTap tap = {.admits = admit_nothing, .pass = drop_event};

    input_gate_set_tap(rig->gate, &tap, NULL);
}

void set_output_room(Rig *rig, size_t room)
{
    rig->console.output_room = room;
    chardev_notify_writable(rig->console.chardev);
}
