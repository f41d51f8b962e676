/* The i.MX27 system on a chip, without its CPU core. */
#ifndef HW_SOC_IMX27_IMX27_H
#define HW_SOC_IMX27_IMX27_H

#include "hw/core/board-builder.h"
#include "hw/gpio/imx-gpio.h"
#include "hw/misc/imx-ccm.h"

#define IMX27_UART1_BASE        0x1000A000u
#define IMX27_GPIO_BASE         0x10015000u
#define IMX27_CCM_BASE          0x10027000u
#define IMX27_UARTS             6
#define IMX27_SDRAM_BANKS       2
#define IMX27_SDRAM_WINDOW_SIZE (256u << 20)

extern const SerialPorts imx27_serial_ports;
extern const BoardNic imx27_nic;

/* What a board solders to the chip. */
typedef struct Imx27Config {
    uint32_t clk32_hz;
    uint32_t osc26m_hz;                     /* 0 if not fitted */
    uint32_t sdram_size[IMX27_SDRAM_BANKS]; /* 0 for a bank with no chip */
} Imx27Config;

typedef struct Imx27 Imx27;

/* Add the chip's memories and units to a board. The result is for board->soc. */
Imx27 *imx27_new(Board *board, const Imx27Config *config);
bool imx27_can_wake_cpu(const Imx27 *soc, uint32_t waking_lines);

/* For the files that wire up units and chips. Pins are numbered by IMX_PIN(). */
IrqLine imx27_interrupt(const Imx27 *soc, uint32_t source);
ClockOutput *imx27_clock(const Imx27 *soc, ImxClock clock);
IrqLine imx27_pin_input(const Imx27 *soc, uint32_t pin);
void imx27_connect_pin(const Imx27 *soc, uint32_t pin, IrqLine listener);

/* The panel's view of a pin: its level, and as an input the level that the outside puts on it. */
PanelSignal imx27_pin_signal(const Board *board, uint32_t pin);

/* Parts of imx27_new(). */
void imx27_add_signals(Board *board);
void imx27_add_boot_rom(AddressSpace *space);

#endif
