/* What the fuzz targets share: a whole machine in the fuzzer's process. */
#ifndef TESTS_FUZZ_RIG_H
#define TESTS_FUZZ_RIG_H

#include "machine/machine.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* A stopped machine just after a reset, whose program counts for ever. */
Machine *rig_machine(void);

/* In place of that: a stopped machine with these options, which end with NULL. The result is NULL
 * if they are refused, and must otherwise be freed before the next is made. */
Machine *rig_new_machine(char **arguments);
void rig_free_machine(void);

/* Between these two no file or socket can be opened, whatever the input asks for. Nor can the
 * fuzzer save an input that hangs, so it is first copied to the file last-input. */
void rig_confine(const uint8_t *data, size_t size);
void rig_release(void);

/* Make a file in memory hold these bytes. The path is valid until the next call for that slot. */
typedef enum RigFile {
    RIG_FILE_PROGRAM,
    RIG_FILE_INPUT,
    RIG_FILE_COUNT
} RigFile;

char *rig_file(RigFile slot, const void *data, size_t size);

#endif
