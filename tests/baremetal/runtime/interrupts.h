/* Sources of interrupts for the tests of the CPU. Each board implements them in its
 * interrupts.c. */
#ifndef INTERRUPTS_H
#define INTERRUPTS_H

#include "runtime.h"

/* The address of eight consecutive device registers that read back what is written to them. */
uint32_t priority_registers(void);

/* Raises the IRQ line if `lines` has PSR_I, and the FIQ line if it has PSR_F. Lowers the others. */
void force_interrupts(uint32_t lines);

/* After force_interrupts(), storing FORCE_IRQ at this address raises the IRQ line. */
uint32_t force_register(void);
#define FORCE_IRQ (1u << 1)

/* start_alarm() raises the IRQ line after some tens of microseconds. The next call of either
 * function lowers it again. */
void start_alarm(void);
void stop_alarm(void);

#endif
