/* Freescale's i.MX27 system on a chip (SoC), without its CPU core. The manual is the "i.MX27
 * Multimedia Applications Processor Reference Manual" (MCIMX27RM).
 *
 * The SoC knows nothing of the board that it is on. A board's build() calls imx27_new(), and then
 * connects its own chips to the SoC's pins, buses and controllers. */
#ifndef HW_SOC_IMX27_IMX27_H
#define HW_SOC_IMX27_IMX27_H

#include "hw/core/board-builder.h"
#include "hw/gpio/imx-gpio.h"
#include "hw/misc/imx-sysctrl.h"
#include "util/units.h"

/* The addresses of the units (the devices on the chip) that boot loaders set up. */
#define IMX27_AIPI1_BASE  0x10000000u /* the first bridge to the peripherals */
#define IMX27_UART1_BASE  0x1000A000u
#define IMX27_GPIO_BASE   0x10015000u
#define IMX27_CCM_BASE    0x10027000u /* clock module */
#define IMX27_FEC_BASE    0x1002B000u /* Ethernet controller */
#define IMX27_SDRAMC_BASE 0xD8001000u /* SDRAM controller */
#define IMX27_WEIM_BASE   0xD8002000u /* external bus */

/* The window of chip select 5 on the external bus. */
#define IMX27_CS5_BASE 0xD6000000u

#define IMX27_UARTS       6
#define IMX27_SDRAM_BANKS 2

/* Each SDRAM bank has a window of this many addresses. Its chip need not fill the window. */
#define IMX27_SDRAM_WINDOW_SIZE (256 * MIB)

/* What the SoC has to know about its surroundings when it is created. */
typedef struct Imx27Config {
    uint32_t clk32_hz;  /* the frequency of the 32 kHz crystal */
    uint32_t osc26m_hz; /* the frequency of the 26 MHz oscillator; 0 if the board has none */
    uint32_t sdram_size[IMX27_SDRAM_BANKS]; /* in bytes; 0 for a bank with no chip */
    ImxBootMode boot_mode;                  /* the levels on the boot pins */
    const int64_t *date_origin_ns;          /* for the real-time clock; see BoardConfig */
    Screen *screen;                         /* on the LCD controller's pins; may be NULL */
} Imx27Config;

/* The units that a board or the SoC's own code needs to reach. The board owns the devices. */
typedef struct Imx27 {
    Imx27Config config;
    Device *aitc;    /* interrupt controller */
    Device *ccm;     /* clock module */
    Device *sysctrl; /* system control */
    Device *watchdog;
    Device *pwm;
    Device *uarts[IMX27_UARTS];
    Device *gpio;
    Device *dma;
    Device *sdhc2;  /* the second SD host controller; the other two are placeholders */
    Device *nfc;    /* NAND flash controller */
    Device *iim;    /* fuses */
    Device *sdramc; /* SDRAM controller */
    Device *fec;    /* Ethernet controller */
} Imx27;

/* Add the SoC's memories and units to a board, with the buses "i2c1", "i2c2" and "spi1" to "spi3".
 * Store the result in board->soc. */
Imx27 *imx27_new(Board *board, const Imx27Config *config);

/* ---- Wiring ---- */

/* Connect a UART, counted from 0, to one of the board's serial ports. */
void imx27_connect_uart(Board *board, uint32_t uart, uint32_t port);

/* Pins are numbered by IMX_PIN(). This is the line with which another chip drives a pin. */
IrqLine imx27_pin_input(const Imx27 *soc, uint32_t pin);

/* From now on, `receiver` follows the level of a pin. */
void imx27_connect_pin(const Imx27 *soc, uint32_t pin, IrqLine receiver);

/* A panel signal for a pin. Reading it gives the pin's level; setting it drives the pin from
 * outside, as a button does. */
PanelSignal imx27_pin_signal(const Imx27 *soc, uint32_t pin);

/* ---- For a BoardType ---- */

/* For a board whose serial ports are all six UARTs, in order. */
extern const SerialPorts imx27_serial_ports;

extern const BoardNic imx27_nic;

/* These two fit the members of BoardType that have the same names. */
uint32_t imx27_boot_from_flash(Board *board);
bool imx27_can_wake_cpu(const Board *board, uint32_t waking_lines);

/* For skip_boot_loader(): record the kind of NAND chip in the system control register FMCR, as
 * booting from NAND does. */
void imx27_select_boot_nand(Board *board);

#endif
