/* The state of the whole machine but for its bulk: the CPU, the clocks and the date, the
 * instruction count, the seed, every device, and which media are in the drives. RAM, the media's
 * bytes and the boot files are left out. Call these on the main thread, within machine_freeze(). */
#ifndef STATE_SNAPSHOT_MACHINE_STATE_H
#define STATE_SNAPSHOT_MACHINE_STATE_H

#include "machine/machine.h"

/* Some tens of KiB; NULL if memory is short. Saving changes nothing that the guest can see. */
GBytes *machine_state_save(Machine *machine);

/* False if a plug-in cannot save its state, which machine_state_save() then leaves out. */
bool machine_state_can_be_saved(Machine *machine, GError **error);

/* Put back what this process has saved; RAM comes first. This drops the TLB and all translations,
 * so RAM may have been changed behind the CPU's back. A UART asks its back end for input. */
void machine_state_restore(Machine *machine, GBytes *state);

/* The regions of RAM in the order of their addresses, as MemoryRegion pointers. */
GPtrArray *machine_state_list_ram(const Machine *machine);

#endif
