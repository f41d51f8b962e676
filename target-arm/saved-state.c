/* Converts between the running CPU and the form in which snapshots store it. */
#include "target-arm/saved-state.h"

#include "mmu.h"

#define FIRST_FIQ_REGISTER 8

static const ArmMode bank_modes[ARM_SAVED_BANKS] = {MODE_USER,       MODE_FIQ,   MODE_IRQ,
                                                    MODE_SUPERVISOR, MODE_ABORT, MODE_UNDEFINED};

ArmSavedState arm_save_state(const ArmCpu *cpu)
{
    ArmSavedState state = {.pc = cpu->tcg.pc & ~1u,
                           .cpsr = arm_read_cpsr(cpu),
                           .cp15 = cpu->cp15,
                           .cp14 = cpu->cp14,
                           .is_waiting = cpu->sleep == ARM_WAITING,
                           .is_spinning = cpu->sleep == ARM_SPINNING,
                           .data_abort_pending = cpu->data_abort_pending};

    for (uint32_t i = 0; i < G_N_ELEMENTS(state.regs); i++) {
        state.regs[i] = arm_read_banked_register(cpu, MODE_USER, i);
    }
    for (uint32_t i = 0; i < G_N_ELEMENTS(state.fiq_regs); i++) {
        state.fiq_regs[i] = arm_read_banked_register(cpu, MODE_FIQ, FIRST_FIQ_REGISTER + i);
    }
    for (uint32_t i = 0; i < ARM_SAVED_BANKS; i++) {
        state.sp[i] = arm_read_banked_register(cpu, bank_modes[i], ARM_SP);
        state.lr[i] = arm_read_banked_register(cpu, bank_modes[i], ARM_LR);
        state.spsr[i] = arm_read_banked_register(cpu, bank_modes[i], ARM_SPSR);
    }
    return state;
}

static void restore_registers(ArmCpu *cpu, const ArmSavedState *state)
{
    for (uint32_t i = 0; i < G_N_ELEMENTS(state->regs); i++) {
        arm_write_banked_register(cpu, MODE_USER, i, state->regs[i]);
    }
    for (uint32_t i = 0; i < G_N_ELEMENTS(state->fiq_regs); i++) {
        arm_write_banked_register(cpu, MODE_FIQ, FIRST_FIQ_REGISTER + i, state->fiq_regs[i]);
    }
    for (uint32_t i = 0; i < ARM_SAVED_BANKS; i++) {
        arm_write_banked_register(cpu, bank_modes[i], ARM_SP, state->sp[i]);
        arm_write_banked_register(cpu, bank_modes[i], ARM_LR, state->lr[i]);
        arm_write_banked_register(cpu, bank_modes[i], ARM_SPSR, state->spsr[i]);
    }
}

/* A snapshot file may hold any values. The bits that a program cannot write are forced to their
 * fixed values, because the MMU code relies on them. */
static void restore_cp15(ArmCpu *cpu, const ArmCp15 *cp15)
{
    cpu->cp15 = *cp15;
    cpu->cp15.control = (cp15->control & cpu->model->control_writable) |
                        (cpu->model->control_at_reset & ~cpu->model->control_writable);
    cpu->cp15.process_id &= ~(FCSE_SLOT_SIZE - 1);
}

/* If the saved CPSR has an invalid mode, the CPU stays in supervisor mode, where the reset put
 * it. */
void arm_restore_state(ArmCpu *cpu, const ArmSavedState *state)
{
    arm_cpu_reset(cpu);
    restore_cp15(cpu, &state->cp15);
    cpu->cp14 = state->cp14;
    restore_registers(cpu, state);
    cpu->tcg.pc = state->pc;
    arm_write_cpsr(cpu, state->cpsr);
    cpu->sleep = state->is_waiting ? ARM_WAITING : state->is_spinning ? ARM_SPINNING : ARM_AWAKE;
    cpu->data_abort_pending = state->data_abort_pending;
}
