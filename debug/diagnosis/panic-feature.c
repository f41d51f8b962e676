/* Noticing a Linux panic, for -action panic=. The board has no device through which a kernel could
 * report one. But code is translated when it first runs, and panic() runs only once: its
 * translation is the signal, and generated code needs no check at all. */
#include <string.h>

#include "debug/common/cpu-print.h"
#include "machine/feature.h"
#include "panic-finder.h"
#include "target-arm/debug.h"
#include "util/lock.h"

/* The action waits until the kernel has printed its report and idles in panic()'s delay loop. That
 * loop runs no new code and needs little stack, unlike the calls that lead to a console. */
#define SAMPLE_INTERVAL_NS   (NS_PER_SECOND / 200)
#define IDLE_SAMPLES_NEEDED  16
#define MAX_SAMPLES          2000
#define MAX_DELAY_LOOP_STACK 256

#define MAX_REASON_LENGTH 100

typedef struct PanicFeature {
    Feature feature;
    ArmCpu *cpu;
    Timer sample_timer;

    /* The vCPU thread's, unless it is paused. */
    bool has_searched;
    uint32_t panic_address; /* 0 if there is none to wait for */
    bool has_new_code;
    uint32_t stack_at_panic;
    char reason[MAX_REASON_LENGTH + 1];

    uint32_t digest_at_last_sample;
    uint32_t samples;
    uint32_t idle_samples;
} PanicFeature;

/* ---- The start of a panic ---- */

/* panic()'s format string is in r0. Its text is kept up to the first conversion. */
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

static void forget_kernel(Feature *feature)
{
    PanicFeature *self = (PanicFeature *)feature;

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

/* Linux is entered with the MMU off. Boot loaders and its decompressor map memory one to one, so
 * the first code that runs at another address than its physical one is the finished kernel. */
static void search_once_mapped(PanicFeature *self, uint32_t pc)
{
    ArmMappingInfo mapping;

    if (arm_debug_translate(self->cpu, pc, &mapping) && mapping.physical != pc) {
        self->has_searched = true;
        self->panic_address = find_linux_panic(self->cpu);
    }
}

static void translated(void *opaque, G_GNUC_UNUSED const Translation *translation)
{
    PanicFeature *self = opaque;
    uint32_t pc = arm_read_interworking_pc(self->cpu);

    if (self->feature.machine->actions.panic == PANIC_UNWATCHED) {
        return;
    }
    self->has_new_code = true;
    if (!arm_mmu_is_on(self->cpu)) {
        forget_kernel(&self->feature);
        return;
    }
    if (!self->has_searched) {
        device_lock();
        search_once_mapped(self, pc);
        device_unlock();
    }
    if (self->panic_address && pc == self->panic_address) {
        device_lock();
        begin_panic(self);
        device_unlock();
    }
}

/* ---- Its end ---- */

/* A sample counts only if the CPU has moved, so that a busy host cannot cut the report short. */
static bool has_settled(PanicFeature *self)
{
    const ArmCpu *cpu = self->cpu;
    uint32_t digest = cpu_digest_registers(cpu, arm_read_interworking_pc(cpu));
    bool is_idle = !self->has_new_code &&
                   self->stack_at_panic - arm_read_register(cpu, ARM_SP) <= MAX_DELAY_LOOP_STACK &&
                   !chardevs_are_congested(self->feature.machine->chardevs);

    if (digest != self->digest_at_last_sample) {
        self->digest_at_last_sample = digest;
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
    if (has_settled(self)) {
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
        forget_kernel(feature);
    } else if (event == MACHINE_EVENT_RESUME && feature->machine->is_panicking) {
        timer_arm_after(&self->sample_timer, SAMPLE_INTERVAL_NS);
    }
}

static bool attach(Feature *feature, G_GNUC_UNUSED GError **error)
{
    PanicFeature *self = (PanicFeature *)feature;

    self->cpu = vcpu_cpu(feature->machine->vcpu);
    timer_init(&self->sample_timer, feature->machine->clocks, CLOCK_KIND_MONOTONIC, take_sample,
               self);
    block_cache_add_observer(arm_block_cache(self->cpu),
                             &(TcgObserver){.translated = translated, .opaque = self});
    return true;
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
    .phases = {[PHASE_ATTACH] = attach},
    .notify = notify,
    .after_load = forget_kernel,
    .detach = detach,
};
