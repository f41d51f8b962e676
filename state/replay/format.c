/* The checksums of a recording. */
#include "format.h"

#include <libdeflate.h>
#include <string.h>

#include "target-arm/cpu.h"

uint32_t digest_bytes(const void *data, size_t length)
{
    return libdeflate_crc32(0, data, length);
}

uint32_t registers_checksum(Vcpu *vcpu)
{
    const ArmCpu *cpu = vcpu_cpu(vcpu);
    uint32_t words[ARM_PC + 2] = {[ARM_PC] = cpu->tcg.pc & ~1u, arm_read_cpsr(cpu)};

    memcpy(words, cpu->regs, sizeof cpu->regs);
    return digest_bytes(words, sizeof words) | 1;
}
