/* What the fuzz targets share: a whole machine in the fuzzer's process. */
#ifndef TESTS_FUZZ_HARNESS_H
#define TESTS_FUZZ_HARNESS_H

#include "machine/machine.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Returns a machine that is stopped and has just been reset. Its program is an endless loop. */
Machine *harness_machine(void);

/* An alternative to harness_machine(): builds a stopped machine from these options, which end with
 * NULL. Returns NULL if they are refused. Free each machine before building the next. */
Machine *harness_new_machine(char **arguments);
void harness_free_machine(void);

/* Between these two calls the process cannot open a file or socket, so an input cannot touch the
 * host. That also stops libFuzzer from saving an input that hangs, so harness_confine() first
 * copies the input to the file last-input. */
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
