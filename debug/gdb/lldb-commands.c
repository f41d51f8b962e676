/* The queries that only LLDB makes. */
#include "commands.h"

#include <string.h>

/* The closest architecture that LLDB accepts. It knows neither armv5te nor armv5tej, which the
 * target description names so that GDB can disassemble BXJ. */
#define TRIPLE "armv5e-none-none-eabi"

/* The reply says that a watchpoint stops the CPU before the access. LLDB then steps over the access
 * by itself when it resumes. */
static const char *describe_host(GdbStub *stub, G_GNUC_UNUSED Cursor *arguments)
{
    g_string_assign(stub->reply, "triple:");
    append_hex_bytes(stub->reply, TRIPLE, strlen(TRIPLE));
    g_string_append(stub->reply, ";endian:little;ptrsize:4;watchpoint_exceptions_received:before;");
    return stub->reply->str;
}

const GdbCommand gdb_lldb_commands[] = {
    {"qHostInfo", .run = describe_host},
    {"qWatchpointSupportInfo", .fixed_reply = "num:" G_STRINGIFY(MAX_DEBUG_POINTS) ";"},
    {0},
};
