/* Runs random instructions, which include unpredictable encodings, wild branches and stores into
 * running code. Every back end must survive them, and must end each trial (a few hundred
 * instructions) in the same state as the interpreter. */
#include <string.h>

#include "cpu-exec.h"
#include "util/units.h"

#define RAM_SIZE        (32 * KIB)
#define SEEDS           8
#define TRIALS          1500
#define INSNS_PER_TRIAL 400

#define RETURN_TO_NEXT 0xe1b0f00eu /* movs pc, lr */
#define SKIP_ABORTED   0xe25ef004u /* subs pc, lr, #4 */

typedef struct Outcome {
    uint32_t pc, cpsr, spsr, ram_sum;
    uint32_t regs[15];
    int32_t budget;
    ArmBanks banks;
    ArmCp15 cp15;
} Outcome;

static uint32_t random_below(GRand *rand, uint32_t limit)
{
    return g_rand_int(rand) % limit;
}

/* Uniformly random words would end nearly every unit at once, with an exception or a far branch. So
 * most words are shaped into instructions that keep running. */
static uint32_t random_insn(GRand *rand)
{
    uint32_t word = g_rand_int(rand);
    uint32_t condition = random_below(rand, 3) ? 0xe0000000u : word & 0xf0000000u;

    switch (random_below(rand, 16)) {
    case 0:
        return word;
    case 1: /* a short branch */
        return condition | 0x0a000000u | (word & 0x01000000u) |
               ((random_below(rand, 40) - 16) & 0x00ffffffu);
    case 2: /* ldm, stm */
        return condition | 0x08000000u | (word & 0x01bf7fffu);
    case 3:
    case 4:
    case 5: /* a load or store with a small offset from one of r8-r11 */
        return condition | 0x05080000u | (word & 0x00d3f03cu);
    case 6: /* multiplies, and halfword and doubleword accesses */
        return condition | 0x00000090u | (word & 0x01ffff6fu);
    default: /* data processing, which seldom overwrites those base registers */
        return condition | (word & (random_below(rand, 4) ? 0x03ff7f7fu : 0x03ffffffu));
    }
}

/* Writes random code to a random address, and starts the CPU there with random registers. The
 * exception vectors just skip the instruction that failed. */
static void start_random_program(GRand *rand, AddressSpace *space, ArmCpu *cpu)
{
    static const uint32_t vectors[] = {SKIP_ABORTED, RETURN_TO_NEXT, RETURN_TO_NEXT, SKIP_ABORTED,
                                       SKIP_ABORTED};
    static const uint32_t modes[] = {MODE_USER, MODE_FIQ, MODE_SUPERVISOR, MODE_SYSTEM};
    uint32_t code[256];
    uint32_t start = 0x100 + 4 * random_below(rand, (RAM_SIZE - 0x100 - sizeof(code)) / 4);

    for (size_t i = 0; i < G_N_ELEMENTS(code); i++) {
        code[i] = random_insn(rand);
    }
    address_space_write_ram(space, 0, vectors, sizeof(vectors));
    address_space_write_ram(space, start, code, sizeof(code));
    block_cache_invalidate(cpu->cache, 0, RAM_SIZE);
    arm_cpu_reset(cpu);
    cpu->tcg.pc = start;
    arm_write_cpsr(cpu, (g_rand_int(rand) & PSR_NZCV) | modes[random_below(rand, 4)] |
                            (random_below(rand, 4) ? 0 : PSR_THUMB));
    for (size_t i = 0; i < G_N_ELEMENTS(cpu->regs); i++) {
        cpu->regs[i] = g_rand_int(rand) & (i >= 8 || i % 2 ? RAM_SIZE - 4 : UINT32_MAX);
    }
}

static Outcome outcome_of(const ArmCpu *cpu, const uint8_t *ram)
{
    Outcome outcome = {cpu->tcg.pc,         arm_read_cpsr(cpu),
                       cpu->spsr,           .budget = cpu->tcg.budget,
                       .banks = cpu->banks, .cp15 = cpu->cp15};

    memcpy(outcome.regs, cpu->regs, sizeof(outcome.regs));
    for (uint32_t i = 0; i < RAM_SIZE; i += 4) {
        uint32_t word = 0;

        memcpy(&word, ram + i, sizeof(word));
        outcome.ram_sum = outcome.ram_sum * 33 + word;
    }
    return outcome;
}

static Outcome *run_trials(uint32_t seed, AccelOptions options)
{
    g_autoptr(GRand) rand = g_rand_new_with_seed(seed);
    Outcome *outcomes = g_new(Outcome, TRIALS);
    AddressSpace *space = address_space_new(NULL);
    const uint8_t *ram = address_space_add_ram(space, "ram", 0, RAM_SIZE);
    ArmCpu *cpu = arm_cpu_new(arm_cpu_model_find("arm926"), space, NULL);
    atomic_bool is_kicked = false;

    options.cache_mib = ACCEL_CACHE_MIB_MIN;
    cpu->cache = block_cache_new(&cpu->tcg, address_space_ram_pool(space), &options, NULL);
    cpu->tcg.counts_insns = true;
    for (uint32_t i = 0; i < TRIALS; i++) {
        start_random_program(rand, space, cpu);
        cpu->tcg.budget = INSNS_PER_TRIAL;
        cpu_exec(cpu, &is_kicked, true);
        outcomes[i] = outcome_of(cpu, ram);
    }
    g_assert_cmpuint(cpu->tcg.counters.guest_insns_translated, >, 20 * TRIALS);
    block_cache_free(cpu->cache);
    arm_cpu_free(cpu);
    address_space_free(space);
    return outcomes;
}

static void test_back_ends_agree(void)
{
    for (uint32_t seed = 1; seed <= SEEDS; seed++) {
        g_autofree Outcome *expected =
            run_trials(seed, (AccelOptions){.backend = backend_type_find("interp")});
        g_autofree Outcome *got = run_trials(seed, (AccelOptions){.baseline_host_isa = seed % 2});

        for (uint32_t i = 0; i < TRIALS; i++) {
            if (memcmp(&got[i], &expected[i], sizeof(Outcome)) != 0) {
                g_error("seed %u: the back ends differ after trial %u", seed, i);
            }
        }
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/cpu/chaos/back-ends-agree", test_back_ends_agree);
    return g_test_run();
}
