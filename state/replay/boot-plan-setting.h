/* The boot plan in a recording. A replay boots from this copy, so it needs no boot files, and is
 * not affected when a later release changes a built-in device tree. */
#ifndef STATE_REPLAY_BOOT_PLAN_SETTING_H
#define STATE_REPLAY_BOOT_PLAN_SETTING_H

#include "state/boot-record.h"
#include "writer.h"

/* The plan's value is too large for one entry, so there are usually several with this name. */
#define BOOT_PLAN_SETTING "boot"

void boot_plan_setting_write(Writer *writer, const BootPlan *plan);

/* To read the plan, first collect each of those entries into `value`, and then decode that.
 * Decoding appends to `boot->contents.segments`, whose segments keep a reference to `value`. */
bool boot_plan_setting_collect(GString *value, const Entry *entry, GError **error);
bool boot_plan_setting_decode(GBytes *value, SavedBoot *boot, GError **error);

#endif
