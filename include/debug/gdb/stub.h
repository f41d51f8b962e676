/* One conversation in GDB's remote protocol, whatever carries it. Main thread only. */
#ifndef DEBUG_GDB_STUB_H
#define DEBUG_GDB_STUB_H

#include "machine/machine.h"

typedef struct GdbStub GdbStub;
typedef void GdbSender(void *opaque, const char *data, size_t length);

GdbStub *gdb_stub_new(Machine *machine, GdbSender *send, void *opaque);

/* Removes its breakpoints and watchpoints; the guest stays stopped or running. */
void gdb_stub_free(GdbStub *stub);

void gdb_stub_receive(GdbStub *stub, const uint8_t *data, size_t length);
void gdb_stub_notify(GdbStub *stub, MachineEvent event);

/* From GDB's first question about the target until it detaches. Either thread. */
bool gdb_stub_is_attached(const GdbStub *stub);

#endif
