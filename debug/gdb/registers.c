/* The CPU's registers as GDB numbers them. */
#include "registers.h"

#include <string.h>

#include "target-arm/debug.h"

/* A banked register is one of which a processor mode has its own copy. */
typedef struct BankedRegister {
    const char *name;
    ArmMode mode;
    uint32_t number; /* 8 to 14, or ARM_SPSR for the saved program status register */
} BankedRegister;

static const BankedRegister banked[] = {
    {"r8_usr", MODE_SYSTEM, 8},
    {"r9_usr", MODE_SYSTEM, 9},
    {"r10_usr", MODE_SYSTEM, 10},
    {"r11_usr", MODE_SYSTEM, 11},
    {"r12_usr", MODE_SYSTEM, 12},
    {"sp_usr", MODE_SYSTEM, ARM_SP},
    {"lr_usr", MODE_SYSTEM, ARM_LR},
    {"r8_fiq", MODE_FIQ, 8},
    {"r9_fiq", MODE_FIQ, 9},
    {"r10_fiq", MODE_FIQ, 10},
    {"r11_fiq", MODE_FIQ, 11},
    {"r12_fiq", MODE_FIQ, 12},
    {"sp_fiq", MODE_FIQ, ARM_SP},
    {"lr_fiq", MODE_FIQ, ARM_LR},
    {"spsr_fiq", MODE_FIQ, ARM_SPSR},
    {"sp_irq", MODE_IRQ, ARM_SP},
    {"lr_irq", MODE_IRQ, ARM_LR},
    {"spsr_irq", MODE_IRQ, ARM_SPSR},
    {"sp_svc", MODE_SUPERVISOR, ARM_SP},
    {"lr_svc", MODE_SUPERVISOR, ARM_LR},
    {"spsr_svc", MODE_SUPERVISOR, ARM_SPSR},
    {"sp_abt", MODE_ABORT, ARM_SP},
    {"lr_abt", MODE_ABORT, ARM_LR},
    {"spsr_abt", MODE_ABORT, ARM_SPSR},
    {"sp_und", MODE_UNDEFINED, ARM_SP},
    {"lr_und", MODE_UNDEFINED, ARM_LR},
    {"spsr_und", MODE_UNDEFINED, ARM_SPSR},
};

/* The registers of CP15, the coprocessor that controls the MMU. GDB cannot write them. The names
 * are QEMU's, and the fields of ArmCp15 say what they mean. */
static const struct {
    const char *name;
    size_t offset;
} cp15[] = {
    {"SCTLR", offsetof(ArmCp15, control)},
    {"TTBR0", offsetof(ArmCp15, table_base)},
    {"DACR", offsetof(ArmCp15, domains)},
    {"DFSR", offsetof(ArmCp15, data_fault_status)},
    {"IFSR", offsetof(ArmCp15, prefetch_fault_status)},
    {"DFAR", offsetof(ArmCp15, fault_address)},
    {"FCSEIDR", offsetof(ArmCp15, process_id)},
    {"CONTEXTIDR", offsetof(ArmCp15, context_id)},
};

#define FIRST_BANKED (GDB_CPSR + 1)
#define FIRST_CP15   (FIRST_BANKED + G_N_ELEMENTS(banked))

static void describe_register(GString *xml, const char *name, const char *attributes)
{
    g_string_append_printf(xml, "<reg name='%s' bitsize='32' %s/>", name, attributes);
}

char *gdb_describe_target(const ArmCpuModel *model)
{
    static const char system_group[] = "type='uint32' group='system' save-restore='no'";
    GString *xml = g_string_new("<?xml version='1.0'?><!DOCTYPE target SYSTEM 'gdb-target.dtd'>");

    g_string_append_printf(xml, "<target><architecture>%s</architecture>", model->gdb_architecture);
    g_string_append(xml, "<feature name='org.gnu.gdb.arm.core'>");
    for (unsigned i = 0; i < ARM_SP; i++) {
        g_string_append_printf(xml, "<reg name='r%u' bitsize='32' type='uint32'/>", i);
    }
    describe_register(xml, "sp", "type='data_ptr'");
    describe_register(xml, "lr", "");
    describe_register(xml, "pc", "type='code_ptr'");
    describe_register(xml, "cpsr", "regnum='" G_STRINGIFY(GDB_CPSR) "'");
    g_string_append(xml, "</feature><feature name='emu-arm.system'>");
    for (size_t i = 0; i < G_N_ELEMENTS(banked); i++) {
        describe_register(xml, banked[i].name, system_group);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(cp15); i++) {
        describe_register(xml, cp15[i].name, system_group);
    }
    return g_string_free(g_string_append(xml, "</feature></target>"), false);
}

/* NULL if the number is not that of a banked register. */
static const BankedRegister *find_banked(uint32_t number)
{
    return number >= FIRST_BANKED && number < FIRST_CP15 ? &banked[number - FIRST_BANKED] : NULL;
}

bool gdb_read_register(const ArmCpu *cpu, uint32_t number, uint32_t *value)
{
    const BankedRegister *reg = find_banked(number);

    if (number <= ARM_PC) {
        *value = arm_read_register(cpu, number);
    } else if (number == GDB_CPSR) {
        *value = arm_read_cpsr(cpu);
    } else if (reg) {
        *value = arm_read_banked_register(cpu, reg->mode, reg->number);
    } else if (number >= FIRST_CP15 && number - FIRST_CP15 < G_N_ELEMENTS(cp15)) {
        memcpy(value, (const uint8_t *)arm_cp15(cpu) + cp15[number - FIRST_CP15].offset, 4);
    } else {
        return false;
    }
    return true;
}

bool gdb_write_register(ArmCpu *cpu, uint32_t number, uint32_t value)
{
    const BankedRegister *reg = find_banked(number);

    if (number <= ARM_PC) {
        arm_write_register(cpu, number, value);
    } else if (number == GDB_CPSR) {
        arm_debug_write_cpsr(cpu, value);
    } else if (reg) {
        arm_write_banked_register(cpu, reg->mode, reg->number, value);
    } else {
        return false;
    }
    return true;
}
