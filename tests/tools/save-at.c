/* A version of the emulator that saves a snapshot at a chosen moment and exits. It needs -icount.
 *
 *     save-at FILE TIME_NS CONDITION OPTION...
 *
 * From the virtual time TIME_NS on, it waits for CONDITION. That is either "now" or
 * DEVICE/FIELD=VALUE, as in sd-card/state=6. The options are the emulator's usual ones. */
#include <stdio.h>
#include <stdlib.h>

#include "../support/machine-rig.h"
#include "state/snapshot/snapshot.h"

#define OWN_ARGUMENTS 3
#define POLL_NS       1201 /* a prime, so that polls do not keep step with a loop of the guest */

typedef struct Watch {
    Machine *machine;
    Timer timer;
    const Device *device; /* NULL for no condition */
    const StateField *field;
    uint64_t value;
} Watch;

static void poll_condition(void *opaque)
{
    Watch *watch = opaque;

    if (!watch->device || state_field_get(watch->device, watch->field, 0) == watch->value) {
        machine_request_stop(watch->machine);
    } else {
        timer_arm_after(&watch->timer, POLL_NS);
    }
}

static void set_condition(Watch *watch, const char *condition)
{
    g_auto(GStrv) words = g_strsplit_set(condition, "/=", 3);

    if (g_strv_length(words) == 3) {
        watch->device = board_find_device(watch->machine->board, words[0]);
        watch->field = watch->device->type->state;
        while (!g_str_equal(watch->field->name, words[1])) {
            watch->field++;
        }
        watch->value = strtoull(words[2], NULL, 0);
    }
}

static void run_and_save(Machine *machine, char **argv)
{
    Watch watch = {.machine = machine};
    GError *error = NULL;

    machine_launch(machine, &error);
    g_assert_no_error(error);
    set_condition(&watch, argv[3]);
    timer_init(&watch.timer, machine->clocks, CLOCK_KIND_VIRTUAL, poll_condition, &watch);
    timer_arm(&watch.timer, MAX(strtoll(argv[2], NULL, 0),
                                clocks_now_ns(machine->clocks, CLOCK_KIND_VIRTUAL) + 1));
    machine_start(machine);
    while (machine->state == RUN_STATE_RUNNING && main_loop_turn(machine->loop, true)) {
    }
    if (machine->state != RUN_STATE_PAUSED) {
        g_error("the guest ended before %s", argv[3]);
    }
    machine_finish(machine);
    snapshot_save(machine, argv[1], &error);
    g_assert_no_error(error);
    chardevs_drain(machine->chardevs);
}

int main(int argc, char **argv)
{
    GError *error = NULL;

    g_assert(argc > OWN_ARGUMENTS);
    g_autoptr(MachineRig) rig = machine_rig_new(argv + OWN_ARGUMENTS, &error);

    g_assert_no_error(error);
    rig->options.start_paused = true;
    machine_rig_build(rig, &error);
    g_assert_no_error(error);
    run_and_save(rig->machine, argv);
    return EXIT_SUCCESS;
}
