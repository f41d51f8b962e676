/* What all boards share: the list of their parts, reset, and the wires to the outside. */
#include "hw/core/board-builder.h"
#include "util/units.h"

/* Every region on the bus starts at a multiple of this. */
#define REGION_ALIGNMENT 1024

bool board_type_takes_ram(const BoardType *type, uint64_t size)
{
    return size >= type->min_ram_size && size <= type->max_ram_size && size % MIB == 0;
}

static void free_device(void *device)
{
    device_free(device);
}

Board *board_new(const BoardType *type, const BoardConfig *config)
{
    Board *board = g_new0(Board, 1);

    board->type = type;
    board->config = *config;
    board->devices = g_ptr_array_new_with_free_func(free_device);
    board->placeholders = g_ptr_array_new_with_free_func(g_free);
    board->panel = panel_new();
    type->build(board);
    board_reset(board);
    return board;
}

void board_free(Board *board)
{
    g_ptr_array_unref(board->devices);
    g_ptr_array_unref(board->placeholders);
    panel_free(board->panel);
    g_free(board->soc);
    g_free(board);
}

void board_set_revision(Board *board, uint32_t revision)
{
    for (size_t i = 0; i < board->devices->len; i++) {
        board_device(board, i)->revision = revision;
    }
}

void board_reset(Board *board)
{
    for (size_t i = 0; i < board->devices->len; i++) {
        device_reset(board_device(board, i));
    }
}

void board_skip_boot_loader(Board *board)
{
    board->type->skip_boot_loader(board);
}

uint32_t board_boot_from_flash(Board *board)
{
    return board->type->boot_from_flash(board);
}

size_t board_ram_banks(const Board *board, RamBank banks[BOARD_MAX_RAM_BANKS])
{
    for (size_t i = 0; i < board->bank_count; i++) {
        banks[i] = board->banks[i];
    }
    return board->bank_count;
}

Device *board_device(const Board *board, size_t index)
{
    return index < board->devices->len ? g_ptr_array_index(board->devices, index) : NULL;
}

Device *board_find_device(const Board *board, const char *name)
{
    for (size_t i = 0; i < board->devices->len; i++) {
        if (g_str_equal(board_device(board, i)->name, name)) {
            return board_device(board, i);
        }
    }
    return NULL;
}

const AddOn *board_add_on(const Board *board, size_t index)
{
    return board->config.add_ons ? board->config.add_ons[index] : NULL;
}

const MemoryRegion *board_find_occupant(const Board *board, uint32_t base, uint32_t size)
{
    for (uint32_t offset = 0; offset < size; offset += REGION_ALIGNMENT) {
        const MemoryRegion *region = address_space_find(board->config.space, base + offset);

        if (region && !g_ptr_array_find(board->placeholders, region->opaque, NULL)) {
            return region;
        }
    }
    return NULL;
}

Panel *board_panel(const Board *board)
{
    return board->panel;
}

void board_observe(Board *board, BoardObserver observer)
{
    board->observer = observer;
}

bool board_can_wake_cpu(const Board *board, uint32_t waking_lines)
{
    return board->type->can_wake_cpu(board, waking_lines);
}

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

Placeholder *board_add_placeholder(Board *board, const char *name, uint32_t base, uint32_t size)
{
    Placeholder *placeholder = placeholder_new(board->config.space, name, base, size);

    g_ptr_array_add(board->placeholders, placeholder);
    return placeholder;
}

void board_add_ram_bank(Board *board, const char *name, uint32_t base, uint32_t size)
{
    g_assert(board->bank_count < BOARD_MAX_RAM_BANKS);
    address_space_add_ram(board->config.space, name, base, size);
    board->banks[board->bank_count++] = (RamBank){.base = base, .size = size};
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
