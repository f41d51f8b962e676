/* A GDB stub is the debugged machine's end of GDB's remote serial protocol, which the appendix of
 * that name in the GDB manual describes. A GdbStub serves one connection, and knows nothing of how
 * the bytes travel. Call these functions on the main thread. */
#ifndef DEBUG_GDB_STUB_H
#define DEBUG_GDB_STUB_H

#include "machine/machine.h"

typedef struct GdbStub GdbStub;
/* Sends bytes to GDB. */
typedef void GdbSender(void *opaque, const char *data, size_t length);

GdbStub *gdb_stub_new(Machine *machine, GdbSender *send, void *opaque);

/* Also removes GDB's breakpoints and watchpoints. It neither stops nor resumes the guest. */
void gdb_stub_free(GdbStub *stub);

/* Process bytes from GDB. They need not be whole packets. */
void gdb_stub_receive(GdbStub *stub, const uint8_t *data, size_t length);
/* Report to GDB, if it is waiting, that the guest has stopped or exited. */
void gdb_stub_notify(GdbStub *stub, MachineEvent event);

/* True from GDB's first "?" packet until it detaches. May be called from either thread. */
bool gdb_stub_is_attached(const GdbStub *stub);

#endif
