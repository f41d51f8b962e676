/* What the parts of the GDB stub share. */
#ifndef DEBUG_GDB_COMMANDS_H
#define DEBUG_GDB_COMMANDS_H

#include "debug/gdb/stub.h"
#include "packets.h"
#include "target-arm/debug.h"

#define REPLY_OK          "OK"
#define REPLY_UNSUPPORTED ""
#define REPLY_BAD_ADDRESS "E14"
#define REPLY_MALFORMED   "E22"
#define REPLY_NO_ROOM     "E28"
#define REPLY_READ_ONLY   "E.a run that is recorded or replayed cannot be changed"

#define MAX_DEBUG_POINTS 1024

struct GdbStub {
    Machine *machine;
    ArmCpu *cpu;
    GdbSender *send;
    void *opaque;
    PacketReader reader;
    GString *reply;      /* room for a command to build one in */
    GString *last_frame; /* in case GDB asks for it again */
    bool is_attached;
    bool awaits_stop; /* GDB has resumed the guest and has yet to hear that it stopped */
    bool is_reversing;
    bool skips_acks;
    bool uses_physical_memory;
};

typedef struct GdbCommand {
    const char *name; /* a letter, or a word that the packet's end or one of ,:; follows */

    /* Returns the reply, or NULL if it has been sent or comes later. */
    const char *(*run)(GdbStub *stub, Cursor *arguments);
    const char *fixed_reply; /* in place of `run` */
} GdbCommand;

/* Each ends with {0}. The guest is frozen while one of the first kind runs. */
extern const GdbCommand gdb_state_commands[];
extern const GdbCommand gdb_control_commands[];
extern const GdbCommand gdb_lldb_commands[];

void gdb_send_packet(GdbStub *stub, const char *payload);

/* Why the guest last stopped, in stub->reply. */
const char *gdb_stop_reply(GdbStub *stub);

/* A write would make a replay differ from its recording. If so, this tells the user. */
bool gdb_refuses_writes(const GdbStub *stub);

void gdb_remove_debug_points(GdbStub *stub);

#endif
