/* The vCPU thread: start, stop, halt and wake. */
#include "cpus.h"

#include <inttypes.h>
#include <signal.h>

#include "cpu-exec.h"
#include "host/error.h"
#include "host/lock.h"
#include "host/log.h"

typedef struct RamRange {
    uint32_t offset;
    uint32_t length;
} RamRange;

/* Everything but `wanted_back` is guarded by the device lock. */
struct Vcpu {
    ArmCpu *cpu;
    pthread_t thread;
    pthread_cond_t work_changed;
    pthread_cond_t left_guest;
    atomic_bool wanted_back;
    bool has_thread;
    bool may_run;
    bool in_guest;
    bool must_quit;
    GArray *changed_ram; /* RamRanges that the block cache has yet to hear of */
    VcpuSleepHook *sleep_hook;
    void *sleep_hook_opaque;
};

static void call_back_from_guest(Vcpu *vcpu)
{
    atomic_store(&vcpu->wanted_back, true);
    tcg_request_exit(&vcpu->cpu->tcg);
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
    call_back_from_guest(vcpu);
    pthread_cond_signal(&vcpu->work_changed);
}

static void forget_changed_code(Vcpu *vcpu)
{
    for (uint32_t i = 0; i < vcpu->changed_ram->len; i++) {
        const RamRange *range = &g_array_index(vcpu->changed_ram, RamRange, i);

        block_cache_invalidate(vcpu->cpu->cache, range->offset, range->length);
    }
    g_array_set_size(vcpu->changed_ram, 0);
}

static void run_guest(Vcpu *vcpu)
{
    atomic_store(&vcpu->wanted_back, false);
    vcpu->in_guest = true;
    device_unlock();
    cpu_exec(vcpu->cpu, &vcpu->wanted_back);
    device_lock();
    vcpu->in_guest = false;
    pthread_cond_broadcast(&vcpu->left_guest);
}

static void sleep_until_changed(Vcpu *vcpu)
{
    uint32_t waking = arm_waking_lines(vcpu->cpu);

    if (vcpu->sleep_hook) {
        vcpu->sleep_hook(vcpu->sleep_hook_opaque, (waking & PSR_MASK_IRQ ? VCPU_LINE_IRQ : 0) |
                                                      (waking & PSR_MASK_FIQ ? VCPU_LINE_FIQ : 0));
    }
    device_lock_wait(&vcpu->work_changed);
}

static void *vcpu_thread(void *opaque)
{
    Vcpu *vcpu = opaque;
    ArmCpu *cpu = vcpu->cpu;

    device_lock();
    while (!vcpu->must_quit) {
        forget_changed_code(vcpu);
        if (!vcpu->may_run) {
            device_lock_wait(&vcpu->work_changed);
        } else if (cpu->sleep != ARM_AWAKE && !(atomic_load(&cpu->lines) & arm_waking_lines(cpu))) {
            sleep_until_changed(vcpu);
        } else {
            cpu->sleep = ARM_AWAKE;
            run_guest(vcpu);
        }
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
    pthread_cond_init(&vcpu->left_guest, NULL);
    cpu->cache = block_cache_new(&cpu->tcg, address_space_ram_pool(space), options, error);
    if (!cpu->cache || !start_thread(vcpu, error)) {
        vcpu_free(vcpu);
        return NULL;
    }
    arm_cpu_reset(cpu);
    address_space_observe_writes(space, note_changed_ram, vcpu);
    return vcpu;
}

static void log_counters(const TcgCounters *counters)
{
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
        log_line("%-40s %12" PRIu64, rows[i].name, rows[i].value);
    }
    log_line("%-40s %12.2f", "host instructions per guest instruction",
             (double)counters->host_insns_generated /
                 (double)MAX(counters->guest_insns_translated, 1));
}

void vcpu_free(Vcpu *vcpu)
{
    if (vcpu->has_thread) {
        vcpu->must_quit = true;
        vcpu_request_pause(vcpu);
        pthread_cond_signal(&vcpu->work_changed);
        device_unlock();
        pthread_join(vcpu->thread, NULL);
        device_lock();
    }
    if (log_enabled(LOG_JIT_STATS)) {
        log_counters(&vcpu->cpu->tcg.counters);
    }
    address_space_observe_writes(vcpu->cpu->space, NULL, NULL);
    g_clear_pointer(&vcpu->cpu->cache, block_cache_free);
    arm_cpu_free(vcpu->cpu);
    g_array_unref(vcpu->changed_ram);
    pthread_cond_destroy(&vcpu->work_changed);
    pthread_cond_destroy(&vcpu->left_guest);
    g_free(vcpu);
}

void vcpu_set_sleep_hook(Vcpu *vcpu, VcpuSleepHook *hook, void *opaque)
{
    vcpu->sleep_hook = hook;
    vcpu->sleep_hook_opaque = opaque;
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

void vcpu_resume(Vcpu *vcpu)
{
    vcpu->may_run = true;
    pthread_cond_signal(&vcpu->work_changed);
}

void vcpu_request_pause(Vcpu *vcpu)
{
    vcpu->may_run = false;
    call_back_from_guest(vcpu);
}

void vcpu_pause(Vcpu *vcpu)
{
    vcpu_request_pause(vcpu);
    while (vcpu->in_guest) {
        device_lock_wait(&vcpu->left_guest);
    }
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
