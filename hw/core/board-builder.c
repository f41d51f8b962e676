/* Adding memories and devices to a board, and the wires that leave the board. */
#include "hw/core/board-builder.h"

Device *board_add_device(Board *board, const DeviceType *type, const char *name, uint32_t base)
{
    Device *device = device_new(type, name, board->config.space, base, board->config.clocks);

    g_ptr_array_add(board->devices, device);
    return device;
}

Device *board_add_chip(Board *board, const DeviceType *type, const char *name)
{
    g_assert(type->region_size == 0);
    return board_add_device(board, type, name, 0);
}

Device *board_add_chip_before(Board *board, const DeviceType *type, const char *name,
                              const Device *controller)
{
    Device *chip = board_add_chip(board, type, name);
    guint position = 0;

    /* Move the chip from the end of the list to the controller's position. */
    g_ptr_array_steal_index(board->devices, board->devices->len - 1);
    g_ptr_array_find(board->devices, controller, &position);
    g_ptr_array_insert(board->devices, (gint)position, chip);
    return chip;
}

void board_add_bus(Board *board, BoardBus bus)
{
    g_ptr_array_add(board->buses, g_memdup2(&bus, sizeof(bus)));
}

Placeholder *board_add_placeholder(Board *board, const char *name, uint32_t base, uint32_t size)
{
    Placeholder *placeholder = placeholder_new(board->config.space, name, base, size);

    g_ptr_array_add(board->placeholders, placeholder);
    return placeholder;
}

void board_add_ram_bank(Board *board, const char *name, uint32_t base, uint32_t size)
{
    RamBank bank = {.base = base, .size = size};

    address_space_add_ram(board->config.space, name, base, size);
    g_array_append_val(board->ram_banks, bank);
}

static void drive_cpu_line(void *opaque, uint32_t line, bool level)
{
    const BoardConfig *config = opaque;

    config->set_cpu_line(config->opaque, (VcpuLine)line, level);
}

IrqLine board_cpu_line(Board *board, VcpuLine line)
{
    return (IrqLine){.handler = drive_cpu_line, .opaque = &board->config, .number = line};
}

static void drive_reset_line(void *opaque, uint32_t source, bool level)
{
    const BoardConfig *config = opaque;

    if (level) {
        config->request_reset(config->opaque, (ResetSource)source);
    }
}

IrqLine board_reset_line(Board *board, ResetSource source)
{
    return (IrqLine){.handler = drive_reset_line, .opaque = &board->config, .number = source};
}

static void drive_unplugged_port_line(void *opaque, uint32_t port, bool level)
{
    const BoardObserver *observer = opaque;

    if (level && observer->unplugged_port_sent) {
        observer->unplugged_port_sent(observer->opaque, port);
    }
}

IrqLine board_unplugged_port_line(Board *board, uint32_t port)
{
    return (IrqLine){
        .handler = drive_unplugged_port_line, .opaque = &board->observer, .number = port};
}

void board_report_hole_access(const Board *board, const HoleAccess *access)
{
    if (board->observer.ram_hole_accessed) {
        board->observer.ram_hole_accessed(board->observer.opaque, access);
    }
}
