/* The execution loop: it finds the block for the PC, runs it, and delivers aborts and interrupts.
 * Chained blocks jump to each other directly, so generated code returns here only when it needs a
 * new block, or when an exit is requested. */
#include "cpu-exec.h"

/* In ARM state the PC is a multiple of 4. A bx to an address that ends in binary 10 is
 * unpredictable; here the address is rounded down. */
static void align_pc(TcgCpu *cpu)
{
    if ((cpu->pc & 3) == 2) {
        cpu->pc -= 2;
    }
}

/* Runs the block at the PC. `previous` says which variant to use, and which jump to chain to the
 * block. */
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

/* Deals with the reasons for which generated code may have been asked to exit. Returns false if
 * cpu_exec() must return. After an exception it clears `*exit`, since the previous block must not
 * be chained to the vector.
 *
 * A spent budget is checked before interrupts, because a timer that is due now could raise a more
 * urgent one. */
static bool serve_exit_request(ArmCpu *cpu, const atomic_bool *is_kicked, bool takes_interrupts,
                               BlockExit *exit)
{
    tcg_clear_exit_request(&cpu->tcg);
    if (arm_take_pending_abort(cpu)) {
        *exit = (BlockExit){0};
    }
    if (cpu->sleep != ARM_AWAKE || cpu->stop != ARM_STOP_NONE || budget_is_spent(cpu) ||
        atomic_load(is_kicked) || (!takes_interrupts && arm_unmasked_lines(cpu))) {
        return false;
    }
    if (arm_take_interrupt(cpu)) {
        *exit = (BlockExit){0};
    }
    return true;
}

void cpu_exec(ArmCpu *cpu, const atomic_bool *is_kicked, bool takes_interrupts)
{
    BlockExit exit = {0};

    arm_sync_debug_points(cpu);
    tcg_request_exit(&cpu->tcg); /* so that the first turn looks for pending interrupts */
    for (;;) {
        align_pc(&cpu->tcg);
        if ((tcg_exit_requested(&cpu->tcg) || budget_is_spent(cpu)) &&
            !serve_exit_request(cpu, is_kicked, takes_interrupts, &exit)) {
            return;
        }
        if (arm_has_breakpoint(cpu, cpu->tcg.pc)) {
            cpu->stop = ARM_STOP_BREAKPOINT;
            return;
        }
        /* A whole block might overrun the budget, so its last few instructions run one by one. */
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
    cpu->runs_alone = true;
    /* A store that hits translated code first invalidates that code, and asks to be retried. */
    while (exit.variant & VARIANT_ONE_INSN) {
        exit = run_at_pc(cpu, exit);
    }
    cpu->runs_alone = false;
    arm_take_pending_abort(cpu);
    align_pc(&cpu->tcg);
}
