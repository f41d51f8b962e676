/* Semihosting in a recording. A call is stored as its effects on the guest and the terminal, so a
 * replay touches no file. The first three do nothing unless the run is recorded. */
#ifndef DEBUG_SEMIHOSTING_RECORDED_H
#define DEBUG_SEMIHOSTING_RECORDED_H

#include "calls.h"

void record_store(const Semihost *host, uint32_t address, const void *data, size_t length);
void record_print(const Semihost *host, int fd, uint32_t address, size_t length);
void record_result(const Semihost *host, uint32_t result);

/* A VcpuSemihostingHook, for a Semihost. */
bool semihost_replay(void *opaque);

#endif
