/* The functions through which code outside the CPU reads and changes the opaque ArmCpu. */
#include "internals.h"

const ArmCpuModel *arm_cpu_model(const ArmCpu *cpu)
{
    return cpu->model;
}

AddressSpace *arm_address_space(const ArmCpu *cpu)
{
    return cpu->space;
}

ArmSleep arm_sleep_state(const ArmCpu *cpu)
{
    return cpu->sleep;
}

/* ---- Registers ---- */

uint32_t arm_read_pc(const ArmCpu *cpu)
{
    return cpu->tcg.pc & ~1u;
}

uint32_t arm_read_interworking_pc(const ArmCpu *cpu)
{
    return cpu->tcg.pc;
}

uint32_t arm_read_register(const ArmCpu *cpu, uint32_t number)
{
    return number == ARM_PC ? arm_read_pc(cpu) : cpu->regs[number];
}

void arm_write_register(ArmCpu *cpu, uint32_t number, uint32_t value)
{
    if (number != ARM_PC) {
        cpu->regs[number] = value;
    } else if ((value & ~1u) != arm_read_pc(cpu)) {
        cpu->tcg.pc = (value & ~1u) | (cpu->tcg.pc & 1);
        cpu->sleep = ARM_AWAKE;
    }
}

static ArmBank bank_of_mode(uint32_t psr)
{
    static const ArmBank banks[PSR_MODE + 1] = {
        [MODE_FIQ] = BANK_FIQ,
        [MODE_IRQ] = BANK_IRQ,
        [MODE_SUPERVISOR] = BANK_SUPERVISOR,
        [MODE_ABORT] = BANK_ABORT,
        [MODE_UNDEFINED] = BANK_UNDEFINED,
    };

    return banks[psr & PSR_MODE];
}

/* Where a mode's register is stored depends on the mode that the CPU is in now. */
static const uint32_t *find_banked_register(const ArmCpu *cpu, ArmMode mode, uint32_t number)
{
    ArmBank bank = bank_of_mode(mode);
    ArmBank current = bank_of_mode(cpu->control);

    if (number == ARM_SPSR) {
        return bank == current ? &cpu->spsr : &cpu->banks.spsr[bank];
    }
    if (number >= ARM_SP && bank != current) {
        return number == ARM_SP ? &cpu->banks.sp[bank] : &cpu->banks.lr[bank];
    }
    if (number >= 8 && (bank == BANK_FIQ) != (current == BANK_FIQ)) {
        return &cpu->banks.other_high[number - 8];
    }
    return &cpu->regs[number];
}

uint32_t arm_read_banked_register(const ArmCpu *cpu, ArmMode mode, uint32_t number)
{
    return *find_banked_register(cpu, mode, number);
}

void arm_write_banked_register(ArmCpu *cpu, ArmMode mode, uint32_t number, uint32_t value)
{
    *(uint32_t *)find_banked_register(cpu, mode, number) = value;
}

uint32_t arm_read_spsr(const ArmCpu *cpu)
{
    return cpu->spsr;
}

/* In ARM state arm_write_cpsr() clears bit 1 of the PC. That bit is put back, because GDB may write
 * the address of Thumb code first and set the Thumb bit afterwards. */
void arm_debug_write_cpsr(ArmCpu *cpu, uint32_t value)
{
    uint32_t old_pc = cpu->tcg.pc;

    arm_write_cpsr(cpu, value);
    cpu->tcg.pc |= old_pc & ~1u;
    if (cpu->tcg.pc != old_pc) {
        cpu->sleep = ARM_AWAKE;
    }
}

ArmMode arm_current_mode(const ArmCpu *cpu)
{
    return cpu->control & PSR_MODE;
}

bool arm_is_privileged(const ArmCpu *cpu)
{
    return cpu->tcg.privileged;
}

const ArmCp15 *arm_cp15(const ArmCpu *cpu)
{
    return &cpu->cp15;
}

bool arm_mmu_is_on(const ArmCpu *cpu)
{
    return cpu->cp15.control & CONTROL_MMU;
}

uint32_t arm_current_store_pc(const ArmCpu *cpu)
{
    return cpu->tcg.store_pc;
}

/* ---- The translator ---- */

void arm_enable_semihosting(ArmCpu *cpu, bool for_user_mode)
{
    cpu->debug.semihosting = true;
    cpu->debug.semihosting_for_user = for_user_mode;
}

const TcgCpu *arm_tcg_cpu(const ArmCpu *cpu)
{
    return &cpu->tcg;
}

BlockCache *arm_block_cache(const ArmCpu *cpu)
{
    return cpu->cache;
}

size_t arm_cpu_state_size(void)
{
    return sizeof(ArmCpu);
}

void arm_set_insn_counting(ArmCpu *cpu, bool enabled)
{
    cpu->tcg.counts_insns = enabled;
}
