/* The queries that only LLDB makes. */
#include "commands.h"

#include <string.h>

/* LLDB knows neither armv5te nor the target description's armv5tej, which GDB needs for BXJ. */
#define TRIPLE "armv5e-none-none-eabi"

/* Once LLDB knows that a watchpoint stops the CPU before the access, it steps over that itself. */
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
