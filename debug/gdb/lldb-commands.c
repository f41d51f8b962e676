/* The queries that only LLDB, the debugger of the LLVM project, makes. */
#include "commands.h"

#include <string.h>

/* The target triple, LLVM's name for a CPU and its platform. GDB's name for the architecture cannot
 * be used in it: LLDB knows neither armv5tej nor armv5te, and the closest that it accepts is
 * armv5e. */
static char *target_triple(const ArmCpuModel *model)
{
    bool is_v5e = model->architecture == 5 && arm_model_has(model, ARM_FEATURE_V5TE);

    return g_strdup_printf("armv%u%s-none-none-eabi", model->architecture, is_v5e ? "e" : "");
}

/* The reply says that a watchpoint stops the CPU before the access. LLDB then steps over the access
 * by itself when it resumes. */
static const char *describe_host(GdbStub *stub, Cursor *arguments G_GNUC_UNUSED)
{
    g_autofree char *triple = target_triple(arm_cpu_model(stub->cpu));

    g_string_assign(stub->reply, "triple:");
    append_hex_bytes(stub->reply, triple, strlen(triple));
    g_string_append(stub->reply, ";endian:little;ptrsize:4;watchpoint_exceptions_received:before;");
    return stub->reply->str;
}

const GdbCommand gdb_lldb_commands[] = {
    {"qHostInfo", .run = describe_host},
    {"qWatchpointSupportInfo", .fixed_reply = "num:" G_STRINGIFY(MAX_DEBUG_POINTS) ";"},
    {0},
};
