/* What the files of this folder share: the steps of imx27_new(). */
#ifndef HW_SOC_IMX27_IMX27_INTERNAL_H
#define HW_SOC_IMX27_IMX27_INTERNAL_H

#include "hw/soc/imx27/imx27.h"

#define IMX27_BOOT_ROM_BASE 0x00000000u

/* A unit is one of the devices on the chip. */
typedef struct Imx27Unit {
    const char *name;
    uint32_t base;
    uint32_t interrupt; /* the number of its line at the interrupt controller */
} Imx27Unit;

/* Create the unit's device, and connect its interrupt request. */
Device *imx27_add_unit(Board *board, const Imx27 *soc, const DeviceType *type,
                       const Imx27Unit *unit);

/* imx27-memory.c */
void imx27_add_memories(Board *board, const Imx27 *soc);
void imx27_add_bus_controllers(Board *board, Imx27 *soc);
void imx27_add_placeholders(Board *board);

/* imx27-boot-rom.c */
void imx27_add_boot_rom(AddressSpace *space);

/* imx27-peripherals.c */
void imx27_add_timers(Board *board, Imx27 *soc);
void imx27_add_uarts(Board *board, Imx27 *soc);
void imx27_add_gpio(Board *board, Imx27 *soc);
void imx27_add_buses(Board *board, const Imx27 *soc);
void imx27_add_fuses(Board *board, Imx27 *soc);
void imx27_add_ethernet(Board *board, Imx27 *soc);
void imx27_add_lcd_controller(Board *board, const Imx27 *soc);

/* imx27-dma.c */
void imx27_add_dma(Board *board, Imx27 *soc);

/* imx27-storage.c */
void imx27_add_sd_host(Board *board, Imx27 *soc);
void imx27_add_nand_controller(Board *board, Imx27 *soc);

/* imx27-signals.c */
void imx27_add_signals(Board *board, const Imx27 *soc);

#endif
