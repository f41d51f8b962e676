/* The replay loop: run the CPU up to the next entry's step, let it idle up to the entry's time,
 * deliver the entry, and repeat. If the CPU misses that step or time, the replay has diverged. */
#include "player.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "host/entropy.h"
#include "machine/replay-hooks.h"
#include "target-arm/cpu.h"
#include "util/error.h"

struct Player {
    Machine *machine;
    Reader *reader;
    const char *path;
    const PlayerListener *listener;
    void *listener_opaque;
    uint64_t goal;    /* the step at which to halt, or NO_GOAL */
    GError *error;    /* why the replay cannot continue; NULL at a normal end */
    Timer halt_timer; /* makes the main thread call handle_halt() */
};

static uint64_t current_step(const Player *player)
{
    return replay_current_step(player->machine->vcpu);
}

static int64_t now_ns(const Player *player)
{
    return clocks_now_ns(player->machine->clocks, CLOCK_KIND_VIRTUAL);
}

static bool is_asleep(const Player *player)
{
    return arm_sleep_state(vcpu_cpu(player->machine->vcpu)) != ARM_AWAKE;
}

static void diverge(Player *player, const char *symptom)
{
    if (!player->error) {
        fail(&player->error,
             "the replay has diverged from the recording by step %" PRIu64 ": %s; use the same "
             "plug-ins and release of emu-arm as for the recording",
             current_step(player), symptom);
    }
    vcpu_kick(player->machine->vcpu);
}

static void refuse_entry(Player *player, const Entry *entry)
{
    fail(&player->error,
         "this release cannot use the entry of type %u at step %" PRIu64 "; try a newer emu-arm",
         entry->head.type, entry->head.step);
}

/* ---- Answers ---- */

const uint8_t *player_peek_answer(Player *player, const char *name, size_t min_length,
                                  size_t *length)
{
    const Entry *entry = reader_peek(player->reader);

    if (!entry) { /* the file was cut in the middle of a step */
        vcpu_kick(player->machine->vcpu);
        return NULL;
    }
    if (player->error || entry->head.type != ENTRY_ANSWER || !g_str_equal(entry->name, name) ||
        entry->head.step != current_step(player) || entry->head.time_ns != now_ns(player) ||
        entry->head.length < min_length) {
        player_reject_answer(player);
        return NULL;
    }
    *length = entry->head.length;
    return entry->data;
}

void player_take_answer(Player *player)
{
    reader_advance(player->reader);
}

void player_reject_answer(Player *player)
{
    diverge(player, "the guest makes another request of the host");
}

/* ---- Input ---- */

static bool admit_all(void *opaque G_GNUC_UNUSED)
{
    return true;
}

/* All live input is dropped. When a reset produces a new random seed, the recorded seed is
 * delivered in its place. */
static void replace_live_input(void *opaque, const InputEvent *event)
{
    Player *player = opaque;
    InputGate *gate = player->machine->gate;
    InputEvent seed = *event;

    if (event->kind == INPUT_ENTROPY &&
        (seed.data = player_peek_answer(player, input_gate_channel_name(gate, event->channel),
                                        ENTROPY_SEED_SIZE, &seed.length))) {
        input_gate_deliver(gate, &seed);
        player_take_answer(player);
    }
}

/* A device may consume answers while it receives the input, so the reader must advance first. That
 * invalidates `entry`, which is why the data is copied. */
static void deliver(Player *player, const Entry *entry)
{
    InputGate *gate = player->machine->gate;
    InputEvent event = {.kind = entry->head.type - ENTRY_FIRST_INPUT, .length = entry->head.length};

    if (!input_gate_find_channel(gate, entry->name, &event.channel) ||
        (event.kind == INPUT_RESET) != (event.channel == player->machine->reset_channel)) {
        refuse_entry(player, entry);
        return;
    }
    g_autofree uint8_t *data = memcpy(g_malloc(event.length + 1), entry->data, event.length);

    event.data = data;
    reader_advance(player->reader);
    input_gate_deliver(gate, &event);
}

static void change_shift(Player *player, const Entry *entry)
{
    uint32_t shift = UINT32_MAX;

    if (entry->head.length == sizeof shift) {
        memcpy(&shift, entry->data, sizeof shift);
    }
    if (shift > ICOUNT_MAX_SHIFT) {
        refuse_entry(player, entry);
        return;
    }
    icount_of(player->machine->vcpu)->options.shift = shift;
    reader_advance(player->reader);
}

/* ---- The CPU's replay hooks ---- */

/* The next entry if it is due, that is, stamped with the current step and time; otherwise NULL. */
static const Entry *due_entry(Player *player)
{
    const Entry *entry = reader_peek(player->reader);

    if (!entry || player->error || entry->head.type == ENTRY_ANSWER ||
        entry->head.step != current_step(player) || entry->head.time_ns != now_ns(player)) {
        return NULL;
    }
    if (entry->head.registers_crc &&
        entry->head.registers_crc != registers_checksum(player->machine->vcpu)) {
        diverge(player, "the registers differ");
        return NULL;
    }
    return entry;
}

/* Play the due entries, and return NULL once none is left. A due entry that cannot be played here
 * is returned instead: the recording's end, or a reset unless `may_reset`. Only the main thread may
 * reset the machine. */
static const Entry *play_due_entries(Player *player, bool may_reset)
{
    const Entry *entry = NULL;

    while ((entry = due_entry(player)) && entry->head.type != ENTRY_END &&
           (may_reset || entry->head.type != ENTRY_FIRST_INPUT + INPUT_RESET)) {
        if (entry_is_input(entry)) {
            deliver(player, entry);
            replay_sync_cpu(player->machine->vcpu);
        } else if (entry->head.type == ENTRY_SHIFT) {
            change_shift(player, entry);
        } else if (entry->head.type == ENTRY_CHECK) {
            reader_advance(player->reader);
        } else {
            refuse_entry(player, entry);
        }
    }
    return entry;
}

/* How many steps the CPU may run towards an entry that is not yet due; 0 if it has missed the
 * entry. For a sleeping CPU, 1 means that it may idle. An answer stamped with step N is consumed
 * during step N + 1, so that step has to run as well. */
static uint64_t steps_to(const Player *player, const EntryHead *next)
{
    uint64_t step = current_step(player);

    if (next->step < step || next->time_ns < now_ns(player)) {
        return 0;
    }
    if (is_asleep(player)) {
        return next->time_ns > now_ns(player);
    }
    return next->step - step + (next->type == ENTRY_ANSWER && next->step == step);
}

static bool is_at_goal(const Player *player, bool can_go_on)
{
    return current_step(player) == player->goal && (!is_asleep(player) || !can_go_on);
}

/* Call this after the due entries have been played. A budget of 0 steps means that the replay
 * cannot continue. */
static ReplayBudget plan_budget(Player *player)
{
    const Entry *next = reader_peek(player->reader);

    if (!next || player->error) {
        return (ReplayBudget){0};
    }
    ReplayBudget budget = {steps_to(player, &next->head), next->head.time_ns};

    if (budget.steps == 0) {
        diverge(player, is_asleep(player) ? "the guest sleeps when it should run"
                                          : "the guest runs at another time");
    }
    return budget;
}

static ReplayBudget before_run(void *opaque)
{
    Player *player = opaque;
    ReplayBudget budget = {0};

    if (!play_due_entries(player, false)) {
        budget = plan_budget(player);
    }
    if (!is_asleep(player)) {
        budget.steps = MIN(budget.steps, player->goal - current_step(player));
    }
    if (budget.steps == 0) {
        timer_arm(&player->halt_timer, 0);
    }
    return budget;
}

static bool skips_stop(void *opaque, VcpuStopReason reason)
{
    const Player *player = opaque;

    return player->listener->skips_stop(player->listener_opaque, reason);
}

/* Runs on the main thread after before_run() has halted the CPU. If the machine has been stopped in
 * the meantime there is nothing to do: the CPU will halt again when it is resumed. */
static void handle_halt(void *opaque)
{
    Player *player = opaque;
    Machine *machine = player->machine;

    machine_freeze(machine);
    if (machine_will_keep_running(machine)) {
        replay_sync_cpu(machine->vcpu);
        bool can_go_on = !play_due_entries(player, true) && plan_budget(player).steps > 0;
        bool at_goal = is_at_goal(player, can_go_on);

        if (at_goal || !can_go_on) {
            player->goal = NO_GOAL;
            player->listener->arrived(player->listener_opaque, at_goal);
        }
    }
    machine_thaw(machine);
}

/* ---- The end ---- */

static void exit_with_error(const Player *player, const GError *error, bool keep_open)
{
    g_autofree char *message = g_strdup_printf("%s: %s", player->path, error->message);

    if (keep_open) {
        fprintf(stderr, "emu-arm: %s\n", message);
        main_loop_fail(player->machine->loop);
    } else {
        main_loop_request_exit(player->machine->loop, EXIT_CAUSE_ERROR, message);
    }
}

void player_finish(Player *player, bool keep_open)
{
    const GError *error = player->error ? player->error : reader_damage(player->reader);
    const Entry *entry = reader_peek(player->reader);
    EndData end = {0};

    if (keep_open) {
        machine_request_debug_stop(player->machine, VCPU_STOP_REPLAY_END);
    }
    if (error) {
        exit_with_error(player, error, keep_open);
        return;
    }
    if (entry) {
        memcpy(&end, entry->data, MIN(entry->head.length, sizeof end));
    }
    if (keep_open || !end.by_guest) {
        fprintf(stderr, "emu-arm: %s: the recording %s at step %" PRIu64 "\n", player->path,
                entry ? "ends" : "was cut short", current_step(player));
    }
    if (!keep_open) {
        machine_request_exit(player->machine, end.exit_status);
    }
}

/* ---- Life cycle and position ---- */

Player *player_new(Machine *machine, Reader *reader, const char *path)
{
    static const InputTap tap = {.admits = admit_all, .pass = replace_live_input};
    Player *player = g_new(Player, 1);

    *player = (Player){.machine = machine, .reader = reader, .path = path, .goal = NO_GOAL};
    timer_init(&player->halt_timer, machine->clocks, CLOCK_KIND_MONOTONIC, handle_halt, player);
    input_gate_set_tap(machine->gate, &tap, player);
    return player;
}

void player_free(Player *player)
{
    timer_cancel(&player->halt_timer);
    input_gate_set_tap(player->machine->gate, NULL, NULL);
    g_clear_error(&player->error);
    g_free(player);
}

static bool is_early_input(const Entry *entry)
{
    return entry->head.type == ENTRY_FIRST_INPUT + INPUT_DATE ||
           entry->head.type == ENTRY_FIRST_INPUT + INPUT_MEDIUM;
}

bool player_attach(Player *player, const PlayerListener *listener, void *opaque, GError **error)
{
    static const ReplayHooks hooks = {.before_run = before_run, .skips_stop = skips_stop};
    const Entry *entry = NULL;

    player->listener = listener;
    player->listener_opaque = opaque;
    replay_set_hooks(player->machine->vcpu, &hooks, player);
    while ((entry = reader_peek(player->reader)) && is_early_input(entry) && !player->error) {
        deliver(player, entry);
    }
    if (!entry || entry->head.type != ENTRY_POWER_ON) {
        return fail(error, "it is damaged or cut short before the guest's start; copy it again");
    }
    reader_advance(player->reader);
    return true;
}

void player_catch_up(Player *player)
{
    replay_sync_cpu(player->machine->vcpu);
    play_due_entries(player, false);
}

void player_set_goal(Player *player, uint64_t step)
{
    player->goal = step;
    timer_cancel(&player->halt_timer);
}

PlayerPosition player_tell(const Player *player)
{
    return (PlayerPosition){reader_tell(player->reader), current_step(player),
                            icount_of(player->machine->vcpu)->options.shift};
}

void player_seek(Player *player, PlayerPosition position)
{
    g_clear_error(&player->error);
    reader_seek(player->reader, position.next_entry);
    replay_set_current_step(player->machine->vcpu, position.step);
    icount_of(player->machine->vcpu)->options.shift = position.shift;
}
