/* Runs QMP requests without a connection. Call this on the main thread. */
#ifndef DEBUG_QMP_EXECUTE_H
#define DEBUG_QMP_EXECUTE_H

#include "machine/machine.h"

/* Answer the requests in `request` as if qmp_capabilities had been sent before them. Returns the
 * replies, one on each line; release them with g_free(). */
char *qmp_execute(Machine *machine, const char *request, size_t length);

#endif
