/* How the CPU enters exceptions, and the observers that are notified when it does. */
#include "internals.h"

typedef struct ExceptionRule {
    uint8_t vector;         /* the offset in the vector table */
    uint8_t control_bits;   /* the new mode, and the interrupts that become masked */
    uint8_t link_offset[2]; /* lr - pc, in ARM and in Thumb state */
} ExceptionRule;

static const ExceptionRule rules[] = {
    [EXCEPTION_RESET] = {0x00, MODE_SUPERVISOR | PSR_MASK_IRQ | PSR_MASK_FIQ, {0, 0}},
    [EXCEPTION_UNDEFINED] = {0x04, MODE_UNDEFINED | PSR_MASK_IRQ, {4, 2}},
    [EXCEPTION_SUPERVISOR_CALL] = {0x08, MODE_SUPERVISOR | PSR_MASK_IRQ, {4, 2}},
    [EXCEPTION_PREFETCH_ABORT] = {0x0c, MODE_ABORT | PSR_MASK_IRQ, {4, 4}},
    [EXCEPTION_DATA_ABORT] = {0x10, MODE_ABORT | PSR_MASK_IRQ, {8, 8}},
    [EXCEPTION_IRQ] = {0x18, MODE_IRQ | PSR_MASK_IRQ, {4, 4}},
    [EXCEPTION_FIQ] = {0x1c, MODE_FIQ | PSR_MASK_IRQ | PSR_MASK_FIQ, {4, 4}},
};

void arm_take_exception(ArmCpu *cpu, ArmException exception)
{
    const ExceptionRule *rule = &rules[exception];
    uint32_t old_cpsr = arm_read_cpsr(cpu);
    uint32_t pc = cpu->tcg.pc;

    arm_write_control_bits(cpu, (cpu->control & PSR_MASK_FIQ) | rule->control_bits);
    cpu->spsr = old_cpsr;
    cpu->regs[ARM_LR] = (pc & ~1u) + rule->link_offset[pc & 1];
    cpu->tcg.pc = (cpu->cp15.control & CONTROL_HIGH_VECTORS ? 0xffff0000u : 0) + rule->vector;
    for (uint32_t i = 0; i < cpu->exception_observers->len; i++) {
        const ArmExceptionObserver *observer =
            &g_array_index(cpu->exception_observers, ArmExceptionObserver, i);

        observer->taken(observer->opaque, cpu, exception, pc);
    }
}

/* An aborted instruction is counted too. Otherwise an endless loop of aborts would stop the clock
 * under -icount. */
void arm_take_abort(ArmCpu *cpu, ArmException exception)
{
    cpu->tcg.budget -= cpu->tcg.counts_insns;
    arm_take_exception(cpu, exception);
}

bool arm_take_pending_abort(ArmCpu *cpu)
{
    if (!cpu->data_abort_pending) {
        return false;
    }
    cpu->data_abort_pending = false;
    arm_take_abort(cpu, EXCEPTION_DATA_ABORT);
    return true;
}

bool arm_take_interrupt(ArmCpu *cpu)
{
    uint32_t lines = arm_unmasked_lines(cpu);

    if (lines) {
        arm_take_exception(cpu, lines & PSR_MASK_FIQ ? EXCEPTION_FIQ : EXCEPTION_IRQ);
    }
    return lines != 0;
}

void arm_add_exception_observer(ArmCpu *cpu, ArmExceptionObserver observer)
{
    g_array_append_val(cpu->exception_observers, observer);
}

void arm_remove_exception_observer(ArmCpu *cpu, const void *opaque)
{
    for (uint32_t i = cpu->exception_observers->len; i-- > 0;) {
        if (g_array_index(cpu->exception_observers, ArmExceptionObserver, i).opaque == opaque) {
            g_array_remove_index(cpu->exception_observers, i);
        }
    }
}
