/* The registers of the i.MX27 that the lessons use. */
#ifndef IMX27_H
#define IMX27_H

#include <stdint.h>

/* A device's register is an address. `volatile` makes the compiler carry out every read and write,
 * in order, because the device can change the value and acts on each access. */
#define REGISTER(address) (*(volatile uint32_t *)(address))

/* The clock module. A unit stands still until the gate of its clock is open. */
#define PCCR0      REGISTER(0x10027020)
#define PCCR0_GPT1 (1u << 24)
#define PERCLK1_HZ 16625000u /* feeds UARTs and timers; this is the boot loader's setting */

/* UART1, the console. */
#define URXD        REGISTER(0x1000A000) /* reading takes a byte from the receive FIFO */
#define UTXD        REGISTER(0x1000A040) /* writing puts a byte into the transmit FIFO */
#define UCR1        REGISTER(0x1000A080)
#define UCR1_UARTEN (1u << 0)
#define UCR2        REGISTER(0x1000A084)
#define UCR2_SRST   (1u << 0) /* writing 0 resets the UART */
#define UCR2_RXEN   (1u << 1)
#define UCR2_TXEN   (1u << 2)
#define UCR2_WS     (1u << 5)  /* 8 data bits, not 7 */
#define UCR2_IRTS   (1u << 14) /* no flow control */
#define UFCR        REGISTER(0x1000A090)
#define UFCR_RFDIV  (7u << 7) /* divides the clock */
#define UFCR_BY_1   (5u << 7)
#define UBIR        REGISTER(0x1000A0A4)
#define UBMR        REGISTER(0x1000A0A8)
#define UTS         REGISTER(0x1000A0B4)
#define UTS_TXFULL  (1u << 4)
#define UTS_RXEMPTY (1u << 5)

/* GPT1, a timer. */
#define TCTL         REGISTER(0x10003000)
#define TCTL_TEN     (1u << 0) /* count */
#define TCTL_PERCLK1 (1u << 1) /* the clock that it counts */
#define TCTL_COMP_EN (1u << 4) /* interrupt while TSTAT_COMP is set */
#define TCMP         REGISTER(0x10003008)
#define TSTAT        REGISTER(0x10003014)
#define TSTAT_COMP   (1u << 0) /* the count has reached TCMP; writing 1 clears this */

/* The interrupt controller. It joins 64 numbered sources into the CPU's one IRQ input. */
#define INTENNUM    REGISTER(0x10040008) /* write a source's number to enable it */
#define INTDISNUM   REGISTER(0x1004000C) /* or to disable it */
#define NIVECSR     REGISTER(0x10040040) /* the upper half is the most urgent source */
#define GPT1_SOURCE 26u

/* The CPU's exception vectors, at address 0, are in ROM. They jump to where these words point. */
#define DATA_ABORT_POINTER REGISTER(0xFFFFFEFC)
#define IRQ_POINTER        REGISTER(0xFFFFFF00)

#endif
