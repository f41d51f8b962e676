/* What all boards share: creation, reset, and access to their devices and back ends. */
#include "hw/core/board-builder.h"

static void free_device(void *device)
{
    device_free(device);
}

/* A copy of an array of `count` pointers. A NULL array gives a copy that is full of NULLs. */
static void *copy_back_ends(const void *array, size_t count)
{
    return array ? g_memdup2(array, count * sizeof(void *)) : g_new0(void *, count);
}

Board *board_new(const BoardType *type, const BoardConfig *config)
{
    Board *board = g_new0(Board, 1);

    board->type = type;
    board->config = *config;
    board->config.serial_ports = copy_back_ends(config->serial_ports, type->serial->count);
    board->config.drives = copy_back_ends(config->drives, type->drive_count);
    board->config.nics = copy_back_ends(config->nics, type->nic_count);
    board->devices = g_ptr_array_new_with_free_func(free_device);
    board->placeholders = g_ptr_array_new_with_free_func(g_free);
    board->buses = g_ptr_array_new_with_free_func(g_free);
    board->ram_banks = g_array_new(false, false, sizeof(RamBank));
    board->interrupt_descriptions = g_ptr_array_new_with_free_func(g_free);
    board->panel = panel_new();
    type->build(board);
    board_reset(board);
    return board;
}

void board_free(Board *board)
{
    g_ptr_array_unref(board->devices);
    g_ptr_array_unref(board->placeholders);
    g_ptr_array_unref(board->buses);
    g_array_unref(board->ram_banks);
    g_ptr_array_unref(board->interrupt_descriptions);
    panel_free(board->panel);
    g_free((void *)board->config.serial_ports);
    g_free((void *)board->config.drives);
    g_free((void *)board->config.nics);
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
    return board->type->boot_from_flash ? board->type->boot_from_flash(board) : 0;
}

const BoardType *board_type_of(const Board *board)
{
    return board->type;
}

BoardRam board_ram(const Board *board)
{
    return (BoardRam){.banks = &g_array_index(board->ram_banks, RamBank, 0),
                      .count = board->ram_banks->len};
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

/* The `opaque` of a placeholder's region is the Placeholder, which is how they are recognised. */
const MemoryRegion *board_find_occupant(const Board *board, uint32_t base, uint32_t size)
{
    for (uint32_t offset = 0; offset < size; offset += MEMORY_GRANULE) {
        const MemoryRegion *region = address_space_find(board->config.space, base + offset);

        if (region && !g_ptr_array_find(board->placeholders, region->opaque, NULL)) {
            return region;
        }
    }
    return NULL;
}

const BoardBus *board_bus(const Board *board, size_t index)
{
    return index < board->buses->len ? g_ptr_array_index(board->buses, index) : NULL;
}

const BoardBus *board_find_bus(const Board *board, const char *name)
{
    for (size_t i = 0; i < board->buses->len; i++) {
        if (g_str_equal(board_bus(board, i)->name, name)) {
            return board_bus(board, i);
        }
    }
    return NULL;
}

Panel *board_panel(const Board *board)
{
    return board->panel;
}

Chardev *board_serial_port(const Board *board, size_t index)
{
    return index < board->type->serial->count ? board->config.serial_ports[index] : NULL;
}

Drive *board_drive(const Board *board, size_t index)
{
    return index < board->type->drive_count ? board->config.drives[index] : NULL;
}

Netdev *board_nic(const Board *board, size_t index)
{
    return index < board->type->nic_count ? board->config.nics[index] : NULL;
}

Screen *board_screen(const Board *board)
{
    return board->config.screen;
}

Drive *board_find_drive(const Board *board, const BoardDriveKind *kind)
{
    const BoardDrive *drive = board_type_find_drive(board->type, kind);

    return drive ? board_drive(board, (size_t)(drive - board->type->drives)) : NULL;
}

void board_observe(Board *board, BoardObserver observer)
{
    board->observer = observer;
}

bool board_can_wake_cpu(const Board *board, uint32_t waking_lines)
{
    return board->type->can_wake_cpu(board, waking_lines);
}
