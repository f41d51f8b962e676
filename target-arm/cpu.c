/* Creates and resets the CPU, and implements the CPSR and the switching of register banks. */
#include <string.h>

#include "mmu.h"
#include "util/log.h"
#include "util/low-memory.h"

ArmCpu *arm_cpu_new(const ArmCpuModel *model, AddressSpace *space, GError **error)
{
    ArmCpu *cpu = low_memory_map(sizeof(ArmCpu), "the CPU", error);

    if (!cpu) {
        return NULL;
    }
    cpu->model = model;
    cpu->space = space;
    cpu->revision = LATEST_REVISION;
    cpu->exception_observers = g_array_new(false, false, sizeof(ArmExceptionObserver));
    cpu->debug.breakpoints = g_array_new(false, false, sizeof(uint32_t));
    cpu->debug.translated_breakpoints = g_array_new(false, false, sizeof(uint32_t));
    cpu->debug.watchpoints = g_array_new(false, false, sizeof(Watchpoint));
    cpu->tcg.target = &arm_target;
    cpu->tcg.tlbs = cpu->tlbs;
    if (!tlb_init(&cpu->tlbs[0], error) || !tlb_init(&cpu->tlbs[1], error)) {
        arm_cpu_free(cpu);
        return NULL;
    }
    return cpu;
}

void arm_cpu_free(ArmCpu *cpu)
{
    g_array_unref(cpu->exception_observers);
    g_array_unref(cpu->debug.breakpoints);
    g_array_unref(cpu->debug.translated_breakpoints);
    g_array_unref(cpu->debug.watchpoints);
    tlb_destroy(&cpu->tlbs[0]);
    tlb_destroy(&cpu->tlbs[1]);
    low_memory_unmap(cpu, sizeof(ArmCpu));
}

void arm_cpu_reset(ArmCpu *cpu)
{
    arm_write_cp15_control(cpu, 0);
    arm_tlb_drop_all(cpu);
    block_cache_request_flush(cpu->cache); /* frees the space taken by the old guest's code */
    cpu->cp15 = (ArmCp15){.control = cpu->model->control_at_reset};
    cpu->cp14 = (ArmCp14){0};
    cpu->banks = (ArmBanks){0};
    memset(cpu->regs, 0, sizeof(cpu->regs));
    cpu->spsr = 0;
    cpu->sleep = ARM_AWAKE;
    cpu->data_abort_pending = false;
    cpu->tcg.pc = 0;
    cpu->control = MODE_SUPERVISOR;
    arm_write_cpsr(cpu, PSR_MASK_IRQ | PSR_MASK_FIQ | MODE_SUPERVISOR);
}

void arm_write_cp15_control(ArmCpu *cpu, uint32_t value)
{
    uint32_t changed = (cpu->cp15.control ^ value) & cpu->model->control_writable;

    cpu->cp15.control ^= changed;
    if (changed & (CONTROL_MMU | CONTROL_SYSTEM | CONTROL_ROM)) {
        arm_tlb_drop_all(cpu);
    }
    if (changed & CONTROL_V4_LOADS) { /* translations depend on this bit */
        block_cache_request_flush(cpu->cache);
    }
    if (changed & value & CONTROL_BIG_ENDIAN) {
        LOG(LOG_UNIMP, "cp15: big-endian operation is not modelled");
    }
}

/* Returns BANK_COUNT if the mode is not a valid one. */
static ArmBank bank_of(uint32_t psr)
{
    switch (psr & PSR_MODE) {
    case MODE_USER:
    case MODE_SYSTEM:
        return BANK_USER;
    case MODE_FIQ:
        return BANK_FIQ;
    case MODE_IRQ:
        return BANK_IRQ;
    case MODE_SUPERVISOR:
        return BANK_SUPERVISOR;
    case MODE_ABORT:
        return BANK_ABORT;
    case MODE_UNDEFINED:
        return BANK_UNDEFINED;
    default:
        return BANK_COUNT;
    }
}

static void switch_bank(ArmCpu *cpu, ArmBank from, ArmBank to)
{
    ArmBanks *banks = &cpu->banks;

    banks->sp[from] = cpu->regs[ARM_SP];
    banks->lr[from] = cpu->regs[ARM_LR];
    banks->spsr[from] = cpu->spsr;
    cpu->regs[ARM_SP] = banks->sp[to];
    cpu->regs[ARM_LR] = banks->lr[to];
    cpu->spsr = banks->spsr[to];
    if ((from == BANK_FIQ) != (to == BANK_FIQ)) {
        for (size_t i = 0; i < G_N_ELEMENTS(banks->other_high); i++) {
            uint32_t outgoing = cpu->regs[8 + i];

            cpu->regs[8 + i] = banks->other_high[i];
            banks->other_high[i] = outgoing;
        }
    }
}

void arm_write_control_bits(ArmCpu *cpu, uint32_t value)
{
    if (bank_of(value) == BANK_COUNT) {
        LOG(LOG_GUEST_ERRORS, "cpu: ignored a switch to the reserved mode 0x%02x",
            value & PSR_MODE);
        value = (value & ~PSR_MODE) | (cpu->control & PSR_MODE);
    }
    if (bank_of(value) != bank_of(cpu->control)) {
        switch_bank(cpu, bank_of(cpu->control), bank_of(value));
    }
    cpu->control = value & PSR_CONTROL_BITS;
    cpu->tcg.privileged = (value & PSR_MODE) != MODE_USER;
    if (!cpu->tcg.privileged) {
        arm_tlb_sync_user(cpu);
    }
    if (arm_unmasked_lines(cpu)) {
        tcg_request_exit(&cpu->tcg);
    }
}

/* Computes N, Z, C and V from their lazy form, as bits 31:28. The hardware subtracts by computing a
 * + ~b + 1, and so does this. */
static uint32_t pack_flags(const ArmFlags *flags)
{
    bool is_addition = flags->form & FORM_ADDITION;
    uint32_t addend = is_addition ? flags->b : ~flags->b;
    uint64_t wide = (uint64_t)flags->a + addend + !is_addition;
    uint32_t sum = (uint32_t)wide;
    uint32_t n = flags->form & FORM_NZ_WORDS ? flags->n : sum;
    uint32_t z = flags->form & FORM_NZ_WORDS ? flags->z : sum;
    uint32_t c = flags->form & FORM_C_WORD ? flags->c : (uint32_t)(wide >> 1);
    uint32_t v = flags->form & FORM_V_WORD ? flags->v : (flags->a ^ sum) & (addend ^ sum);

    return (n >> 31) << 31 | (uint32_t)(z == 0) << 30 | (c >> 31) << 29 | (v >> 31) << 28;
}

uint32_t arm_read_cpsr(const ArmCpu *cpu)
{
    return pack_flags(&cpu->flags) | cpu->saturated | cpu->control |
           (cpu->tcg.pc & 1 ? PSR_THUMB : 0);
}

void arm_write_cpsr(ArmCpu *cpu, uint32_t value)
{
    cpu->flags = (ArmFlags){
        .form = FORM_ALL_WORDS,
        .n = value,
        .z = !(value & PSR_ZERO),
        .c = value << 2,
        .v = value << 3,
    };
    cpu->saturated = value & PSR_SATURATED;
    cpu->tcg.pc = value & PSR_THUMB ? cpu->tcg.pc | 1 : cpu->tcg.pc & ~3u;
    arm_write_control_bits(cpu, value);
}
