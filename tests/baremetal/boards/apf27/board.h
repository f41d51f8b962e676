/* What the run-time, the CPU tests and the differential driver need to know about the APF27.
 *
 * Each board has a header like this one. Assembly sources include it too, and support/boards.py
 * reads its hexadecimal constants. The ORACLE_ values describe the board on which QEMU runs the
 * same programs to check their expectations. Here that is imx25-pdk, with the same CPU and UART. */
#ifndef BOARD_H
#define BOARD_H

/* start.S needs both bases to be multiples of 256 MiB, and on_qemu() needs them to differ. */
#define SDRAM_BASE        0xA0000000
#define ORACLE_SDRAM_BASE 0x80000000

/* Where -kernel loads a raw program, and so where programs are linked. */
#define LOAD_ADDRESS 0xA0008000

/* No device is mapped at this address, so an access to it aborts. */
#define NO_DEVICE_ADDRESS 0x40000000

/* The main ID and cache type registers of CP15, the system control coprocessor. The i.MX27 has
 * revision r0p4 of the ARM926, with two caches of 16 KiB. */
#define CPU_ID         0x41069264
#define ORACLE_CPU_ID  0x41069265
#define CPU_CACHE_TYPE 0x1D152152

/* Storing this halfword resets the board: it clears the watchdog's software reset bit. */
#define RESET_REGISTER 0x10002000
#define RESET_VALUE    0x0004

/* The console's UART, the offsets of its registers, and two bits of UART_STATUS. */
#define CONSOLE_UART        0x1000A000
#define ORACLE_CONSOLE_UART 0x43F90000
#define UART_RECEIVE        0x00
#define UART_TRANSMIT       0x40
#define UART_STATUS         0xB4
#define UART_TX_FULL        0x10
#define UART_RX_EMPTY       0x20

#ifndef __ASSEMBLER__

#include <stdint.h>

#define UART_CONTROL1 0x80
#define UART_CONTROL2 0x84

/* Reset the UART, which empties its FIFOs, and leave it disabled. */
static inline void uart_reset(uint32_t uart)
{
    *(volatile uint32_t *)(uart + UART_CONTROL1) = 0;
    *(volatile uint32_t *)(uart + UART_CONTROL2) = 0;
}

static inline void uart_enable(uint32_t uart)
{
    /* 8N1, transmitter and receiver on, ignore the RTS pin */
    *(volatile uint32_t *)(uart + UART_CONTROL2) = 0x4027;
    *(volatile uint32_t *)(uart + UART_CONTROL1) = 0x0001; /* enable */
}

#endif
#endif
