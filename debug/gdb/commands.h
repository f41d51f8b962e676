/* The stub's state and command tables, shared by the files of the GDB stub. */
#ifndef DEBUG_GDB_COMMANDS_H
#define DEBUG_GDB_COMMANDS_H

#include "debug/gdb/stub.h"
#include "packets.h"
#include "target-arm/debug.h"

/* The numbers in error replies are the errno values EFAULT, EINVAL and ENOSPC. */
#define REPLY_OK          "OK"
#define REPLY_UNSUPPORTED ""
#define REPLY_BAD_ADDRESS "E14"
#define REPLY_MALFORMED   "E22"
#define REPLY_NO_ROOM     "E28"
#define REPLY_READ_ONLY   "E.a run that is recorded or replayed cannot be changed"

#define MAX_DEBUG_POINTS 1024 /* breakpoints and watchpoints together */

struct GdbStub {
    Machine *machine;
    ArmCpu *cpu;
    GdbSender *send;
    void *opaque;
    PacketReader reader;
    GString *reply;      /* a buffer in which a command builds its reply */
    GString *last_frame; /* the last packet sent, in case GDB asks for it again */
    bool is_attached;
    bool awaits_stop;          /* GDB has resumed the guest and waits for a stop reply */
    bool is_reversing;         /* a reverse step or continue is in progress */
    bool skips_acks;           /* GDB has turned off the + and - acknowledgements */
    bool uses_physical_memory; /* addresses in memory packets bypass the MMU */
};

typedef struct GdbCommand {
    const char *name; /* one letter, or a word followed by ',', ':', ';' or the packet's end */

    /* Returns the reply, or NULL if it has been sent or comes later. */
    const char *(*run)(GdbStub *stub, Cursor *arguments);
    const char *fixed_reply; /* the reply of a command that has no `run` */
} GdbCommand;

/* Each table ends with {0}. The CPU is paused while one of gdb_state_commands runs. */
extern const GdbCommand gdb_state_commands[];
extern const GdbCommand gdb_control_commands[];
extern const GdbCommand gdb_lldb_commands[];

void gdb_send_packet(GdbStub *stub, const char *payload);

/* Build in stub->reply the packet that says why the guest last stopped, and return it. */
const char *gdb_stop_reply(GdbStub *stub);

/* True during recording and replay, where a write by GDB would make the two runs differ. In that
 * case it also prints the reason on stderr. */
bool gdb_refuses_writes(const GdbStub *stub);

/* Remove all breakpoints and watchpoints. */
void gdb_remove_debug_points(GdbStub *stub);

#endif
