/* The packets with which GDB runs and stops the guest, and its general queries. The protocol speaks
 * of threads; the CPU is presented as the only one, with the number 1. */
#include "commands.h"

#include <stdio.h>
#include <string.h>

#include "debug/monitor/execute.h"
#include "registers.h"
#include "state/replay/replay.h"

/* The signals in a stop reply, as GDB numbers them. */
#define SIGNAL_INTERRUPT 2
#define SIGNAL_TRAP      5

#define OUTPUT_PER_PACKET 1024 /* bytes of monitor output in one packet */

const char *gdb_stop_reply(GdbStub *stub)
{
    const Machine *machine = stub->machine;
    Watchpoint hit = arm_watchpoint_hit(stub->cpu);
    bool is_debug_stop = machine->state == RUN_STATE_DEBUG;

    g_string_printf(stub->reply, "T%02xthread:01;", is_debug_stop ? SIGNAL_TRAP : SIGNAL_INTERRUPT);
    if (is_debug_stop && machine->stop_reason == VCPU_STOP_WATCHPOINT) {
        g_string_append_printf(stub->reply, "%swatch:%08x;",
                               hit.kind == WATCH_READS  ? "r"
                               : hit.kind == WATCH_BOTH ? "a"
                                                        : "",
                               hit.address);
    } else if (is_debug_stop && machine->stop_reason == VCPU_STOP_REPLAY_BEGIN) {
        g_string_append(stub->reply, "replaylog:begin;");
    } else if (is_debug_stop && machine->stop_reason == VCPU_STOP_REPLAY_END) {
        g_string_append(stub->reply, "replaylog:end;");
    }
    return stub->reply->str;
}

/* The "?" packet, which GDB sends first to ask why the target has halted. The guest is stopped here
 * rather than when the socket connects, so a stray connection does not disturb it. */
static const char *attach(GdbStub *stub, Cursor *arguments G_GNUC_UNUSED)
{
    stub->is_attached = true;
    stub->awaits_stop = false;
    machine_stop(stub->machine);
    replay_expect_debugger(stub->machine, true);
    return "T05thread:01;";
}

static const char *detach(GdbStub *stub, Cursor *arguments G_GNUC_UNUSED)
{
    stub->is_attached = false;
    stub->awaits_stop = false;
    gdb_remove_debug_points(stub);
    replay_expect_debugger(stub->machine, false);
    machine_start(stub->machine);
    return REPLY_OK;
}

static const char *kill_without_reply(GdbStub *stub, Cursor *arguments)
{
    if (cursor_left(arguments) || !stub->is_attached) {
        return REPLY_MALFORMED;
    }
    machine_quit(stub->machine, CAUSE_HOST_QUIT);
    return NULL;
}

static const char *kill_with_reply(GdbStub *stub, Cursor *arguments)
{
    const char *refusal = kill_without_reply(stub, &(Cursor){arguments->end, arguments->end});

    return refusal ? refusal : REPLY_OK;
}

/* Continue or step. A step first stops the guest, because the monitor may have started it without
 * GDB knowing. */
static const char *resume(GdbStub *stub, bool step)
{
    stub->is_attached = true;
    stub->awaits_stop = false;
    if (step) {
        machine_stop(stub->machine);
        machine_step(stub->machine);
    } else {
        machine_start(stub->machine);
    }
    stub->awaits_stop = true;
    return NULL;
}

/* The "c" and "s" packets may give an address at which to resume. */
static const char *resume_at(GdbStub *stub, Cursor *arguments, bool step)
{
    uint32_t address = 0;
    bool has_address = cursor_number(arguments, &address);

    if (cursor_left(arguments)) {
        return REPLY_MALFORMED;
    }
    if (has_address && gdb_refuses_writes(stub)) {
        return REPLY_READ_ONLY;
    }
    if (has_address) {
        machine_freeze(stub->machine);
        gdb_write_register(stub->cpu, ARM_PC, address);
        machine_thaw(stub->machine);
    }
    return resume(stub, step);
}

static const char *continue_at(GdbStub *stub, Cursor *arguments)
{
    return resume_at(stub, arguments, false);
}

static const char *step_at(GdbStub *stub, Cursor *arguments)
{
    return resume_at(stub, arguments, true);
}

/* vCont lists an action for each thread. There is one thread, so the first action applies. A signal
 * number is parsed and ignored, as a bare CPU has no signals. */
static const char *resume_by_actions(GdbStub *stub, Cursor *arguments)
{
    uint32_t signal = 0;
    bool with_signal = cursor_skip(arguments, ";C") || cursor_skip(arguments, ";S");

    if (!with_signal && !cursor_skip(arguments, ";c") && !cursor_skip(arguments, ";s")) {
        return REPLY_MALFORMED;
    }
    bool step = g_ascii_tolower(arguments->at[-1]) == 's';

    if ((with_signal && !cursor_number(arguments, &signal)) ||
        (cursor_left(arguments) && !strchr(":;", *arguments->at))) {
        return REPLY_MALFORMED;
    }
    return resume(stub, step);
}

/* Step or continue backwards. GDB treats an error reply to this as an ordinary stop and may not
 * show its text, so the reason is printed on stderr too. */
static const char *reverse(GdbStub *stub, bool single_step)
{
    g_autoptr(GError) error = NULL;

    if (!replay_can_reverse(stub->machine, &error)) {
        fprintf(stderr, "emu-arm: cannot run backwards: %s\n", error->message);
        g_string_printf(stub->reply, "E.%s", error->message);
        return stub->reply->str;
    }
    stub->is_attached = true;
    stub->awaits_stop = false;
    machine_stop(stub->machine);
    replay_reverse(stub->machine, single_step);
    stub->awaits_stop = true;
    stub->is_reversing = true;
    return NULL;
}

static const char *step_back(GdbStub *stub, Cursor *arguments G_GNUC_UNUSED)
{
    return reverse(stub, true);
}

static const char *continue_back(GdbStub *stub, Cursor *arguments G_GNUC_UNUSED)
{
    return reverse(stub, false);
}

static const char *list_features(GdbStub *stub, Cursor *arguments G_GNUC_UNUSED)
{
    g_string_printf(stub->reply,
                    "PacketSize=%x;qXfer:features:read+;vContSupported+;QStartNoAckMode+",
                    GDB_PACKET_SIZE);
    if (stub->machine->config->replay_mode == REPLAY_PLAYING) {
        g_string_append(stub->reply, ";ReverseStep+;ReverseContinue+");
    }
    return stub->reply->str;
}

/* GDB reads the description in pieces. A reply starts with 'm' if more follows, or 'l' if it is the
 * last. */
static const char *read_target_description(GdbStub *stub, Cursor *arguments)
{
    g_autofree char *xml = gdb_describe_target(arm_cpu_model(stub->cpu));
    uint32_t offset = 0;
    uint32_t length = 0;

    if (!cursor_skip(arguments, ":target.xml:") || !cursor_number(arguments, &offset) ||
        !cursor_skip(arguments, ",") || !cursor_number(arguments, &length) ||
        offset > strlen(xml)) {
        return REPLY_MALFORMED;
    }
    size_t left = strlen(xml) - offset;

    g_string_append_c(stub->reply, length < left ? 'm' : 'l');
    return g_string_append_len(stub->reply, xml + offset, (gssize)MIN(length, left))->str;
}

static const char *stop_acknowledging(GdbStub *stub, Cursor *arguments G_GNUC_UNUSED)
{
    stub->skips_acks = true;
    return REPLY_OK;
}

/* GDB's `monitor` command. The line arrives in hex, and the output goes back in hex in "O"
 * packets. */
static const char *run_monitor_command(GdbStub *stub, Cursor *arguments)
{
    g_autoptr(GString) output = g_string_new(NULL);
    char line[GDB_PACKET_SIZE / 2 + 1] = "";

    if (!cursor_skip(arguments, ",") ||
        !cursor_hex_bytes(arguments, line, cursor_left(arguments) / 2) || cursor_left(arguments)) {
        return REPLY_MALFORMED;
    }
    monitor_execute(stub->machine, line, output);
    for (size_t at = 0; at < output->len; at += OUTPUT_PER_PACKET) {
        g_string_assign(stub->reply, "O");
        append_hex_bytes(stub->reply, output->str + at, MIN(output->len - at, OUTPUT_PER_PACKET));
        gdb_send_packet(stub, stub->reply->str);
    }
    return REPLY_OK;
}

static const char *get_memory_mode(GdbStub *stub, Cursor *arguments G_GNUC_UNUSED)
{
    return stub->uses_physical_memory ? "1" : "0";
}

static const char *set_memory_mode(GdbStub *stub, Cursor *arguments)
{
    uint32_t mode = 0;

    if (!cursor_skip(arguments, ":") || !cursor_number(arguments, &mode) || mode > 1) {
        return REPLY_MALFORMED;
    }
    stub->uses_physical_memory = mode;
    return REPLY_OK;
}

const GdbCommand gdb_control_commands[] = {
    {"?", .run = attach},
    {"D", .run = detach},
    {"k", .run = kill_without_reply},
    {"vKill", .run = kill_with_reply},
    {"c", .run = continue_at},
    {"s", .run = step_at},
    {"bs", .run = step_back},
    {"bc", .run = continue_back},
    {"vCont", .run = resume_by_actions},
    {"vCont?", .fixed_reply = "vCont;c;C;s;S"},
    {"qSupported", .run = list_features},
    {"qXfer:features:read", .run = read_target_description},
    {"QStartNoAckMode", .run = stop_acknowledging},
    {"qRcmd", .run = run_monitor_command},
    {"qqemu.PhyMemMode", .run = get_memory_mode},
    {"Qqemu.PhyMemMode", .run = set_memory_mode},
    {"qAttached", .fixed_reply = "1"},      /* so GDB detaches when it quits, and kills nothing */
    {"qC", .fixed_reply = "QC01"},          /* the current thread is 1 */
    {"qfThreadInfo", .fixed_reply = "m01"}, /* the list of threads starts with 1 */
    {"qsThreadInfo", .fixed_reply = "l"},   /* and has no more */
    {"H", .fixed_reply = REPLY_OK},         /* select a thread */
    {"T", .fixed_reply = REPLY_OK},         /* is this thread alive? */
    {"!", .fixed_reply = REPLY_OK},         /* turn on extended mode */
    {0},
};
