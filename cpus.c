/* The vCPU thread: it runs guest code, and sleeps while the CPU is paused or waits for an
 * interrupt. The thread holds the device lock except while it waits or runs guest code. */
#include "cpus.h"

#include <signal.h>

#include "cpu-exec.h"
#include "cpus-ops.h"
#include "util/error.h"
#include "util/lock.h"

/* Bytes of the RAM pool. */
typedef struct RamRange {
    uint32_t offset;
    uint32_t length;
} RamRange;

/* Everything but `is_kicked` is guarded by the device lock. */
struct Vcpu {
    ArmCpu *cpu;
    pthread_t thread;
    pthread_cond_t work_changed; /* wakes the vCPU thread */
    pthread_cond_t became_idle;  /* wakes a thread that waits for `busy` to end */
    atomic_bool is_kicked;       /* cpu_exec() must return */
    bool has_thread;
    bool may_run;
    bool stepping;
    bool busy; /* the thread may change the CPU or the clock, even while it has released the lock */
    bool must_quit;
    GArray *changed_ram; /* RamRanges whose translations have yet to be invalidated */
    VcpuSleepHook *sleep_hook;
    void *sleep_hook_opaque;
    VcpuStopHook *stop_hook;
    void *stop_hook_opaque;
    VcpuHostCallHook *host_call_hook;
    void *host_call_hook_opaque;
    VcpuOps ops; /* all NULL if there are none */
    void *ops_opaque;
};

static bool has_ops(const Vcpu *vcpu)
{
    return vcpu->ops.schedule;
}

/* True during record and replay, where nothing but the ops may decide when a step happens. */
static bool counts_every_step(const Vcpu *vcpu)
{
    return vcpu->ops.account_interrupt;
}

/* ---- Changes to memory that the CPU did not make ---- */

/* DMA may overwrite translated code from the main thread. Only the vCPU thread may touch the block
 * cache, so the range is queued for it. */
static void queue_changed_ram(void *opaque, uint32_t offset, uint32_t length)
{
    Vcpu *vcpu = opaque;
    GArray *ranges = vcpu->changed_ram;
    RamRange *last = ranges->len ? &g_array_index(ranges, RamRange, ranges->len - 1) : NULL;

    if (last && last->offset + last->length == offset) {
        last->length += length;
    } else {
        g_array_append_vals(ranges, &(RamRange){offset, length}, 1);
    }
    vcpu_kick(vcpu);
}

static void invalidate_changed_code(Vcpu *vcpu)
{
    if (vcpu->changed_ram->len == 0) {
        return;
    }
    for (uint32_t i = 0; i < vcpu->changed_ram->len; i++) {
        const RamRange *range = &g_array_index(vcpu->changed_ram, RamRange, i);

        block_cache_invalidate(vcpu->cpu->cache, range->offset, range->length);
    }
    g_array_set_size(vcpu->changed_ram, 0);
}

/* A busy vCPU thread looks up regions without the lock, so another thread must leave the change to
 * it. */
static void map_change_requested(void *opaque)
{
    Vcpu *vcpu = opaque;

    if (!vcpu->busy || pthread_equal(pthread_self(), vcpu->thread)) {
        arm_commit_memory_map(vcpu->cpu);
    }
    vcpu_kick(vcpu);
}

/* ---- Running guest code ---- */

static void account(const Vcpu *vcpu, uint32_t insns)
{
    if (has_ops(vcpu)) {
        vcpu->ops.account(vcpu->ops_opaque, insns);
    }
}

/* When instructions are counted, the virtual clock is brought up to date only between two calls of
 * this function. So a long run stops before any device access, and that instruction is then run
 * with `just_one`. */
static void execute(Vcpu *vcpu, bool just_one, uint64_t max_steps)
{
    ArmCpu *cpu = vcpu->cpu;
    int32_t budget = has_ops(vcpu) ? vcpu->ops.budget(vcpu->ops_opaque) : INT32_MAX;

    budget = (int32_t)MIN((uint64_t)budget, max_steps);
    cpu->tcg.budget = budget;
    cpu->stop = ARM_STOP_NONE;
    cpu->stops_at_devices = has_ops(vcpu) && !just_one;
    atomic_store(&vcpu->is_kicked, false);
    device_unlock();
    if (just_one) {
        cpu_step(cpu);
    } else {
        cpu_exec(cpu, &vcpu->is_kicked, !counts_every_step(vcpu));
    }
    device_lock();
    /* A host call may be tried many times, so it is counted only once it has been served. */
    account(vcpu, (uint32_t)(budget - cpu->tcg.budget) - (cpu->stop == ARM_STOP_HOST_CALL));
}

static void pause_for(Vcpu *vcpu, VcpuStopReason reason)
{
    vcpu->may_run = false;
    vcpu->stop_hook(vcpu->stop_hook_opaque, reason);
}

/* Returns false if the call has to be made again. */
static bool serve_host_call(Vcpu *vcpu)
{
    if (vcpu->host_call_hook(vcpu->host_call_hook_opaque)) {
        arm_skip_instruction(vcpu->cpu);
        account(vcpu, 1);
        return true;
    }
    if (vcpu->may_run && !atomic_load(&vcpu->is_kicked)) {
        device_lock_wait(&vcpu->work_changed);
    }
    return false;
}

/* Returns true if there was an interrupt to take. */
static bool take_interrupt(Vcpu *vcpu)
{
    if (!arm_unmasked_lines(vcpu->cpu)) {
        return false;
    }
    device_unlock(); /* exception observers are always called without the lock */
    bool taken = arm_take_interrupt(vcpu->cpu);
    device_lock();
    if (taken && counts_every_step(vcpu)) {
        vcpu->ops.account_interrupt(vcpu->ops_opaque);
    }
    return taken;
}

static bool skips_stop(const Vcpu *vcpu, VcpuStopReason reason)
{
    return vcpu->ops.skips_stop && vcpu->ops.skips_stop(vcpu->ops_opaque, reason);
}

/* If the CPU has stopped before an instruction for a reason that need not be reported, runs that
 * instruction. */
static void step_over_silent_stop(Vcpu *vcpu)
{
    ArmCpu *cpu = vcpu->cpu;

    if ((cpu->stop == ARM_STOP_DEVICE && vcpu->may_run && !arm_unmasked_lines(cpu)) ||
        (cpu->stop == ARM_STOP_BREAKPOINT && skips_stop(vcpu, VCPU_STOP_BREAKPOINT))) {
        execute(vcpu, true, 1);
    }
    if (cpu->stop == ARM_STOP_WATCHPOINT && skips_stop(vcpu, VCPU_STOP_WATCHPOINT)) {
        cpu->debug.ignores_watchpoints = true;
        execute(vcpu, true, 1);
        cpu->debug.ignores_watchpoints = false;
    }
}

/* Runs guest code once, and handles whatever made it stop. */
static void run_guest(Vcpu *vcpu, uint64_t max_steps)
{
    ArmCpu *cpu = vcpu->cpu;
    /* A debugger that steps into an interrupt then sees the instruction at the vector too. */
    bool interrupt_is_step = counts_every_step(vcpu) || (vcpu->stepping && has_ops(vcpu));

    cpu->sleep = ARM_AWAKE;
    if (!interrupt_is_step || !take_interrupt(vcpu)) {
        execute(vcpu, vcpu->stepping, max_steps);
        step_over_silent_stop(vcpu);
    }
    ArmStop stop = cpu->stop;

    cpu->stop = ARM_STOP_NONE;
    if (stop == ARM_STOP_HOST_CALL && !serve_host_call(vcpu)) {
        return;
    }
    if (stop == ARM_STOP_BREAKPOINT || stop == ARM_STOP_WATCHPOINT) {
        pause_for(vcpu, stop == ARM_STOP_BREAKPOINT ? VCPU_STOP_BREAKPOINT : VCPU_STOP_WATCHPOINT);
    } else if (vcpu->stepping) {
        /* Reported even if a pause was requested meanwhile, or resuming would step twice. */
        pause_for(vcpu, VCPU_STOP_STEP);
    }
}

/* ---- Sleeping ---- */

bool vcpu_is_asleep(const Vcpu *vcpu)
{
    const ArmCpu *cpu = vcpu->cpu;

    return cpu->sleep != ARM_AWAKE && !(atomic_load(&cpu->lines) & arm_waking_lines(cpu));
}

void vcpu_wake_if_interrupted(Vcpu *vcpu)
{
    if (!vcpu_is_asleep(vcpu)) {
        vcpu->cpu->sleep = ARM_AWAKE;
    }
}

void vcpu_announce_sleep(const Vcpu *vcpu)
{
    uint32_t waking = arm_waking_lines(vcpu->cpu);

    if (vcpu->sleep_hook) {
        vcpu->sleep_hook(vcpu->sleep_hook_opaque, (waking & PSR_MASK_IRQ ? VCPU_LINE_IRQ : 0) |
                                                      (waking & PSR_MASK_FIQ ? VCPU_LINE_FIQ : 0));
    }
}

pthread_cond_t *vcpu_wake_condition(Vcpu *vcpu)
{
    return &vcpu->work_changed;
}

/* ---- The thread ---- */

/* Returns the most steps to run now, or 0 after it has waited; see VcpuOps.schedule. */
static uint64_t schedule(Vcpu *vcpu)
{
    if (has_ops(vcpu)) {
        return vcpu->ops.schedule(vcpu->ops_opaque);
    }
    if (!vcpu_is_asleep(vcpu)) {
        return VCPU_NO_STEP_LIMIT;
    }
    vcpu_announce_sleep(vcpu);
    device_lock_wait(&vcpu->work_changed);
    return 0;
}

static void *vcpu_thread(void *opaque)
{
    Vcpu *vcpu = opaque;

    device_lock();
    while (!vcpu->must_quit) {
        arm_commit_memory_map(vcpu->cpu);
        invalidate_changed_code(vcpu);
        if (!vcpu->may_run) {
            device_lock_wait(&vcpu->work_changed);
            continue;
        }
        vcpu->busy = true;
        uint64_t max_steps = schedule(vcpu);

        if (max_steps > 0) {
            invalidate_changed_code(vcpu); /* the ops may have delivered input by DMA */
            run_guest(vcpu, max_steps);
        }
        vcpu->busy = false;
        pthread_cond_broadcast(&vcpu->became_idle);
    }
    device_unlock();
    return NULL;
}

/* The new thread blocks all signals from outside, so that they go to the main thread. Signals that
 * report a fault in the thread itself must still reach their handlers. */
static bool start_thread(Vcpu *vcpu, GError **error)
{
    static const int faults[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT, SIGTRAP};
    sigset_t blocked;
    sigset_t before;

    sigfillset(&blocked);
    for (size_t i = 0; i < G_N_ELEMENTS(faults); i++) {
        sigdelset(&blocked, faults[i]);
    }
    pthread_sigmask(SIG_SETMASK, &blocked, &before);
    int status = pthread_create(&vcpu->thread, NULL, vcpu_thread, vcpu);
    pthread_sigmask(SIG_SETMASK, &before, NULL);

    vcpu->has_thread = status == 0;
    return vcpu->has_thread ||
           fail(error, "cannot start the CPU's thread: %s; check `ulimit -u`", g_strerror(status));
}

/* ---- Setting up ---- */

Vcpu *vcpu_new(const ArmCpuModel *model, AddressSpace *space, const AccelOptions *options,
               GError **error)
{
    ArmCpu *cpu = arm_cpu_new(model, space, error);

    if (!cpu) {
        return NULL;
    }
    Vcpu *vcpu = g_new0(Vcpu, 1);

    vcpu->cpu = cpu;
    vcpu->changed_ram = g_array_new(false, false, sizeof(RamRange));
    pthread_cond_init(&vcpu->work_changed, NULL);
    pthread_cond_init(&vcpu->became_idle, NULL);
    cpu->cache = block_cache_new(&cpu->tcg, address_space_ram_pool(space), options, error);
    if (!cpu->cache || !start_thread(vcpu, error)) {
        vcpu_free(vcpu);
        return NULL;
    }
    arm_cpu_reset(cpu);
    address_space_observe_writes(space, queue_changed_ram, vcpu);
    address_space_observe_map(space, map_change_requested, vcpu);
    return vcpu;
}

void vcpu_free(Vcpu *vcpu)
{
    if (vcpu->has_thread) {
        vcpu->must_quit = true;
        vcpu_request_pause(vcpu);
        device_unlock();
        pthread_join(vcpu->thread, NULL);
        device_lock();
    }
    if (has_ops(vcpu)) {
        vcpu->ops.destroy(vcpu->ops_opaque);
    }
    address_space_observe_writes(vcpu->cpu->space, NULL, NULL);
    address_space_observe_map(vcpu->cpu->space, NULL, NULL);
    g_clear_pointer(&vcpu->cpu->cache, block_cache_free);
    arm_cpu_free(vcpu->cpu);
    g_array_unref(vcpu->changed_ram);
    pthread_cond_destroy(&vcpu->work_changed);
    pthread_cond_destroy(&vcpu->became_idle);
    g_free(vcpu);
}

ArmCpu *vcpu_cpu(const Vcpu *vcpu)
{
    return vcpu->cpu;
}

void vcpu_set_sleep_hook(Vcpu *vcpu, VcpuSleepHook *hook, void *opaque)
{
    vcpu->sleep_hook = hook;
    vcpu->sleep_hook_opaque = opaque;
}

void vcpu_set_stop_hook(Vcpu *vcpu, VcpuStopHook *hook, void *opaque)
{
    vcpu->stop_hook = hook;
    vcpu->stop_hook_opaque = opaque;
}

void vcpu_set_host_call_hook(Vcpu *vcpu, VcpuHostCallHook *hook, void *opaque)
{
    vcpu->host_call_hook = hook;
    vcpu->host_call_hook_opaque = opaque;
}

void vcpu_set_ops(Vcpu *vcpu, const VcpuOps *ops, void *opaque)
{
    vcpu->ops = *ops;
    vcpu->ops_opaque = opaque;
    arm_set_insn_counting(vcpu->cpu, true);
}

void *vcpu_ops_opaque(const Vcpu *vcpu)
{
    return vcpu->ops_opaque;
}

/* ---- Requests to the thread ---- */

void vcpu_kick(Vcpu *vcpu)
{
    atomic_store(&vcpu->is_kicked, true);
    tcg_request_exit(&vcpu->cpu->tcg);
    pthread_cond_signal(&vcpu->work_changed);
}

void vcpu_retry_host_call(Vcpu *vcpu)
{
    pthread_cond_signal(&vcpu->work_changed);
}

void vcpu_set_line(Vcpu *vcpu, VcpuLine line, bool level)
{
    uint32_t bit = line == VCPU_LINE_IRQ ? PSR_MASK_IRQ : PSR_MASK_FIQ;

    if (!level) {
        atomic_fetch_and(&vcpu->cpu->lines, ~bit);
    } else if (!(atomic_fetch_or(&vcpu->cpu->lines, bit) & bit)) {
        tcg_request_exit(&vcpu->cpu->tcg);
        pthread_cond_signal(&vcpu->work_changed);
    }
}

bool vcpu_may_run(const Vcpu *vcpu)
{
    return vcpu->may_run;
}

void vcpu_resume(Vcpu *vcpu)
{
    if (has_ops(vcpu)) {
        vcpu->ops.resumed(vcpu->ops_opaque);
    }
    vcpu->may_run = true;
    vcpu->stepping = false;
    pthread_cond_signal(&vcpu->work_changed);
}

void vcpu_step(Vcpu *vcpu)
{
    vcpu_resume(vcpu);
    vcpu->stepping = true;
    if (!counts_every_step(vcpu)) {
        vcpu_repeat_spin(vcpu);
    }
}

void vcpu_request_pause(Vcpu *vcpu)
{
    vcpu->may_run = false;
    vcpu_kick(vcpu);
}

void vcpu_pause(Vcpu *vcpu)
{
    vcpu_request_pause(vcpu);
    while (vcpu->busy) {
        device_lock_wait(&vcpu->became_idle);
    }
    if (has_ops(vcpu)) {
        vcpu->ops.paused(vcpu->ops_opaque);
    }
}

void vcpu_repeat_spin(Vcpu *vcpu)
{
    if (vcpu->cpu->sleep == ARM_SPINNING) {
        vcpu->cpu->sleep = ARM_AWAKE;
    }
}

void vcpu_set_revision(Vcpu *vcpu, uint32_t revision)
{
    vcpu->cpu->revision = revision;
}

void vcpu_reset(Vcpu *vcpu)
{
    arm_cpu_reset(vcpu->cpu);
}

void vcpu_set_entry(Vcpu *vcpu, uint32_t entry, uint32_t r0, uint32_t r1, uint32_t r2)
{
    vcpu->cpu->tcg.pc = entry;
    vcpu->cpu->regs[0] = r0;
    vcpu->cpu->regs[1] = r1;
    vcpu->cpu->regs[2] = r2;
}
