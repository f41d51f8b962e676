/* What the fuzz targets share: a whole machine in the fuzzer's process. */
#ifndef TESTS_FUZZ_HARNESS_H
#define TESTS_FUZZ_HARNESS_H

#include "machine/machine.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* A stopped machine just after a reset, whose program counts for ever. */
Machine *harness_machine(void);

/* In place of that: a stopped machine with these options, which end with NULL. The result is NULL
 * if they are refused, and must otherwise be freed before the next is made. */
Machine *harness_new_machine(char **arguments);
void harness_free_machine(void);

/* Between these two no file or socket can be opened, whatever the input asks for. Nor can the
 * fuzzer save an input that hangs, so it is first copied to the file last-input. */
void harness_confine(const uint8_t *data, size_t size);
void harness_release(void);

/* Make a file in memory hold these bytes. The path is valid until the next call for that slot. */
typedef enum HarnessFile {
    HARNESS_FILE_PROGRAM,
    HARNESS_FILE_INPUT,
    HARNESS_FILE_COUNT
} HarnessFile;

char *harness_file(HarnessFile slot, const void *data, size_t size);

#endif
