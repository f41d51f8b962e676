/* Describes the ARM CPU to the translator: its globals, and the helpers that generated code
 * calls. */
#include "mmu.h"
#include "util/log.h"

#define CHANNEL_IS_FULL (1u << 1)

/* Every helper takes two arguments and returns a value, whether it needs them or not. */
static uint32_t raise_exception(TcgCpu *tcg, uint32_t exception, G_GNUC_UNUSED uint32_t unused)
{
    arm_take_exception(arm_cpu_of(tcg), exception);
    return 0;
}

static uint32_t breakpoint(TcgCpu *tcg, G_GNUC_UNUSED uint32_t a, G_GNUC_UNUSED uint32_t b)
{
    arm_cpu_of(tcg)->cp15.prefetch_fault_status = FAULT_DEBUG;
    return raise_exception(tcg, EXCEPTION_PREFETCH_ABORT, 0);
}

static uint32_t return_from_exception(TcgCpu *tcg, uint32_t address, G_GNUC_UNUSED uint32_t unused)
{
    tcg->pc = address;
    arm_write_cpsr(arm_cpu_of(tcg), arm_cpu_of(tcg)->spsr);
    return 0;
}

static uint32_t write_control_bits(TcgCpu *tcg, uint32_t value, G_GNUC_UNUSED uint32_t unused)
{
    arm_write_control_bits(arm_cpu_of(tcg), value);
    return 0;
}

static uint32_t fall_asleep(TcgCpu *tcg, uint32_t kind, G_GNUC_UNUSED uint32_t unused)
{
    arm_cpu_of(tcg)->sleep = kind;
    tcg_request_exit(tcg);
    return 0;
}

static uint32_t stop(TcgCpu *tcg, uint32_t reason, G_GNUC_UNUSED uint32_t unused)
{
    return arm_request_stop(arm_cpu_of(tcg), reason);
}

static uint32_t write_cp15_control(TcgCpu *tcg, uint32_t value, G_GNUC_UNUSED uint32_t unused)
{
    arm_write_cp15_control(arm_cpu_of(tcg), value);
    return 0;
}

static uint32_t write_domains(TcgCpu *tcg, uint32_t value, G_GNUC_UNUSED uint32_t unused)
{
    arm_tlb_write_domains(arm_cpu_of(tcg), value);
    return 0;
}

static uint32_t write_process_id(TcgCpu *tcg, uint32_t value, G_GNUC_UNUSED uint32_t unused)
{
    ArmCpu *cpu = arm_cpu_of(tcg);
    uint32_t process_id = value & ~(FCSE_SLOT_SIZE - 1);

    if (cpu->cp15.process_id != process_id) {
        cpu->cp15.process_id = process_id;
        arm_tlb_invalidate_all(cpu);
    }
    return 0;
}

static uint32_t invalidate_tlb(TcgCpu *tcg, G_GNUC_UNUSED uint32_t a, G_GNUC_UNUSED uint32_t b)
{
    arm_tlb_invalidate_all(arm_cpu_of(tcg));
    return 0;
}

static uint32_t invalidate_tlb_entry(TcgCpu *tcg, uint32_t address, G_GNUC_UNUSED uint32_t unused)
{
    arm_tlb_invalidate_entry(arm_cpu_of(tcg), address);
    return 0;
}

static uint32_t sync_user_tlb(TcgCpu *tcg, G_GNUC_UNUSED uint32_t a, G_GNUC_UNUSED uint32_t b)
{
    arm_tlb_sync_user(arm_cpu_of(tcg));
    return 0;
}

static uint32_t send_to_debugger(TcgCpu *tcg, uint32_t word, G_GNUC_UNUSED uint32_t unused)
{
    LOG(LOG_UNIMP, "cp14: not modelled: 0x%08x sent on the debug channel", word);
    arm_cpu_of(tcg)->cp14.channel_status = CHANNEL_IS_FULL;
    return 0;
}

static const TcgHelper helpers[ARM_HELPER_COUNT] = {
    [HELPER_RAISE_EXCEPTION] = {"raise_exception", raise_exception},
    [HELPER_BREAKPOINT] = {"breakpoint", breakpoint},
    [HELPER_RETURN_FROM_EXCEPTION] = {"return_from_exception", return_from_exception},
    [HELPER_WRITE_CONTROL_BITS] = {"write_control_bits", write_control_bits},
    [HELPER_SLEEP] = {"fall_asleep", fall_asleep},
    [HELPER_STOP] = {"stop", stop},
    [HELPER_WRITE_CP15_CONTROL] = {"write_cp15_control", write_cp15_control},
    [HELPER_WRITE_DOMAINS] = {"write_domains", write_domains},
    [HELPER_WRITE_PROCESS_ID] = {"write_process_id", write_process_id},
    [HELPER_INVALIDATE_TLB] = {"invalidate_tlb", invalidate_tlb},
    [HELPER_INVALIDATE_TLB_ENTRY] = {"invalidate_tlb_entry", invalidate_tlb_entry},
    [HELPER_SYNC_USER_TLB] = {"sync_user_tlb", sync_user_tlb},
    [HELPER_SEND_TO_DEBUGGER] = {"send_to_debugger", send_to_debugger},
};

/* The last number is the rank. The registers that compiled code uses most have the lowest ranks,
 * and so get host registers first. */
static const TcgGlobal globals[ARM_GLOBAL_COUNT] = {
    {"r0", offsetof(ArmCpu, regs[0]), GLOBAL_REGISTER, 1},
    {"r1", offsetof(ArmCpu, regs[1]), GLOBAL_REGISTER, 3},
    {"r2", offsetof(ArmCpu, regs[2]), GLOBAL_REGISTER, 2},
    {"r3", offsetof(ArmCpu, regs[3]), GLOBAL_REGISTER, 0},
    {"r4", offsetof(ArmCpu, regs[4]), GLOBAL_REGISTER, 4},
    {"r5", offsetof(ArmCpu, regs[5]), GLOBAL_REGISTER, 6},
    {"r6", offsetof(ArmCpu, regs[6]), GLOBAL_REGISTER, 9},
    {"r7", offsetof(ArmCpu, regs[7]), GLOBAL_REGISTER, 10},
    {"r8", offsetof(ArmCpu, regs[8]), GLOBAL_REGISTER, 11},
    {"r9", offsetof(ArmCpu, regs[9]), GLOBAL_REGISTER, 13},
    {"r10", offsetof(ArmCpu, regs[10]), GLOBAL_REGISTER, 14},
    {"r11", offsetof(ArmCpu, regs[11]), GLOBAL_REGISTER, 12},
    {"r12", offsetof(ArmCpu, regs[12]), GLOBAL_REGISTER, 7},
    {"sp", offsetof(ArmCpu, regs[ARM_SP]), GLOBAL_REGISTER, 5},
    {"lr", offsetof(ArmCpu, regs[ARM_LR]), GLOBAL_REGISTER, 8},
    [GLOBAL_FLAG_A] = {"flag_a", offsetof(ArmCpu, flags.a), GLOBAL_LAZY, 0},
    [GLOBAL_FLAG_B] = {"flag_b", offsetof(ArmCpu, flags.b), GLOBAL_LAZY, 0},
    [GLOBAL_FLAG_FORM] = {"flag_form", offsetof(ArmCpu, flags.form), GLOBAL_LAZY, 0},
    [GLOBAL_FLAG_N] = {"flag_n", offsetof(ArmCpu, flags.n), GLOBAL_LAZY, 0},
    [GLOBAL_FLAG_Z] = {"flag_z", offsetof(ArmCpu, flags.z), GLOBAL_LAZY, 0},
    [GLOBAL_FLAG_C] = {"flag_c", offsetof(ArmCpu, flags.c), GLOBAL_LAZY, 0},
    [GLOBAL_FLAG_V] = {"flag_v", offsetof(ArmCpu, flags.v), GLOBAL_LAZY, 0},
    [GLOBAL_CODE_BASE] = {"code_base", offsetof(ArmCpu, tcg.code_base), GLOBAL_MEMORY, 0},
};

const TcgTarget arm_target = {
    .globals = globals,
    .global_count = ARM_GLOBAL_COUNT,
    .code_base_global = GLOBAL_CODE_BASE,
    .helpers = helpers,
    .helper_count = ARM_HELPER_COUNT,
    .translate = arm_translate,
    .load = arm_load,
    .store = arm_store,
    .fill_tlb = arm_tlb_fill,
};
