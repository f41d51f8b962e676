/* The timeout feature: -timeout ends a run that takes too long, and says where the guest was. */
#include "debug/common/cpu-print.h"
#include "debug/common/symbols-feature.h"
#include "machine/exit-status.h"
#include "machine/feature.h"
#include "util/error.h"

#define MAX_SECONDS 1e9

typedef struct TimeoutFeature {
    Feature feature;
    double seconds; /* 0 for no limit */
    bool has_timer;
    Timer timer;
} TimeoutFeature;

static bool parse_timeout(void *target, const char *value, GError **error)
{
    TimeoutFeature *self = target;
    char *end = NULL;

    self->seconds = g_ascii_strtod(value, &end);
    return (end != value && (!*end || g_str_equal(end, "s")) && self->seconds >= 0 &&
            self->seconds <= MAX_SECONDS) ||
           fail(error, "write a number of seconds, such as 30 or 0.5; 0 sets no limit");
}

static const char *describe_activity(const Machine *machine, const ArmCpu *cpu)
{
    if (machine->state != RUN_STATE_RUNNING) {
        return machine->state == RUN_STATE_SHUTDOWN ? "shut down" : "stopped";
    }
    return arm_sleep_state(cpu) == ARM_WAITING    ? "waiting for an interrupt"
           : arm_sleep_state(cpu) == ARM_SPINNING ? "in a branch to itself"
                                                  : "running";
}

static void timer_expired(void *opaque)
{
    TimeoutFeature *self = opaque;
    Machine *machine = self->feature.machine;
    const ArmCpu *cpu = vcpu_cpu(machine->vcpu);
    const SymbolTable *symbols = guest_symbols(machine);
    g_autoptr(GString) text = g_string_new(NULL);

    if (main_loop_is_quitting(machine->loop)) {
        return;
    }
    machine_freeze(machine);
    g_string_printf(text, "timed out after %g s; the guest was %s at PC ", self->seconds,
                    describe_activity(machine, cpu));
    symbols_append_address(symbols, arm_read_pc(cpu), text);
    g_string_append_printf(text, " in %s mode, with lr ", cpu_mode_name(arm_current_mode(cpu)));
    symbols_append_address(symbols, arm_read_register(cpu, ARM_LR) & ~1u, text);
    machine->exit_status = EXIT_STATUS_TIMEOUT;
    main_loop_request_exit(machine->loop, EXIT_CAUSE_TIMEOUT, text->str);
    machine_thaw(machine);
}

static bool start_timer(Feature *feature, GError **error G_GNUC_UNUSED)
{
    TimeoutFeature *self = (TimeoutFeature *)feature;

    self->has_timer = self->seconds > 0;
    if (self->has_timer) {
        timer_init(&self->timer, feature->machine->clocks, CLOCK_KIND_MONOTONIC, timer_expired,
                   self);
        timer_arm_after(&self->timer, (int64_t)(self->seconds * NS_PER_SECOND));
    }
    return true;
}

static void detach(Feature *feature)
{
    TimeoutFeature *self = (TimeoutFeature *)feature;

    if (self->has_timer) {
        timer_cancel(&self->timer);
    }
}

static const OptionSpec options[] = {
    {"-timeout", NULL, "SECONDS", "exit with 124 after this long, and say where the guest was",
     .parse = parse_timeout},
    {0},
};

const FeatureType timeout_feature = {
    .instance_size = sizeof(TimeoutFeature),
    .options = options,
    .phases = {[PHASE_START] = start_timer},
    .detach = detach,
};
