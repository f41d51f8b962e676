/* The checksum of the CPU's registers that a recording's entries carry. */
#include "format.h"

#include "target-arm/cpu.h"
#include "util/crc32.h"

uint32_t registers_checksum(Vcpu *vcpu)
{
    const ArmCpu *cpu = vcpu_cpu(vcpu);
    uint32_t words[ARM_PC + 2] = {[ARM_PC] = arm_read_pc(cpu), arm_read_cpsr(cpu)};

    for (uint32_t i = 0; i < ARM_PC; i++) {
        words[i] = arm_read_register(cpu, i);
    }
    return crc32_of(words, sizeof words) | 1; /* because 0 means "no checksum" */
}
