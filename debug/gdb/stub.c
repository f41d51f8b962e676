/* One session with GDB: acknowledging packets, dispatching their commands, and reporting stops. */
#include "commands.h"

#include <stdio.h>
#include <string.h>

void gdb_send_packet(GdbStub *stub, const char *payload)
{
    packet_frame(stub->last_frame, payload, strlen(payload));
    stub->send(stub->opaque, stub->last_frame->str, stub->last_frame->len);
}

static void acknowledge(const GdbStub *stub, const char *mark)
{
    if (!stub->skips_acks) {
        stub->send(stub->opaque, mark, 1);
    }
}

static const GdbCommand *find_command(const GdbCommand *table, Cursor *packet)
{
    for (const GdbCommand *command = table; command->name; command++) {
        Cursor rest = *packet;

        if (cursor_skip(&rest, command->name) &&
            (!command->name[1] || cursor_left(&rest) == 0 || strchr(",:;", *rest.at))) {
            *packet = rest;
            return command;
        }
    }
    return NULL;
}

static const char *run_while_paused(GdbStub *stub, const GdbCommand *command, Cursor *arguments)
{
    machine_freeze(stub->machine);
    const char *reply = command->run(stub, arguments);
    machine_thaw(stub->machine);
    return reply;
}

static const char *run_command(GdbStub *stub)
{
    Cursor packet = {stub->reader.payload, stub->reader.payload + stub->reader.length};
    const GdbCommand *command = find_command(gdb_state_commands, &packet);

    g_string_truncate(stub->reply, 0);
    if (command) {
        /* cppcheck-suppress returnDanglingLifetime ; no reply points into the cursor */
        return run_while_paused(stub, command, &packet);
    }
    command = find_command(gdb_control_commands, &packet);
    command = command ? command : find_command(gdb_lldb_commands, &packet);
    if (!command) {
        return REPLY_UNSUPPORTED;
    }
    return command->run ? command->run(stub, &packet) : command->fixed_reply;
}

static void report_stop(GdbStub *stub)
{
    if (stub->awaits_stop && stub->machine->state != RUN_STATE_RUNNING) {
        stub->awaits_stop = false;
        gdb_send_packet(stub, gdb_stop_reply(stub));
    }
}

/* Returns the reply, if there is one. */
static const char *handle_packet_event(GdbStub *stub, PacketEvent event)
{
    switch (event) {
    case PACKET_COMPLETE:
        acknowledge(stub, "+");
        return run_command(stub);
    case PACKET_TOO_LONG:
        acknowledge(stub, "+");
        return REPLY_MALFORMED;
    case PACKET_CORRUPT:
        acknowledge(stub, "-");
        return stub->skips_acks ? REPLY_MALFORMED : NULL;
    case PACKET_INTERRUPT:
        if (stub->awaits_stop) {
            machine_stop(stub->machine);
            report_stop(stub);
        }
        return NULL;
    case PACKET_REJECTED:
        if (!stub->skips_acks) {
            stub->send(stub->opaque, stub->last_frame->str, stub->last_frame->len);
        }
        return NULL;
    default:
        return NULL;
    }
}

void gdb_stub_receive(GdbStub *stub, const uint8_t *data, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        const char *reply = handle_packet_event(stub, packet_read(&stub->reader, data[i]));

        if (reply) {
            gdb_send_packet(stub, reply);
        }
    }
}

void gdb_stub_notify(GdbStub *stub, MachineEvent event)
{
    const Machine *machine = stub->machine;

    if (event == MACHINE_EVENT_STOP) {
        stub->is_reversing = false;
        report_stop(stub);
    } else if (event == MACHINE_EVENT_SHUTDOWN && stub->awaits_stop) {
        /* If the guest has only halted, or -no-shutdown is given, the emulator stays open. GDB then
         * gets an ordinary stop reply later, and not a "W" packet, which says that the program has
         * exited. */
        bool stays_open = machine->state == RUN_STATE_RUNNING &&
                          (machine->cause == CAUSE_GUEST_SHUTDOWN || machine->actions.no_shutdown);

        if (!stays_open) {
            stub->awaits_stop = false;
            g_string_printf(stub->reply, "W%02x", machine->exit_status & 0xff);
            gdb_send_packet(stub, stub->reply->str);
        }
    }
}

bool gdb_stub_is_attached(const GdbStub *stub)
{
    return stub->is_attached;
}

bool gdb_refuses_writes(const GdbStub *stub)
{
    if (stub->machine->config->replay_mode == REPLAY_OFF) {
        return false;
    }
    fprintf(stderr, "emu-arm: GDB cannot write to registers or memory while a run is recorded or "
                    "replayed\n");
    return true;
}

/* Reverse execution works with its own copy of the breakpoints and watchpoints, and restores that
 * copy when it stops. So stop it first, or the removed points would come back. */
void gdb_remove_debug_points(GdbStub *stub)
{
    if (stub->is_reversing) {
        stub->awaits_stop = false;
        machine_stop(stub->machine);
    }
    machine_freeze(stub->machine);
    arm_remove_all_debug_points(stub->cpu);
    machine_thaw(stub->machine);
}

GdbStub *gdb_stub_new(Machine *machine, GdbSender *send, void *opaque)
{
    GdbStub *stub = g_new0(GdbStub, 1);

    stub->machine = machine;
    stub->cpu = vcpu_cpu(machine->vcpu);
    stub->send = send;
    stub->opaque = opaque;
    stub->reply = g_string_new(NULL);
    stub->last_frame = g_string_new(NULL);
    return stub;
}

void gdb_stub_free(GdbStub *stub)
{
    gdb_remove_debug_points(stub);
    g_string_free(stub->reply, true);
    g_string_free(stub->last_frame, true);
    g_free(stub);
}
