/* The i.MX27 registers that the device tests use. */
#ifndef IMX27_H
#define IMX27_H

#define AITC_NIMASK      0x10040004u
#define AITC_INTENNUM    0x10040008u
#define AITC_INTDISNUM   0x1004000Cu
#define AITC_INTENABLEL  0x10040014u
#define AITC_INTTYPEL    0x1004001Cu
#define AITC_NIPRIORITY0 0x1004003Cu
#define AITC_NIVECSR     0x10040040u
#define AITC_FIVECSR     0x10040044u
#define AITC_INTFRCL     0x10040054u

#define CCM_CSCR        0x10027000u
#define CCM_PCDR1       0x1002701Cu
#define CCM_PCCR0       0x10027020u
#define CCM_CCSR        0x10027028u
#define PCCR0_GPT(n)    (1u << (25 - (n)))
#define SYSCTRL_CHIP_ID 0x10027800u
#define SYSCTRL_FMCR    0x10027814u
#define SYSCTRL_GPCR    0x10027818u

#define ESDCTL0 0xD8001000u
#define ESDCTL1 0xD8001008u

#define GPT1          0x10003000u
#define GPT2          0x10004000u
#define TCTL          0x00
#define TCMP          0x08
#define TCN           0x10
#define TSTAT         0x14
#define TCTL_TEN      0x0001u
#define TCTL_PERCLK   0x0002u
#define TCTL_CLK32    0x0008u
#define TCTL_COMP_EN  0x0010u
#define TCTL_FREE_RUN 0x0100u
#define TCTL_SWR      0x8000u

#define UART1        0x1000A000u
#define URXD         0x00
#define UTXD         0x40
#define UCR1         0x80
#define UCR2         0x84
#define USR2         0x98
#define UTS          0xB4
#define URXD_CHARRDY 0x8000u
#define UCR1_UARTEN  0x0001u
#define UCR1_RRDYEN  0x0200u
#define UCR2_8N1     0x4027u
#define USR2_WAKE    0x0080u
#define UTS_RXEMPTY  0x0020u
#define UTS_LOOP     0x1000u

#define WATCHDOG_WCR  0x10002000u
#define WATCHDOG_WRSR 0x10002004u

#endif
