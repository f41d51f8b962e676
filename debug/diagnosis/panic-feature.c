/* The panic feature: detects a Linux panic, for -action panic=.
 *
 * The board has no device through which a kernel could report a panic. But code is translated just
 * before it first runs, and panic() never runs in a healthy kernel. So this feature finds the
 * address of panic() (see panic-finder.c) and waits for the translator to reach it. That costs the
 * running guest nothing, unlike a breakpoint or a check in generated code. */
#include <string.h>

#include "debug/common/cpu-print.h"
#include "machine/feature.h"
#include "panic-finder.h"
#include "target-arm/debug.h"
#include "util/lock.h"

/* The panic action must wait until the kernel has printed its report. panic() then ends in an
 * endless delay loop, which is recognised by sampling the CPU: the loop runs no new code and uses
 * little stack, whereas printing goes through many nested calls. */
#define SAMPLE_INTERVAL_NS   (NS_PER_SECOND / 200)
#define IDLE_SAMPLES_NEEDED  16   /* in a row that look like the delay loop */
#define MAX_SAMPLES          2000 /* after this many, the action is taken anyway */
#define MAX_DELAY_LOOP_STACK 256  /* bytes of stack in use since panic() was entered */

#define MAX_REASON_LENGTH 100

typedef struct PanicFeature {
    Feature feature;
    ArmCpu *cpu;
    Timer sample_timer;

    /* Only the vCPU thread uses these, except while the CPU is paused. */
    bool has_searched;
    uint32_t panic_address; /* of panic(); 0 if it is unknown or has been reached */
    bool has_new_code;      /* a block has been translated since the last sample */
    uint32_t stack_at_panic;
    char reason[MAX_REASON_LENGTH + 1];

    uint32_t hash_at_last_sample;
    uint32_t samples;
    uint32_t idle_samples;
} PanicFeature;

/* ---- The start of a panic ---- */

/* On entry to panic(), r0 points to its printf-style format. The text before the first '%' is kept
 * as the reason. */
static void read_reason(PanicFeature *self)
{
    uint32_t length = 0;
    char next = '\0';

    while (length < MAX_REASON_LENGTH &&
           arm_debug_peek(self->cpu, arm_read_register(self->cpu, 0) + length, &next, 1) &&
           g_ascii_isprint(next) && next != '%') {
        self->reason[length++] = next;
    }
    self->reason[length] = '\0';
    if (next == '%') {
        g_strlcat(self->reason, "...", sizeof self->reason);
    }
}

/* Another kernel may run next, so panic() must be searched for again. */
static void forget_kernel(PanicFeature *self)
{
    self->has_searched = false;
    self->panic_address = 0;
}

static void begin_panic(PanicFeature *self)
{
    self->panic_address = 0;
    self->stack_at_panic = arm_read_register(self->cpu, ARM_SP);
    self->samples = 0;
    self->idle_samples = 0;
    read_reason(self);
    machine_note_panic(self->feature.machine, self->reason);
    timer_arm_after(&self->sample_timer, SAMPLE_INTERVAL_NS);
}

/* Searches for panic() once the kernel proper runs. Boot loaders and Linux's decompressor run with
 * the MMU off or with virtual addresses equal to physical ones. So the first code whose two
 * addresses differ belongs to the unpacked kernel. */
static void search_if_kernel_is_mapped(PanicFeature *self, uint32_t pc)
{
    ArmMappingInfo mapping;

    if (arm_debug_translate(self->cpu, pc, &mapping) && mapping.physical != pc) {
        self->has_searched = true;
        self->panic_address = find_linux_panic(self->cpu);
    }
}

static void block_translated(void *opaque, const Translation *translation G_GNUC_UNUSED)
{
    PanicFeature *self = opaque;
    uint32_t pc = arm_read_interworking_pc(self->cpu);

    if (self->feature.machine->actions.panic == PANIC_UNWATCHED) {
        return;
    }
    self->has_new_code = true;
    if (!arm_mmu_is_on(self->cpu)) {
        forget_kernel(self);
        return;
    }
    if (!self->has_searched) {
        device_lock();
        search_if_kernel_is_mapped(self, pc);
        device_unlock();
    }
    if (self->panic_address && pc == self->panic_address) {
        device_lock();
        begin_panic(self);
        device_unlock();
    }
}

/* ---- Waiting for the end of the kernel's report ---- */

/* Takes one sample. It counts only if the registers have changed since the last one: on a busy host
 * the vCPU thread may not have run at all, and that must not be mistaken for the delay loop. */
static bool has_finished_report(PanicFeature *self)
{
    const ArmCpu *cpu = self->cpu;
    uint32_t hash = cpu_hash_registers(cpu, arm_read_interworking_pc(cpu));
    bool is_idle = !self->has_new_code &&
                   self->stack_at_panic - arm_read_register(cpu, ARM_SP) <= MAX_DELAY_LOOP_STACK &&
                   !chardevs_are_congested(self->feature.machine->chardevs);

    if (hash != self->hash_at_last_sample) {
        self->hash_at_last_sample = hash;
        self->has_new_code = false;
        self->samples++;
        self->idle_samples = is_idle ? self->idle_samples + 1 : 0;
    }
    return arm_sleep_state(cpu) == ARM_SPINNING || self->idle_samples >= IDLE_SAMPLES_NEEDED ||
           self->samples >= MAX_SAMPLES;
}

static void take_sample(void *opaque)
{
    PanicFeature *self = opaque;
    Machine *machine = self->feature.machine;

    if (!machine->is_panicking || machine->state != RUN_STATE_RUNNING) {
        return;
    }
    machine_freeze(machine);
    if (has_finished_report(self)) {
        machine_request_panic_action(machine);
    } else {
        timer_arm_after(&self->sample_timer, SAMPLE_INTERVAL_NS);
    }
    machine_thaw(machine);
}

/* ---- Hooks ---- */

static void notify(Feature *feature, MachineEvent event)
{
    PanicFeature *self = (PanicFeature *)feature;

    if (event == MACHINE_EVENT_RESET) {
        forget_kernel(self);
    } else if (event == MACHINE_EVENT_RESUME && feature->machine->is_panicking) {
        timer_arm_after(&self->sample_timer, SAMPLE_INTERVAL_NS);
    }
}

static bool watch_translator(Feature *feature, GError **error G_GNUC_UNUSED)
{
    PanicFeature *self = (PanicFeature *)feature;

    self->cpu = vcpu_cpu(feature->machine->vcpu);
    timer_init(&self->sample_timer, feature->machine->clocks, CLOCK_KIND_MONOTONIC, take_sample,
               self);
    block_cache_add_observer(arm_block_cache(self->cpu),
                             &(TcgObserver){.translated = block_translated, .opaque = self});
    return true;
}

static void after_load(Feature *feature)
{
    forget_kernel((PanicFeature *)feature);
}

static void detach(Feature *feature)
{
    PanicFeature *self = (PanicFeature *)feature;

    if (self->cpu) {
        block_cache_remove_observer(arm_block_cache(self->cpu), self);
        timer_cancel(&self->sample_timer);
    }
}

const FeatureType panic_feature = {
    .instance_size = sizeof(PanicFeature),
    .phases = {[PHASE_ATTACH] = watch_translator},
    .notify = notify,
    .after_load = after_load,
    .detach = detach,
};
