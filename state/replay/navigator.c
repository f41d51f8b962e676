/* Nothing runs backwards. To reach an earlier step, restore a checkpoint and run forwards. To find
 * the last breakpoint or watchpoint, run through ever earlier stretches and note where they hit. */
#include "navigator.h"

#include "target-arm/debug.h"
#include "util/error.h"

/* In the host's time, since that is what a user waits for, whichever the back end. */
#define CHECKPOINT_INTERVAL_NS (NS_PER_SECOND / 20)

/* One step back tends to follow another, so a checkpoint is left this far before each. */
#define NEAR_STEPS UINT64_C(20000)

/* Each hit is slow, and a breakpoint in a loop has many, so a search begins with a short stretch.
 */
#define FIRST_STRETCH  UINT64_C(4096)
#define STRETCH_GROWTH 8

typedef enum Phase {
    PHASE_NONE,
    PHASE_TO_STRETCH, /* on the way to its start */
    PHASE_IN_STRETCH,
    PHASE_TO_TARGET,
} Phase;

typedef struct Search {
    bool just_one;
    uint64_t start, end; /* of the stretch */
    uint64_t length;     /* of the next */
    bool has_hit;
    uint64_t hit_step; /* where to stop for the last hit */
    VcpuStopReason hit_reason;
    Watchpoint watchpoint;
} Search;

struct Navigator {
    Machine *machine;
    ArmCpu *cpu;
    Player *player;
    Checkpoints *checkpoints;
    bool expects_debugger;

    bool takes_checkpoints;
    Timer checkpoint_timer;
    int64_t until_checkpoint_ns; /* while the machine is stopped */
    uint64_t step_at_last_tick;

    Phase phase;
    uint64_t target;
    VcpuStopReason reason; /* to give at the target */
    Search search;
    bool was_aligned;

    /* The debugger's points. Under way, the CPU has them only within a stretch. */
    GArray *breakpoints;
    GArray *watchpoints;
};

static uint64_t current_step(const Navigator *self)
{
    return vcpu_steps(self->machine->vcpu);
}

/* ---- Checkpoints as the replay runs ---- */

static void arm_checkpoint_timer(Navigator *self, int64_t delay_ns)
{
    if (self->takes_checkpoints) {
        timer_arm_after(&self->checkpoint_timer, delay_ns);
    }
}

/* A stretch that is run again has its checkpoints already. */
static void take_checkpoint_if_due(void *opaque)
{
    Navigator *self = opaque;

    machine_freeze(self->machine);
    if (checkpoints_last_until(self->checkpoints, current_step(self)) <= self->step_at_last_tick) {
        checkpoints_take(self->checkpoints);
    }
    self->step_at_last_tick = current_step(self);
    arm_checkpoint_timer(self, CHECKPOINT_INTERVAL_NS);
    machine_thaw(self->machine);
}

static void take_first_checkpoint(Navigator *self)
{
    if (checkpoints_count(self->checkpoints) == 0) {
        checkpoints_take(self->checkpoints);
    }
}

/* ---- Journeys ---- */

static void show_points(const Navigator *self)
{
    for (guint i = 0; i < self->breakpoints->len; i++) {
        arm_add_breakpoint(self->cpu, g_array_index(self->breakpoints, uint32_t, i));
    }
    for (guint i = 0; i < self->watchpoints->len; i++) {
        arm_add_watchpoint(self->cpu, g_array_index(self->watchpoints, Watchpoint, i));
    }
}

static void begin_journey(Navigator *self)
{
    IcountOptions *pace = vcpu_pace(self->machine->vcpu);

    self->takes_checkpoints = true;
    self->breakpoints = g_array_copy(self->cpu->debug.breakpoints);
    self->watchpoints = g_array_copy(self->cpu->debug.watchpoints);
    arm_remove_all_debug_points(self->cpu);
    self->was_aligned = pace->align;
    pace->align = false;
    input_gate_mute_output(self->machine->gate, true);
}

static void end_journey(Navigator *self)
{
    arm_remove_all_debug_points(self->cpu);
    show_points(self);
    g_clear_pointer(&self->breakpoints, g_array_unref);
    g_clear_pointer(&self->watchpoints, g_array_unref);
    vcpu_pace(self->machine->vcpu)->align = self->was_aligned;
    vcpu_realign(self->machine->vcpu);
    input_gate_mute_output(self->machine->gate, false);
    player_set_goal(self->player, NO_GOAL);
    self->phase = PHASE_NONE;
}

/* All but a long search come near their target first. */
static void head_for(Navigator *self, Phase phase, uint64_t target)
{
    uint64_t checkpoint = checkpoints_last_until(self->checkpoints, target);

    if (current_step(self) > target || current_step(self) < checkpoint) {
        checkpoints_restore(self->checkpoints, target);
        self->step_at_last_tick = checkpoint;
        self->until_checkpoint_ns = CHECKPOINT_INTERVAL_NS;
    }
    bool comes_near = (phase == PHASE_TO_TARGET || self->search.just_one) &&
                      target - current_step(self) > 2 * NEAR_STEPS;

    self->phase = phase;
    self->target = target;
    player_set_goal(self->player, comes_near ? target - NEAR_STEPS : target);
}

static void stop_at(Navigator *self, uint64_t target, VcpuStopReason reason)
{
    self->reason = reason;
    head_for(self, PHASE_TO_TARGET, target);
}

/* ---- Searching backwards ---- */

/* A stretch starts at a checkpoint if it can, so that nothing is run in vain. */
static void search_before(Navigator *self, uint64_t end)
{
    Search *search = &self->search;
    uint64_t start = end - MIN(search->length, end);
    uint64_t checkpoint = checkpoints_first_from(self->checkpoints, start);

    search->start = checkpoint < end ? checkpoint : start;
    search->end = end;
    search->length = MIN(search->length, UINT64_MAX / STRETCH_GROWTH) * STRETCH_GROWTH;
    head_for(self, PHASE_TO_STRETCH, search->start);
}

/* A watchpoint stops the CPU on the near side of its access, which going backwards is after it.
 * GDB then steps over the access by itself. */
static bool note_hit(void *opaque, VcpuStopReason reason)
{
    Navigator *self = opaque;
    Search *search = &self->search;

    if (self->phase != PHASE_IN_STRETCH) {
        return false;
    }
    search->has_hit = true;
    search->hit_step = current_step(self) + (reason == VCPU_STOP_WATCHPOINT);
    search->hit_reason = reason;
    search->watchpoint = self->cpu->debug.hit;
    return true;
}

static void finish_stretch(Navigator *self)
{
    const Search *search = &self->search;

    arm_remove_all_debug_points(self->cpu);
    if (search->has_hit) {
        self->cpu->debug.hit = search->watchpoint;
        stop_at(self, search->hit_step, search->hit_reason);
    } else if (search->just_one) {
        stop_at(self, search->start, VCPU_STOP_STEP);
    } else if (search->start == 0) {
        stop_at(self, 0, VCPU_STOP_REPLAY_BEGIN);
    } else {
        search_before(self, search->start);
    }
}

static void arrived(void *opaque, bool at_goal)
{
    Navigator *self = opaque;

    if (!at_goal) {
        player_conclude(self->player, self->phase != PHASE_NONE || self->expects_debugger ||
                                          self->machine->options->no_shutdown);
    } else if (self->phase == PHASE_IN_STRETCH) {
        finish_stretch(self);
    } else if (current_step(self) < self->target) {
        checkpoints_take(self->checkpoints);
        player_set_goal(self->player, self->target);
    } else if (self->phase == PHASE_TO_STRETCH) {
        show_points(self);
        self->phase = PHASE_IN_STRETCH;
        player_set_goal(self->player, self->search.end);
    } else {
        machine_request_debug_stop(self->machine, self->reason);
    }
}

const PlayerListener navigator_listener = {arrived, note_hit};

bool navigator_can_travel(Navigator *self, GError **error)
{
    take_first_checkpoint(self);
    return checkpoints_count(self->checkpoints) > 0 ||
           fail(error, "there was not enough memory for the first checkpoint; check `ulimit -v`");
}

void navigator_reverse(Navigator *self, bool just_one)
{
    uint64_t here = current_step(self);

    begin_journey(self);
    self->search = (Search){.just_one = just_one, .length = just_one ? 1 : FIRST_STRETCH};
    if (here == 0 || (!just_one && self->breakpoints->len + self->watchpoints->len == 0)) {
        stop_at(self, 0, VCPU_STOP_REPLAY_BEGIN);
    } else if (just_one && self->watchpoints->len == 0) {
        stop_at(self, here - 1, VCPU_STOP_STEP);
    } else {
        search_before(self, here);
    }
    machine_start(self->machine);
}

void navigator_seek(Navigator *self, uint64_t step)
{
    begin_journey(self);
    stop_at(self, step, VCPU_STOP_STEP);
    machine_start(self->machine);
}

/* ---- Life cycle ---- */

/* The CPU is paused at both events. A journey ends wherever the machine is stopped. */
void navigator_notify(Navigator *self, MachineEvent event)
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
            end_journey(self);
        }
    }
}

void navigator_expect_debugger(Navigator *self, bool expected)
{
    self->expects_debugger = expected;
    self->takes_checkpoints |= expected;
}

const Checkpoints *navigator_checkpoints(const Navigator *self)
{
    return self->checkpoints;
}

Navigator *navigator_new(Machine *machine, Player *player, uint64_t memory_limit)
{
    Navigator *self = g_new(Navigator, 1);

    *self = (Navigator){.machine = machine,
                        .cpu = vcpu_cpu(machine->vcpu),
                        .player = player,
                        .checkpoints = checkpoints_new(machine, player, memory_limit),
                        .until_checkpoint_ns = CHECKPOINT_INTERVAL_NS};
    timer_init(&self->checkpoint_timer, machine->clocks, CLOCK_KIND_MONOTONIC,
               take_checkpoint_if_due, self);
    return self;
}

void navigator_free(Navigator *self)
{
    if (self->phase != PHASE_NONE) {
        end_journey(self);
    }
    timer_cancel(&self->checkpoint_timer);
    checkpoints_free(self->checkpoints);
    g_free(self);
}
