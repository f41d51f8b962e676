/* The CPU never really runs backwards. To reach an earlier step, a checkpoint before it is restored
 * and the replay runs forwards from there.
 *
 * To find the most recent hit of a breakpoint or watchpoint, the interval just before the current
 * step is replayed and its last hit is noted. If it has none, a longer interval before that one is
 * tried, and so on. From step 100,000, for example, the intervals are about [95,904, 100,000), then
 * [63,136, 95,904), then [0, 63,136). */
#include "time-travel.h"

#include "machine/replay-hooks.h"
#include "target-arm/debug.h"
#include "util/error.h"

/* Measured in host time and not in steps, so that the user's wait is the same with the JIT and with
 * the interpreter. */
#define CHECKPOINT_PERIOD_NS (NS_PER_SECOND / 20)

/* One reverse step is usually followed by another, so an extra checkpoint is taken this many steps
 * before the target. */
#define NEAR_STEPS UINT64_C(20000)

/* Each hit is slow to handle, and a breakpoint in a loop has many, so the first interval is
 * short. */
#define FIRST_INTERVAL_STEPS UINT64_C(4096)
#define INTERVAL_GROWTH      8

typedef enum Phase {
    PHASE_NONE,        /* the replay runs normally */
    PHASE_TO_INTERVAL, /* running to the start of the interval to search */
    PHASE_IN_INTERVAL, /* running through the interval and noting hits */
    PHASE_TO_TARGET,   /* running to the step at which the machine will stop */
} Phase;

typedef struct Search {
    bool single_step;
    uint64_t start, end; /* the interval that is being searched, in steps */
    uint64_t length;     /* of the next interval */
    bool has_hit;
    uint64_t hit_step; /* where to stop for the last hit */
    VcpuStopReason hit_reason;
    Watchpoint watchpoint;
} Search;

struct TimeTravel {
    Machine *machine;
    ArmCpu *cpu;
    Player *player;
    Checkpoints *checkpoints;
    bool expects_debugger;

    bool takes_checkpoints;
    Timer checkpoint_timer;
    int64_t until_checkpoint_ns; /* the timer's remaining time while the machine is stopped */
    uint64_t step_at_last_tick;

    Phase phase;
    uint64_t target;       /* the step that the current phase runs to */
    VcpuStopReason reason; /* reported to the debugger at the target */
    Search search;
    bool was_aligned; /* -icount align=on, which is suspended while travelling */

    /* The debugger's breakpoints and watchpoints while travelling. They are installed in the CPU
     * only during PHASE_IN_INTERVAL. */
    GArray *breakpoints;
    GArray *watchpoints;
};

static uint64_t current_step(const TimeTravel *self)
{
    return replay_current_step(self->machine->vcpu);
}

/* ---- Checkpoints as the replay runs ---- */

static void arm_checkpoint_timer(TimeTravel *self, int64_t delay_ns)
{
    if (self->takes_checkpoints) {
        timer_arm_after(&self->checkpoint_timer, delay_ns);
    }
}

/* No checkpoint is taken if the steps since the previous tick already contain one, as they do when
 * they are replayed for a second time. */
static void take_checkpoint_if_due(void *opaque)
{
    TimeTravel *self = opaque;

    machine_freeze(self->machine);
    if (checkpoints_at_or_before(self->checkpoints, current_step(self)) <=
        self->step_at_last_tick) {
        checkpoints_take(self->checkpoints);
    }
    self->step_at_last_tick = current_step(self);
    arm_checkpoint_timer(self, CHECKPOINT_PERIOD_NS);
    machine_thaw(self->machine);
}

static void take_first_checkpoint(TimeTravel *self)
{
    if (checkpoints_count(self->checkpoints) == 0) {
        checkpoints_take(self->checkpoints);
    }
}

/* ---- Going to a step ---- */

static void install_debug_points(const TimeTravel *self)
{
    for (guint i = 0; i < self->breakpoints->len; i++) {
        arm_add_breakpoint(self->cpu, g_array_index(self->breakpoints, uint32_t, i));
    }
    for (guint i = 0; i < self->watchpoints->len; i++) {
        arm_add_watchpoint(self->cpu, g_array_index(self->watchpoints, Watchpoint, i));
    }
}

static void begin_travel(TimeTravel *self)
{
    IcountOptions *icount = &icount_of(self->machine->vcpu)->options;

    self->takes_checkpoints = true;
    self->breakpoints = arm_copy_breakpoints(self->cpu);
    self->watchpoints = arm_copy_watchpoints(self->cpu);
    arm_remove_all_debug_points(self->cpu);
    self->was_aligned = icount->align;
    icount->align = false;
    input_gate_mute_output(self->machine->gate, true);
}

static void end_travel(TimeTravel *self)
{
    arm_remove_all_debug_points(self->cpu);
    install_debug_points(self);
    g_clear_pointer(&self->breakpoints, g_array_unref);
    g_clear_pointer(&self->watchpoints, g_array_unref);
    icount_of(self->machine->vcpu)->options.align = self->was_aligned;
    icount_realign(icount_of(self->machine->vcpu));
    input_gate_mute_output(self->machine->gate, false);
    player_set_goal(self->player, NO_GOAL);
    self->phase = PHASE_NONE;
}

/* Enter `phase` and run to `target`, from a checkpoint if that is necessary or quicker. A distant
 * target is approached in two stages, so that arrived() can take a checkpoint NEAR_STEPS before it.
 * The intervals of a reverse-continue do not need that checkpoint. */
static void run_to(TimeTravel *self, Phase phase, uint64_t target)
{
    uint64_t checkpoint = checkpoints_at_or_before(self->checkpoints, target);

    if (current_step(self) > target || current_step(self) < checkpoint) {
        checkpoints_restore(self->checkpoints, target);
        self->step_at_last_tick = checkpoint;
        self->until_checkpoint_ns = CHECKPOINT_PERIOD_NS;
    }
    bool stops_short = (phase == PHASE_TO_TARGET || self->search.single_step) &&
                       target - current_step(self) > 2 * NEAR_STEPS;

    self->phase = phase;
    self->target = target;
    player_set_goal(self->player, stops_short ? target - NEAR_STEPS : target);
}

static void stop_at(TimeTravel *self, uint64_t target, VcpuStopReason reason)
{
    self->reason = reason;
    run_to(self, PHASE_TO_TARGET, target);
}

/* ---- Searching backwards ---- */

/* Search the interval that ends at `end`. It starts at a checkpoint if it contains one, so that no
 * steps are replayed just to reach its start. */
static void search_before(TimeTravel *self, uint64_t end)
{
    Search *search = &self->search;
    uint64_t start = end - MIN(search->length, end);
    uint64_t checkpoint = checkpoints_at_or_after(self->checkpoints, start);

    search->start = checkpoint < end ? checkpoint : start;
    search->end = end;
    search->length = MIN(search->length, UINT64_MAX / INTERVAL_GROWTH) * INTERVAL_GROWTH;
    run_to(self, PHASE_TO_INTERVAL, search->start);
}

/* A watchpoint stops the CPU just before it would pass the access. Going backwards, that is the
 * step after the access; GDB then steps back over the access by itself. */
static bool note_hit(void *opaque, VcpuStopReason reason)
{
    TimeTravel *self = opaque;
    Search *search = &self->search;

    if (self->phase != PHASE_IN_INTERVAL) {
        return false;
    }
    search->has_hit = true;
    search->hit_step = current_step(self) + (reason == VCPU_STOP_WATCHPOINT);
    search->hit_reason = reason;
    search->watchpoint = arm_watchpoint_hit(self->cpu);
    return true;
}

static void finish_interval(TimeTravel *self)
{
    const Search *search = &self->search;

    arm_remove_all_debug_points(self->cpu);
    if (search->has_hit) {
        arm_set_watchpoint_hit(self->cpu, search->watchpoint);
        stop_at(self, search->hit_step, search->hit_reason);
    } else if (search->single_step) {
        stop_at(self, search->start, VCPU_STOP_STEP);
    } else if (search->start == 0) {
        stop_at(self, 0, VCPU_STOP_REPLAY_BEGIN);
    } else {
        search_before(self, search->start);
    }
}

static void arrived(void *opaque, bool at_goal)
{
    TimeTravel *self = opaque;

    if (!at_goal) {
        player_finish(self->player, self->phase != PHASE_NONE || self->expects_debugger ||
                                        self->machine->actions.no_shutdown);
    } else if (self->phase == PHASE_IN_INTERVAL) {
        finish_interval(self);
    } else if (current_step(self) < self->target) {
        checkpoints_take(self->checkpoints);
        player_set_goal(self->player, self->target);
    } else if (self->phase == PHASE_TO_INTERVAL) {
        install_debug_points(self);
        self->phase = PHASE_IN_INTERVAL;
        player_set_goal(self->player, self->search.end);
    } else {
        machine_request_debug_stop(self->machine, self->reason);
    }
}

const PlayerListener time_travel_listener = {.arrived = arrived, .skips_stop = note_hit};

bool time_travel_is_possible(TimeTravel *self, GError **error)
{
    take_first_checkpoint(self);
    return checkpoints_count(self->checkpoints) > 0 ||
           fail(error, "there was not enough memory for the first checkpoint; check `ulimit -v`");
}

void time_travel_reverse(TimeTravel *self, bool single_step)
{
    uint64_t here = current_step(self);

    begin_travel(self);
    self->search =
        (Search){.single_step = single_step, .length = single_step ? 1 : FIRST_INTERVAL_STEPS};
    if (here == 0 || (!single_step && self->breakpoints->len + self->watchpoints->len == 0)) {
        stop_at(self, 0, VCPU_STOP_REPLAY_BEGIN);
    } else if (single_step && self->watchpoints->len == 0) {
        stop_at(self, here - 1, VCPU_STOP_STEP);
    } else {
        search_before(self, here);
    }
    machine_start(self->machine);
}

void time_travel_seek(TimeTravel *self, uint64_t step)
{
    begin_travel(self);
    stop_at(self, step, VCPU_STOP_STEP);
    machine_start(self->machine);
}

/* ---- Life cycle ---- */

/* The CPU is paused at both events. Stopping the machine, for example with Ctrl-C in GDB, ends the
 * travel at whatever step it has reached. */
void time_travel_notify(TimeTravel *self, MachineEvent event)
{
    Timer *timer = &self->checkpoint_timer;

    if (event == MACHINE_EVENT_RESUME) {
        take_first_checkpoint(self);
        arm_checkpoint_timer(self, self->until_checkpoint_ns);
    } else if (event == MACHINE_EVENT_STOP) {
        if (timer_is_armed(timer)) {
            self->until_checkpoint_ns =
                timer->deadline_ns - clocks_now_ns(self->machine->clocks, CLOCK_KIND_MONOTONIC);
        }
        timer_cancel(timer);
        if (self->phase != PHASE_NONE) {
            end_travel(self);
        }
    }
}

void time_travel_expect_debugger(TimeTravel *self, bool expected)
{
    self->expects_debugger = expected;
    self->takes_checkpoints |= expected;
}

const Checkpoints *time_travel_checkpoints(const TimeTravel *self)
{
    return self->checkpoints;
}

TimeTravel *time_travel_new(Machine *machine, Player *player, uint64_t memory_limit)
{
    TimeTravel *self = g_new(TimeTravel, 1);

    *self = (TimeTravel){.machine = machine,
                         .cpu = vcpu_cpu(machine->vcpu),
                         .player = player,
                         .checkpoints = checkpoints_new(machine, player, memory_limit),
                         .until_checkpoint_ns = CHECKPOINT_PERIOD_NS};
    timer_init(&self->checkpoint_timer, machine->clocks, CLOCK_KIND_MONOTONIC,
               take_checkpoint_if_due, self);
    return self;
}

void time_travel_free(TimeTravel *self)
{
    if (self->phase != PHASE_NONE) {
        end_travel(self);
    }
    timer_cancel(&self->checkpoint_timer);
    checkpoints_free(self->checkpoints);
    g_free(self);
}
