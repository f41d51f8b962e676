/* The i.MX27 registers that the device tests use, named as in the chip's reference manual. */
#ifndef IMX27_H
#define IMX27_H

/* The interrupt controller (AITC). NI means normal interrupt (IRQ), and FI fast interrupt (FIQ). A
 * final L marks the register for the sources 0 to 31. */
#define AITC_NIMASK      0x10040004u /* blocks IRQs up to this priority */
#define AITC_INTENNUM    0x10040008u /* write a source's number to enable it */
#define AITC_INTDISNUM   0x1004000Cu /* write a source's number to disable it */
#define AITC_INTENABLEL  0x10040014u /* one enable bit for each source */
#define AITC_INTTYPEL    0x1004001Cu /* a set bit makes the source an FIQ */
#define AITC_NIPRIORITY0 0x1004003Cu /* the priorities of sources 0 to 7, four bits each */
#define AITC_NIVECSR     0x10040040u /* the most urgent IRQ: source << 16 | priority */
#define AITC_FIVECSR     0x10040044u /* the most urgent FIQ's source */
#define AITC_INTFRCL     0x10040054u /* a set bit forces the source to request an interrupt */

/* The clock controller module (CCM), and the system control registers next to it. */
#define CCM_CSCR        0x10027000u /* clock source control */
#define CCM_PCDR1       0x1002701Cu /* the dividers of the peripheral clocks, PERCLK1 to PERCLK4 */
#define CCM_PCCR0       0x10027020u /* one clock enable bit for each peripheral */
#define CCM_CCSR        0x10027028u /* clock status */
#define PCCR0_GPT(n)    (1u << (25 - (n)))
#define SYSCTRL_CHIP_ID 0x10027800u
#define SYSCTRL_FMCR    0x10027814u /* function multiplexing control */
#define SYSCTRL_GPCR    0x10027818u /* global peripheral control; also shows the boot pins */

/* The SDRAM controller's settings for its two banks. */
#define ESDCTL0 0xD8001000u
#define ESDCTL1 0xD8001008u

/* The general-purpose timers (GPT), and the offsets of their registers. */
#define GPT1          0x10003000u
#define GPT2          0x10004000u
#define TCTL          0x00    /* control */
#define TCMP          0x08    /* compare value */
#define TCN           0x10    /* counter */
#define TSTAT         0x14    /* status */
#define TCTL_TEN      0x0001u /* enable the timer */
#define TCTL_PERCLK   0x0002u /* count the peripheral clock PERCLK1 */
#define TCTL_CLK32    0x0008u /* count the 32 kHz clock */
#define TCTL_COMP_EN  0x0010u /* interrupt when the counter reaches TCMP */
#define TCTL_FREE_RUN 0x0100u /* do not restart from 0 then */
#define TCTL_SWR      0x8000u /* software reset */

/* The first serial port, and the offsets of a serial port's registers. */
#define UART1        0x1000A000u
#define URXD         0x00    /* received data */
#define UTXD         0x40    /* data to transmit */
#define UCR1         0x80    /* control 1 */
#define UCR2         0x84    /* control 2 */
#define USR2         0x98    /* status 2 */
#define UTS          0xB4    /* test: the FIFOs' state, and loopback */
#define URXD_CHARRDY 0x8000u /* the data is valid */
#define UCR1_UARTEN  0x0001u /* enable the port */
#define UCR1_RRDYEN  0x0200u /* interrupt when data has been received */
#define UCR2_8N1     0x4027u /* 8 data bits, no parity, 1 stop bit; transmit and receive */
#define USR2_WAKE    0x0080u /* the receiver has seen a start bit */
#define UTS_RXEMPTY  0x0020u
#define UTS_LOOP     0x1000u

#define WATCHDOG_WCR  0x10002000u /* control */
#define WATCHDOG_WRSR 0x10002004u /* the cause of the last reset */

#endif
