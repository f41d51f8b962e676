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

void cpu_exec(ArmCpu *cpu, const atomic_bool *wanted_back)
{
    BlockExit exit = {0};

    tcg_request_exit(&cpu->tcg);
    for (;;) {
        uint32_t key = 0;

        align_pc(&cpu->tcg);
        if (tcg_exit_requested(&cpu->tcg)) {
            tcg_clear_exit_request(&cpu->tcg);
            if (cpu->sleep != ARM_AWAKE) {
                return;
            }
            if (arm_take_pending_exceptions(cpu)) {
                exit = (BlockExit){0};
            }
            if (atomic_load(wanted_back)) {
                return;
            }
        }
        if (arm_locate_code(cpu, &key, &exit.variant)) {
            exit = block_cache_run(cpu->cache, key, exit.variant, exit.link);
        } else {
            exit = (BlockExit){0};
        }
    }
}
