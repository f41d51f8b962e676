/* Sources of interrupts for tests of the CPU, on the APF27 and on QEMU's i.MX25 board. */
#ifndef INTERRUPTS_H
#define INTERRUPTS_H

#include "runtime.h"

/* Eight neighbouring device registers that keep what is written to them. */
uint32_t priority_registers(void);

/* Hold the lines named by PSR_I and PSR_F high, and release the others. */
void force_interrupts(uint32_t lines);

/* After force_interrupts(), storing FORCE_IRQ at this address raises the IRQ line. */
uint32_t force_register(void);
#define FORCE_IRQ (1u << 1)

/* Raise the IRQ line in some tens of microseconds. It falls at the next call of either. */
void start_alarm(void);
void stop_alarm(void);

#endif
