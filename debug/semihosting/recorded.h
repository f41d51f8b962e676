/* Semihosting during record and replay. A recording stores the effects of each call: what it wrote
 * to the guest's memory, what it printed, and its result. A replay repeats only those, so it
 * touches no file of the host. */
#ifndef DEBUG_SEMIHOSTING_RECORDED_H
#define DEBUG_SEMIHOSTING_RECORDED_H

#include "calls.h"

/* These three add an effect to the recording. They do nothing unless the run is being recorded. */
void record_store(const Semihost *host, uint32_t address, const void *data, size_t length);
void record_print(const Semihost *host, int fd, uint32_t address, size_t length);
void record_result(const Semihost *host, uint32_t result);

/* The VcpuHostCallHook of a replay: repeats the next call's effects. `opaque` is the Semihost. */
bool semihost_replay(void *opaque);

#endif
