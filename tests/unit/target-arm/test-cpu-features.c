/* Tests that an instruction exists only on a CPU model that has its feature. The reduced models
 * here are the ARM926 with features taken away; users cannot choose them. */
#include "cpu-exec.h"

#include "util/units.h"

#define RAM_SIZE (4 * KIB)
#define CODE     0x400u
#define DATA     0x800u

#define THUMB_TARGET 0x601u /* the word at DATA */

#define ARMV4T   ARM_FEATURE_V4T
#define ARMV5T   (ARMV4T | ARM_FEATURE_V5T)
#define ARMV5TE  (ARMV5T | ARM_FEATURE_V5TE)
#define ARMV5TEJ (ARMV5TE | ARM_FEATURE_V5TEJ)

typedef struct Example {
    const char *name;
    uint32_t code; /* in Thumb state, the first instruction is the low half */
    bool thumb;
    ArmFeature feature;
} Example;

/* What each architecture adds, according to the ARM Architecture Reference Manual. */
static const Example examples[] = {
    {"add r0, r0, #1", 0xe2800001, false, ARM_FEATURE_V4T},
    {"umull r0, r1, r2, r3", 0xe0810392, false, ARM_FEATURE_V4T},
    {"ldrsh r0, [r2]", 0xe1d200f0, false, ARM_FEATURE_V4T},
    {"swp r0, r1, [r2]", 0xe1020091, false, ARM_FEATURE_V4T},
    {"bx r2", 0xe12fff12, false, ARM_FEATURE_V4T},
    {"Thumb bx r2", 0x4710, true, ARM_FEATURE_V4T},
    {"Thumb bl", 0xf810f000, true, ARM_FEATURE_V4T},

    {"blx r2", 0xe12fff32, false, ARM_FEATURE_V5T},
    {"blx label", 0xfa000010, false, ARM_FEATURE_V5T},
    {"clz r0, r1", 0xe16f0f11, false, ARM_FEATURE_V5T},
    {"bkpt", 0xe1200070, false, ARM_FEATURE_V5T},
    {"Thumb blx r2", 0x4790, true, ARM_FEATURE_V5T},
    {"Thumb blx label", 0xe810f000, true, ARM_FEATURE_V5T},
    {"Thumb blx label, second half alone", 0xe810, true, ARM_FEATURE_V5T},
    {"Thumb bkpt", 0xbe00, true, ARM_FEATURE_V5T},

    {"ldrd r0, r1, [r2]", 0xe1c200d0, false, ARM_FEATURE_V5TE},
    {"strd r0, r1, [r2]", 0xe1c200f0, false, ARM_FEATURE_V5TE},
    {"qadd r0, r1, r2", 0xe1020051, false, ARM_FEATURE_V5TE},
    {"smulbb r0, r1, r2", 0xe1600281, false, ARM_FEATURE_V5TE},
    {"smulwb r0, r1, r2", 0xe12002a1, false, ARM_FEATURE_V5TE},
    {"smlalbb r0, r1, r2, r3", 0xe1410382, false, ARM_FEATURE_V5TE},
    {"pld [r2]", 0xf5d2f000, false, ARM_FEATURE_V5TE},
    {"pld [r2, r0]", 0xf7d2f000, false, ARM_FEATURE_V5TE},

    {"bxj r2", 0xe12fff22, false, ARM_FEATURE_V5TEJ},
    {"mrc p14, 7, r0, c0, c0, 0", 0xeef00e10, false, ARM_FEATURE_V5TEJ},
};

static ArmCpuModel reduced_model(uint32_t features)
{
    ArmCpuModel model = *arm_cpu_model_find("arm926");

    model.features = features;
    return model;
}

typedef struct Outcome {
    uint32_t cpsr, spsr, r0;
} Outcome;

/* Runs one word of code in supervisor mode, with r1 = 0xff000000 and r2 = sp = DATA. The CPU then
 * goes on through zeroed RAM, which changes neither its mode nor its state, until the budget is
 * spent. */
static Outcome run(const ArmCpuModel *model, uint32_t code, bool thumb)
{
    AddressSpace *space = address_space_new(NULL);

    address_space_add_ram(space, "ram", 0, RAM_SIZE);
    address_space_write_ram(space, CODE, &code, sizeof(code));
    address_space_write_ram(space, DATA, &(uint32_t){THUMB_TARGET}, sizeof(uint32_t));

    ArmCpu *cpu = arm_cpu_new(model, space, NULL);
    AccelOptions options = {.cache_mib = ACCEL_CACHE_MIB_MIN};
    atomic_bool is_kicked = false;

    cpu->cache = block_cache_new(&cpu->tcg, address_space_ram_pool(space), &options, NULL);
    arm_cpu_reset(cpu);
    cpu->tcg.pc = CODE | thumb;
    cpu->regs[1] = 0xff000000;
    cpu->regs[2] = cpu->regs[ARM_SP] = DATA;

    /* The budget must cover a whole unit, or the two halves of a Thumb call would never be
     * translated together. */
    arm_set_insn_counting(cpu, true);
    cpu->tcg.budget = MAX_UNIT_INSNS;
    cpu_exec(cpu, &is_kicked, true);

    Outcome outcome = {arm_read_cpsr(cpu), arm_read_spsr(cpu), arm_read_register(cpu, 0)};

    block_cache_free(cpu->cache);
    arm_cpu_free(cpu);
    address_space_free(space);
    return outcome;
}

static void test_instructions_need_their_feature(void)
{
    static const uint32_t architectures[] = {0, ARMV4T, ARMV5T, ARMV5TE, ARMV5TEJ};

    for (size_t i = 0; i < G_N_ELEMENTS(architectures); i++) {
        ArmCpuModel model = reduced_model(architectures[i]);

        for (const Example *e = examples; e < examples + G_N_ELEMENTS(examples); e++) {
            bool is_undefined = (run(&model, e->code, e->thumb).cpsr & PSR_MODE) == MODE_UNDEFINED;

            if (is_undefined == arm_model_has(&model, e->feature)) {
                g_error("with the features 0x%x, `%s` is %s", model.features, e->name,
                        is_undefined ? "undefined" : "accepted");
            }
        }
    }
}

static void test_failed_condition_raises_nothing(void)
{
    ArmCpuModel v4t = reduced_model(ARMV4T);
    uint32_t clzeq = 0x016f0f11; /* Z is clear after a reset */

    g_assert_cmphex(run(&v4t, clzeq, false).cpsr & PSR_MODE, ==, MODE_SUPERVISOR);
}

static void test_loads_interwork_from_v5t(void)
{
    ArmCpuModel v4t = reduced_model(ARMV4T);
    ArmCpuModel v5t = reduced_model(ARMV5T);
    uint32_t pop_pc = 0xe8bd8000;

    g_assert_false(run(&v4t, pop_pc, false).cpsr & PSR_THUMB);
    g_assert_true(run(&v5t, pop_pc, false).cpsr & PSR_THUMB);
}

static void test_status_bits_need_their_feature(void)
{
    ArmCpuModel v5t = reduced_model(ARMV5T);
    ArmCpuModel v5te = reduced_model(ARMV5TE);
    ArmCpuModel v5tej = reduced_model(ARMV5TEJ);
    uint32_t msr_cpsr_f_r1 = 0xe128f001;
    uint32_t msr_spsr_f_r1 = 0xe168f001;

    g_assert_cmphex(run(&v5t, msr_cpsr_f_r1, false).cpsr >> 24, ==, 0xf0);
    g_assert_cmphex(run(&v5te, msr_cpsr_f_r1, false).cpsr >> 24, ==, 0xf8);
    g_assert_cmphex(run(&v5t, msr_spsr_f_r1, false).spsr >> 24, ==, 0xf0);
    g_assert_cmphex(run(&v5te, msr_spsr_f_r1, false).spsr >> 24, ==, 0xf8);
    g_assert_cmphex(run(&v5tej, msr_spsr_f_r1, false).spsr >> 24, ==, 0xf9);
}

static void test_id_registers_come_from_the_model(void)
{
    ArmCpuModel model = reduced_model(ARMV4T);
    uint32_t read_main_id = 0xee100f10;
    uint32_t read_cache_type = 0xee100f30;
    uint32_t read_control = 0xee110f10;

    model.main_id = 0x41129200;
    model.cache_type = 0x0d172172;
    model.control_at_reset = 0x78;
    g_assert_cmphex(run(&model, read_main_id, false).r0, ==, 0x41129200);
    g_assert_cmphex(run(&model, read_cache_type, false).r0, ==, 0x0d172172);
    g_assert_cmphex(run(&model, read_control, false).r0, ==, 0x78);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/cpu/features/instructions", test_instructions_need_their_feature);
    g_test_add_func("/cpu/features/failed-condition", test_failed_condition_raises_nothing);
    g_test_add_func("/cpu/features/loads-interwork", test_loads_interwork_from_v5t);
    g_test_add_func("/cpu/features/status-bits", test_status_bits_need_their_feature);
    g_test_add_func("/cpu/features/id-registers", test_id_registers_come_from_the_model);
    return g_test_run();
}
