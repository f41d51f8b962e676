/* The i.MX27's memories, the controllers of its memory buses, and the address ranges of the units
 * that are not modelled. The placeholders have the units' names from the reference manual;
 * docs/board.md says what they are. */
#include "hw/misc/imx-bus-setup.h"
#include "imx27-internal.h"

#define AIPI2_BASE 0x10020000u
#define SRAM_BASE  0xFFFF4C00u
#define SRAM_SIZE  0xB400u

static const struct {
    const char *name;
    const char *hole_name; /* of the part of the window that no chip fills */
    uint32_t base;
} sdram_windows[IMX27_SDRAM_BANKS] = {
    {"sdram0", "sdram0-empty", 0xA0000000},
    {"sdram1", "sdram1-empty", 0xB0000000},
};

/* Units and bus windows that exist but are not modelled. An address that belongs to neither a
 * device nor a placeholder is reserved, and an access to it causes an external abort. */
static const struct {
    const char *name;
    uint32_t base;
    uint32_t size;
} placeholders[] = {
    {"keypad", 0x10008000, 0x1000},     {"one-wire", 0x10009000, 0x1000},
    {"ssi1", 0x10010000, 0x1000},       {"ssi2", 0x10011000, 0x1000},
    {"sdhc1", 0x10013000, 0x1000},      {"audmux", 0x10016000, 0x1000},
    {"mshc", 0x10018000, 0x1000},       {"sdhc3", 0x1001E000, 0x1000},
    {"slcdc", 0x10022000, 0x1000},      {"vpu", 0x10023000, 0x1000},
    {"usb", 0x10024000, 0x1000},        {"sahara", 0x10025000, 0x1000},
    {"emma", 0x10026000, 0x1000},       {"rtic", 0x1002A000, 0x1000},
    {"scc", 0x1002C000, 0x2000},        {"etb", 0x1003B000, 0x3000},
    {"jam", 0x1003E000, 0x1000},        {"max", 0x1003F000, 0x1000},
    {"rom-patch", 0x10041000, 0x1000},  {"csi", 0x80000000, 0x1000},
    {"ata", 0x80001000, 0x1000},        {"cs0", 0xC0000000, 0x8000000},
    {"cs1", 0xC8000000, 0x8000000},     {"cs2", 0xD0000000, 0x2000000},
    {"cs3", 0xD2000000, 0x2000000},     {"cs4", 0xD4000000, 0x2000000},
    {"cs5", IMX27_CS5_BASE, 0x2000000}, {"m3if", 0xD8003000, 0x1000},
    {"pcmcia", 0xD8004000, 0x1000},     {"pcmcia-card", 0xDC000000, 0x4000000},
};

/* Report an access to a hole, unless the SDRAM controller is in one of its command modes. In those
 * modes an access sends a command to the chip, so no data is being lost. */
static void hole_accessed(void *opaque, uint32_t address, bool is_store)
{
    const Board *board = opaque;
    const Imx27 *soc = board->soc;
    uint32_t bank = (address - sdram_windows[0].base) / IMX27_SDRAM_WINDOW_SIZE;

    if (!imx_sdramc_is_in_command_mode(soc->sdramc, bank)) {
        board_report_hole_access(board, &(HoleAccess){address, sdram_windows[bank].base, is_store});
    }
}

void imx27_add_memories(Board *board, const Imx27 *soc)
{
    for (size_t i = 0; i < IMX27_SDRAM_BANKS; i++) {
        uint32_t base = sdram_windows[i].base;
        uint32_t size = soc->config.sdram_size[i];

        if (size > 0) {
            board_add_ram_bank(board, sdram_windows[i].name, base, size);
        }
        /* The rest of the window must not abort: boot loaders send commands to both banks and probe
         * their sizes, whether or not a chip is there. */
        if (size < IMX27_SDRAM_WINDOW_SIZE) {
            Placeholder *hole = board_add_placeholder(board, sdram_windows[i].hole_name,
                                                      base + size, IMX27_SDRAM_WINDOW_SIZE - size);

            placeholder_watch(hole, hole_accessed, board);
        }
    }
    address_space_add_ram(board->config.space, "sram", SRAM_BASE, SRAM_SIZE);
    imx27_add_boot_rom(board->config.space);
}

/* The two bridges to the peripherals (AIPI), the SDRAM controller and the external bus (WEIM). */
void imx27_add_bus_controllers(Board *board, Imx27 *soc)
{
    board_add_device(board, &imx_aipi_type, "aipi1", IMX27_AIPI1_BASE);
    board_add_device(board, &imx_aipi_type, "aipi2", AIPI2_BASE);
    soc->sdramc = board_add_device(board, &imx_sdramc_type, "sdramc", IMX27_SDRAMC_BASE);
    board_add_device(board, &imx_weim_type, "weim", IMX27_WEIM_BASE);
}

void imx27_add_placeholders(Board *board)
{
    for (size_t i = 0; i < G_N_ELEMENTS(placeholders); i++) {
        board_add_placeholder(board, placeholders[i].name, placeholders[i].base,
                              placeholders[i].size);
    }
}
