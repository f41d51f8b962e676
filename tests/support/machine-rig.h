/* A whole machine, with its CPU and every feature, built from a command line inside a test's own
 * process. For a board without a CPU, see rig.h. */
#ifndef TESTS_SUPPORT_MACHINE_RIG_H
#define TESTS_SUPPORT_MACHINE_RIG_H

#include "machine/feature.h"

typedef struct MachineRig {
    Options options; /* the test may change these before it builds the machine */
    MachineConfig config;
    Feature **features; /* NULL once the machine has taken them over */
    MainLoop *loop;
    Clocks *clocks;
    InputGate *gate;
    Chardevs *chardevs;
    Machine *machine; /* NULL until machine_rig_build() */
} MachineRig;

/* Parses `argv`, which starts with the program's name and ends with NULL. The strings must outlive
 * the rig. The device lock is held until the rig is freed, so there can be only one rig at a time.
 */
MachineRig *machine_rig_new(char **argv, GError **error);

/* The machine is reset and stopped. It has not been launched. */
bool machine_rig_build(MachineRig *rig, GError **error);

void machine_rig_free(MachineRig *rig);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(MachineRig, machine_rig_free)

#endif
