/* The small part of a machine's state: the CPU, the clocks and the date, the instruction count, the
 * random seed, every device, and which media are in the drives. It leaves out the large part: RAM,
 * the contents of the media, and the boot files. A replay's checkpoints are made from it.
 *
 * Call these functions on the main thread, within machine_freeze(). */
#ifndef STATE_SNAPSHOT_MACHINE_STATE_H
#define STATE_SNAPSHOT_MACHINE_STATE_H

#include "machine/machine.h"

/* The result is some tens of KiB, or NULL if the host is short of memory. Saving changes nothing
 * that the guest can see. */
GBytes *machine_state_save(Machine *machine);

/* False if a plug-in cannot save its state, which machine_state_save() then leaves out. */
bool machine_state_can_be_saved(Machine *machine, GError **error);

/* Restore a state that this process has saved. Restore RAM first: this drops the TLB and all
 * translated code, so RAM may have been overwritten without notifying the CPU. As a side effect, a
 * UART may ask its back end for input. */
void machine_state_restore(Machine *machine, GBytes *state);

/* The regions of RAM in the order of their addresses, as MemoryRegion pointers. */
GPtrArray *machine_state_list_ram(const Machine *machine);

#endif
