/* The loop: look up a block, run it, chain it, deliver exceptions. Generated code goes from block
 * to block by itself, and comes back here only for what it cannot do. */
#include "cpu-exec.h"

/* ARM instructions are aligned; bit 1 can only come from an ill-formed interworking branch. */
static void align_pc(TcgCpu *cpu)
{
    if ((cpu->pc & 3) == 2) {
        cpu->pc -= 2;
    }
}

static BlockExit run_at_pc(ArmCpu *cpu, BlockExit previous)
{
    uint32_t key = 0;

    if (!arm_locate_code(cpu, &key, &previous.variant)) {
        return (BlockExit){0};
    }
    return block_cache_run(cpu->cache, key, previous.variant, previous.link);
}

static bool budget_is_spent(const ArmCpu *cpu)
{
    return cpu->tcg.counts_insns && cpu->tcg.budget <= 0;
}

/* False if the loop must return. A timer that is due now could raise a more urgent interrupt, so a
 * spent budget comes before them. */
static bool serve_exit_request(ArmCpu *cpu, const atomic_bool *wanted_back, bool takes_interrupts,
                               BlockExit *exit)
{
    tcg_clear_exit_request(&cpu->tcg);
    if (arm_take_pending_abort(cpu)) {
        *exit = (BlockExit){0};
    }
    if (cpu->sleep != ARM_AWAKE || cpu->stop != ARM_STOP_NONE || budget_is_spent(cpu) ||
        atomic_load(wanted_back) || (!takes_interrupts && arm_unmasked_lines(cpu))) {
        return false;
    }
    if (arm_take_interrupt(cpu)) {
        *exit = (BlockExit){0};
    }
    return true;
}

void cpu_exec(ArmCpu *cpu, const atomic_bool *wanted_back, bool takes_interrupts)
{
    BlockExit exit = {0};

    arm_sync_debug_points(cpu);
    tcg_request_exit(&cpu->tcg);
    for (;;) {
        align_pc(&cpu->tcg);
        if ((tcg_exit_requested(&cpu->tcg) || budget_is_spent(cpu)) &&
            !serve_exit_request(cpu, wanted_back, takes_interrupts, &exit)) {
            return;
        }
        if (arm_has_breakpoint(cpu, cpu->tcg.pc)) {
            cpu->stop = ARM_STOP_BREAKPOINT;
            return;
        }
        /* The last few instructions before a timer is due go one by one. */
        if (cpu->tcg.counts_insns && cpu->tcg.budget < MAX_UNIT_INSNS) {
            exit.variant = VARIANT_ONE_INSN;
        }
        exit = run_at_pc(cpu, exit);
    }
}

void cpu_step(ArmCpu *cpu)
{
    BlockExit exit = {.variant = VARIANT_ONE_INSN};

    align_pc(&cpu->tcg);
    while (exit.variant & VARIANT_ONE_INSN) { /* a store that hit code has to try again */
        exit = run_at_pc(cpu, exit);
    }
    arm_take_pending_abort(cpu);
    align_pc(&cpu->tcg);
}
