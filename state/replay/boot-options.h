/* The options that say what to boot, as settings of a recording: -kernel, -initrd, -dtb, -append
 * and -loadvm. They are stored only so that a replay can refuse a command line that contradicts
 * them. Of a file, only the size and the checksum are stored. */
#ifndef STATE_REPLAY_BOOT_OPTIONS_H
#define STATE_REPLAY_BOOT_OPTIONS_H

#include "writer.h"

void boot_options_write(Writer *writer, const Options *options, const MachineConfig *config);

typedef struct RecordedBootOptions RecordedBootOptions;

RecordedBootOptions *boot_options_new(void);
void boot_options_free(RecordedBootOptions *recorded);

/* Returns false if the entry is none of these settings, or has an impossible value. */
bool boot_options_read(RecordedBootOptions *recorded, const Entry *entry);

/* Fail if this run's options contradict the recorded ones. Only -loadvm has to be given again. */
bool boot_options_compare(const RecordedBootOptions *recorded, const Options *options,
                          const MachineConfig *config, GError **error);

#endif
