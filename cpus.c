/* The vCPU thread: start, stop, halt and wake. */
#include "cpus.h"

#include <inttypes.h>
#include <signal.h>

#include "cpu-exec.h"
#include "util/error.h"
#include "util/lock.h"
#include "util/log.h"

typedef struct RamRange {
    uint32_t offset;
    uint32_t length;
} RamRange;

/* Everything but `wanted_back` is guarded by the device lock. */
struct Vcpu {
    ArmCpu *cpu;
    pthread_t thread;
    pthread_cond_t work_changed;
    pthread_cond_t became_idle;
    atomic_bool wanted_back;
    bool has_thread;
    bool may_run;
    bool stepping;
    bool busy; /* the thread may change the CPU or the clock, even without the lock */
    bool must_quit;
    GArray *changed_ram; /* RamRanges that the block cache has yet to hear of */
    VcpuSleepHook *sleep_hook;
    void *sleep_hook_opaque;
    VcpuStopHook *stop_hook;
    void *stop_hook_opaque;
    VcpuSemihostingHook *semihosting_hook;
    void *semihosting_hook_opaque;
    const VcpuPilot *pilot;
    void *pilot_opaque;
    uint64_t steps; /* exact only with a pilot */
    Icount icount;
};

static void call_back_from_guest(Vcpu *vcpu)
{
    atomic_store(&vcpu->wanted_back, true);
    tcg_request_exit(&vcpu->cpu->tcg);
}

static void reconsider(void *opaque)
{
    Vcpu *vcpu = opaque;

    call_back_from_guest(vcpu);
    pthread_cond_signal(&vcpu->work_changed);
}

/* The block cache belongs to the vCPU thread, so DMA can only leave it a note. */
static void note_changed_ram(void *opaque, uint32_t offset, uint32_t length)
{
    Vcpu *vcpu = opaque;
    GArray *ranges = vcpu->changed_ram;
    RamRange *last = ranges->len ? &g_array_index(ranges, RamRange, ranges->len - 1) : NULL;

    if (last && last->offset + last->length == offset) {
        last->length += length;
    } else {
        g_array_append_vals(ranges, &(RamRange){offset, length}, 1);
    }
    reconsider(vcpu);
}

static void forget_changed_code(Vcpu *vcpu)
{
    for (uint32_t i = 0; i < vcpu->changed_ram->len; i++) {
        const RamRange *range = &g_array_index(vcpu->changed_ram, RamRange, i);

        block_cache_invalidate(vcpu->cpu->cache, range->offset, range->length);
    }
    g_array_set_size(vcpu->changed_ram, 0);
}

static bool counts_time(const Vcpu *vcpu)
{
    return vcpu->icount.options.enabled;
}

static void account(Vcpu *vcpu, uint32_t insns)
{
    if (counts_time(vcpu)) {
        vcpu->steps += insns;
        icount_account(&vcpu->icount, insns);
    }
}

/* One instruction may touch devices, since the clock is exact in front of it. */
static void execute(Vcpu *vcpu, bool just_one, uint64_t most_steps)
{
    ArmCpu *cpu = vcpu->cpu;
    int32_t budget = counts_time(vcpu) ? icount_budget(&vcpu->icount) : INT32_MAX;

    budget = (int32_t)MIN((uint64_t)budget, most_steps);
    cpu->tcg.budget = budget;
    cpu->stop = ARM_STOP_NONE;
    cpu->stops_at_devices = counts_time(vcpu) && !just_one;
    atomic_store(&vcpu->wanted_back, false);
    device_unlock();
    if (just_one) {
        cpu_step(cpu);
    } else {
        cpu_exec(cpu, &vcpu->wanted_back, !vcpu->pilot);
    }
    device_lock();
    /* A semihosting call counts when it is done, however often it has had to wait. */
    account(vcpu, (uint32_t)(budget - cpu->tcg.budget) - (cpu->stop == ARM_STOP_SEMIHOSTING));
}

static void pause_for(Vcpu *vcpu, VcpuStopReason reason)
{
    vcpu->may_run = false;
    vcpu->stop_hook(vcpu->stop_hook_opaque, reason);
}

/* False if the call has to be made again. */
static bool serve_semihosting(Vcpu *vcpu)
{
    TcgCpu *tcg = &vcpu->cpu->tcg;
    uint32_t next_pc = tcg->pc + (tcg->pc & 1 ? 2 : 4);

    if (vcpu->semihosting_hook(vcpu->semihosting_hook_opaque)) {
        tcg->pc = next_pc;
        account(vcpu, 1);
        return true;
    }
    if (vcpu->may_run && !atomic_load(&vcpu->wanted_back)) {
        device_lock_wait(&vcpu->work_changed);
    }
    return false;
}

/* The CPU's exception observers expect the lock to be free. */
static bool take_interrupt(Vcpu *vcpu)
{
    if (!arm_unmasked_lines(vcpu->cpu)) {
        return false;
    }
    device_unlock();
    bool taken = arm_take_interrupt(vcpu->cpu);
    device_lock();
    vcpu->steps += taken;
    return taken;
}

static bool pilot_passes(const Vcpu *vcpu, VcpuStopReason reason)
{
    return vcpu->pilot && vcpu->pilot->passes && vcpu->pilot->passes(vcpu->pilot_opaque, reason);
}

/* Run the instruction in front of which the CPU has stopped, if nobody needs to hear of that. */
static void pass_stops(Vcpu *vcpu)
{
    ArmCpu *cpu = vcpu->cpu;

    if ((cpu->stop == ARM_STOP_DEVICE && vcpu->may_run && !arm_unmasked_lines(cpu)) ||
        (cpu->stop == ARM_STOP_BREAKPOINT && pilot_passes(vcpu, VCPU_STOP_BREAKPOINT))) {
        execute(vcpu, true, 1);
    }
    if (cpu->stop == ARM_STOP_WATCHPOINT && pilot_passes(vcpu, VCPU_STOP_WATCHPOINT)) {
        cpu->debug.ignores_watchpoints = true;
        execute(vcpu, true, 1);
        cpu->debug.ignores_watchpoints = false;
    }
}

/* An interrupt is a step of its own, so that a debugger sees the vector's instruction too. A step
 * is reported even if the CPU has been asked to pause meanwhile, or resuming would take another. */
static void run_guest(Vcpu *vcpu, uint64_t most_steps)
{
    ArmCpu *cpu = vcpu->cpu;
    bool interrupt_is_step = vcpu->pilot || (vcpu->stepping && counts_time(vcpu));

    cpu->sleep = ARM_AWAKE;
    if (!interrupt_is_step || !take_interrupt(vcpu)) {
        execute(vcpu, vcpu->stepping, most_steps);
        pass_stops(vcpu);
    }
    ArmStop stop = cpu->stop;

    cpu->stop = ARM_STOP_NONE;
    if (stop == ARM_STOP_SEMIHOSTING && !serve_semihosting(vcpu)) {
        return;
    }
    if (stop == ARM_STOP_BREAKPOINT || stop == ARM_STOP_WATCHPOINT) {
        pause_for(vcpu, stop == ARM_STOP_BREAKPOINT ? VCPU_STOP_BREAKPOINT : VCPU_STOP_WATCHPOINT);
    } else if (vcpu->stepping) {
        pause_for(vcpu, VCPU_STOP_STEP);
    }
}

static void sleep_until_changed(Vcpu *vcpu)
{
    uint32_t waking = arm_waking_lines(vcpu->cpu);

    if (vcpu->sleep_hook) {
        vcpu->sleep_hook(vcpu->sleep_hook_opaque, (waking & PSR_MASK_IRQ ? VCPU_LINE_IRQ : 0) |
                                                      (waking & PSR_MASK_FIQ ? VCPU_LINE_FIQ : 0));
    }
    if (counts_time(vcpu)) {
        icount_idle(&vcpu->icount, &vcpu->work_changed);
    } else {
        device_lock_wait(&vcpu->work_changed);
    }
}

static bool is_asleep(const Vcpu *vcpu)
{
    const ArmCpu *cpu = vcpu->cpu;

    return cpu->sleep != ARM_AWAKE && !(atomic_load(&cpu->lines) & arm_waking_lines(cpu));
}

void vcpu_settle(Vcpu *vcpu)
{
    clocks_advance_virtual(vcpu->icount.clocks, 0);
    if (!is_asleep(vcpu)) {
        vcpu->cpu->sleep = ARM_AWAKE;
    }
}

/* Waiting for the host may change the shift, which the pilot must see before the next step. */
static void follow_pilot(Vcpu *vcpu)
{
    if (!is_asleep(vcpu) && icount_wait_for_host(&vcpu->icount, &vcpu->work_changed)) {
        return;
    }
    vcpu_settle(vcpu);
    VcpuLeg leg = vcpu->pilot->steer(vcpu->pilot_opaque);

    forget_changed_code(vcpu);
    if (!vcpu->may_run) {
        return;
    }
    if (leg.steps == 0) {
        device_lock_wait(&vcpu->work_changed);
    } else if (!is_asleep(vcpu)) {
        run_guest(vcpu, leg.steps);
    } else if (leg.idle_limit_ns == NO_DEADLINE) {
        sleep_until_changed(vcpu);
    } else {
        icount_skip_idle(&vcpu->icount, &vcpu->work_changed, leg.idle_limit_ns);
    }
}

static void *vcpu_thread(void *opaque)
{
    Vcpu *vcpu = opaque;

    device_lock();
    while (!vcpu->must_quit) {
        forget_changed_code(vcpu);
        if (!vcpu->may_run) {
            device_lock_wait(&vcpu->work_changed);
            continue;
        }
        vcpu->busy = true;
        if (vcpu->pilot) {
            follow_pilot(vcpu);
        } else if (is_asleep(vcpu)) {
            sleep_until_changed(vcpu);
        } else if (!icount_wait_for_host(&vcpu->icount, &vcpu->work_changed)) {
            run_guest(vcpu, UINT64_MAX);
        }
        vcpu->busy = false;
        pthread_cond_broadcast(&vcpu->became_idle);
    }
    device_unlock();
    return NULL;
}

/* Signals from outside are the main thread's business; faults must still reach their handlers. */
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

Vcpu *vcpu_new(AddressSpace *space, const AccelOptions *options, GError **error)
{
    ArmCpu *cpu = arm_cpu_new(space, error);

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
    address_space_observe_writes(space, note_changed_ram, vcpu);
    return vcpu;
}

char *vcpu_describe_counters(const Vcpu *vcpu)
{
    const TcgCounters *counters = &vcpu->cpu->tcg.counters;
    GString *text = g_string_new(NULL);
    const struct {
        const char *name;
        uint64_t value;
    } rows[] = {
        {"block lookups", counters->block_lookups},
        {"blocks translated", counters->blocks_translated},
        {"guest instructions translated", counters->guest_insns_translated},
        {"host instructions generated", counters->host_insns_generated},
        {"host bytes generated", counters->host_bytes_generated},
        {"code pages dropped", counters->code_pages_dropped},
        {"code cache flushes", counters->cache_flushes},
        {"slow memory accesses", counters->slow_accesses},
        {"TLB fills", counters->tlb_fills},
        {"TLB flushes", counters->tlb_flushes},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(rows); i++) {
        g_string_append_printf(text, "%-40s %12" PRIu64 "\n", rows[i].name, rows[i].value);
    }
    g_string_append_printf(text, "%-40s %12.2f", "host instructions per guest instruction",
                           (double)counters->host_insns_generated /
                               (double)MAX(counters->guest_insns_translated, 1));
    return g_string_free(text, false);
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
    if (log_enabled(LOG_JIT_STATS)) {
        g_autofree char *counters = vcpu_describe_counters(vcpu);

        log_line("%s", counters);
    }
    if (counts_time(vcpu)) {
        clocks_observe_virtual(vcpu->icount.clocks, NULL, NULL);
    }
    address_space_observe_writes(vcpu->cpu->space, NULL, NULL);
    g_clear_pointer(&vcpu->cpu->cache, block_cache_free);
    arm_cpu_free(vcpu->cpu);
    g_array_unref(vcpu->changed_ram);
    pthread_cond_destroy(&vcpu->work_changed);
    pthread_cond_destroy(&vcpu->became_idle);
    g_free(vcpu);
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

void vcpu_enable_semihosting(Vcpu *vcpu, bool for_user_mode, VcpuSemihostingHook *hook,
                             void *opaque)
{
    vcpu->semihosting_hook = hook;
    vcpu->semihosting_hook_opaque = opaque;
    vcpu->cpu->debug.semihosting = true;
    vcpu->cpu->debug.semihosting_for_user = for_user_mode;
}

void vcpu_retry_semihosting(Vcpu *vcpu)
{
    pthread_cond_signal(&vcpu->work_changed);
}

void vcpu_enable_icount(Vcpu *vcpu, const IcountOptions *options, Clocks *clocks)
{
    icount_init(&vcpu->icount, options, clocks);
    clocks_observe_virtual(clocks, reconsider, vcpu);
    vcpu->cpu->tcg.counts_insns = true;
}

void vcpu_set_pilot(Vcpu *vcpu, const VcpuPilot *pilot, void *opaque)
{
    vcpu->pilot = pilot;
    vcpu->pilot_opaque = opaque;
}

void vcpu_kick(Vcpu *vcpu)
{
    reconsider(vcpu);
}

uint64_t vcpu_steps(const Vcpu *vcpu)
{
    return vcpu->steps;
}

void vcpu_set_steps(Vcpu *vcpu, uint64_t steps)
{
    vcpu->steps = steps;
}

void vcpu_realign(Vcpu *vcpu)
{
    icount_realign(&vcpu->icount);
}

IcountOptions *vcpu_pace(Vcpu *vcpu)
{
    return &vcpu->icount.options;
}

const Icount *vcpu_icount(const Vcpu *vcpu)
{
    return counts_time(vcpu) ? &vcpu->icount : NULL;
}

void vcpu_set_insn_count(Vcpu *vcpu, uint64_t insns)
{
    vcpu->icount.insns = insns;
}

ArmCpu *vcpu_cpu(Vcpu *vcpu)
{
    return vcpu->cpu;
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

void vcpu_repeat_spin(Vcpu *vcpu)
{
    if (vcpu->cpu->sleep == ARM_SPINNING) {
        vcpu->cpu->sleep = ARM_AWAKE;
    }
}

void vcpu_resume(Vcpu *vcpu)
{
    if (counts_time(vcpu)) {
        icount_resume(&vcpu->icount);
    }
    vcpu->may_run = true;
    vcpu->stepping = false;
    pthread_cond_signal(&vcpu->work_changed);
}

void vcpu_step(Vcpu *vcpu)
{
    vcpu_resume(vcpu);
    vcpu->stepping = true;
    if (!vcpu->pilot) {
        vcpu_repeat_spin(vcpu);
    }
}

void vcpu_request_pause(Vcpu *vcpu)
{
    vcpu->may_run = false;
    reconsider(vcpu);
}

void vcpu_pause(Vcpu *vcpu)
{
    vcpu_request_pause(vcpu);
    while (vcpu->busy) {
        device_lock_wait(&vcpu->became_idle);
    }
    if (counts_time(vcpu)) {
        icount_pause(&vcpu->icount);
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
