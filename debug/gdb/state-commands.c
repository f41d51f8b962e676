/* The packets with which GDB reads and writes registers and memory, and sets breakpoints and
 * watchpoints. */
#include "commands.h"

#include "machine/icount-ops.h"
#include "registers.h"

#define CORE_REGISTERS (ARM_PC + 2) /* r0-r15 and the CPSR, as in the "g" and "G" packets */

static uint32_t core_number(uint32_t index)
{
    return index <= ARM_PC ? index : GDB_CPSR;
}

static const char *read_core_registers(GdbStub *stub, Cursor *arguments G_GNUC_UNUSED)
{
    for (uint32_t i = 0; i < CORE_REGISTERS; i++) {
        uint32_t value = 0;

        gdb_read_register(stub->cpu, core_number(i), &value);
        append_hex_bytes(stub->reply, &value, sizeof value);
    }
    return stub->reply->str;
}

static const char *write_core_registers(GdbStub *stub, Cursor *arguments)
{
    uint32_t values[CORE_REGISTERS];

    if (!cursor_hex_bytes(arguments, values, sizeof values) || cursor_left(arguments)) {
        return REPLY_MALFORMED;
    }
    if (gdb_refuses_writes(stub)) {
        return REPLY_READ_ONLY;
    }
    for (uint32_t i = 0; i < CORE_REGISTERS; i++) {
        gdb_write_register(stub->cpu, core_number(i), values[i]);
    }
    return REPLY_OK;
}

static const char *read_register(GdbStub *stub, Cursor *arguments)
{
    uint32_t number = 0;
    uint32_t value = 0;

    if (!cursor_number(arguments, &number) || cursor_left(arguments) ||
        !gdb_read_register(stub->cpu, number, &value)) {
        return REPLY_MALFORMED;
    }
    append_hex_bytes(stub->reply, &value, sizeof value);
    return stub->reply->str;
}

static const char *write_register(GdbStub *stub, Cursor *arguments)
{
    uint32_t number = 0;
    uint32_t value = 0;

    if (gdb_refuses_writes(stub)) {
        return REPLY_READ_ONLY;
    }
    bool written = cursor_number(arguments, &number) && cursor_skip(arguments, "=") &&
                   cursor_hex_bytes(arguments, &value, sizeof value) && !cursor_left(arguments) &&
                   gdb_write_register(stub->cpu, number, value);

    return written ? REPLY_OK : REPLY_MALFORMED;
}

static bool parse_range(Cursor *arguments, uint32_t *address, uint32_t *length)
{
    return cursor_number(arguments, address) && cursor_skip(arguments, ",") &&
           cursor_number(arguments, length);
}

/* Read word by word, because the protocol allows a short reply: if the range runs into unmapped
 * memory, GDB gets the bytes before that. */
static const char *read_memory(GdbStub *stub, Cursor *arguments)
{
    uint32_t address = 0;
    uint32_t length = 0;

    if (!parse_range(arguments, &address, &length) || cursor_left(arguments) ||
        length > GDB_PACKET_SIZE / 2) {
        return REPLY_MALFORMED;
    }
    for (uint32_t size = 0; length > 0; address += size, length -= size) {
        uint32_t word = 0;

        size = MIN(length, 4 - address % 4);
        if (stub->uses_physical_memory ? !arm_debug_read_physical(stub->cpu, address, &word, size)
                                       : !arm_debug_read(stub->cpu, address, &word, size)) {
            break;
        }
        append_hex_bytes(stub->reply, &word, size);
    }
    return stub->reply->len ? stub->reply->str : REPLY_BAD_ADDRESS;
}

static const char *write_guest_memory(GdbStub *stub, uint32_t address, const void *data,
                                      size_t length)
{
    if (length > 0 && gdb_refuses_writes(stub)) {
        return REPLY_READ_ONLY;
    }
    bool written = stub->uses_physical_memory
                       ? arm_debug_write_physical(stub->cpu, address, data, length)
                       : arm_debug_write(stub->cpu, address, data, length);

    /* A CPU that reaches `b .` (a branch to itself) is put to sleep. The write may have replaced
     * that branch, so make the CPU fetch it again. */
    if (length > 0) {
        vcpu_repeat_spin(stub->machine->vcpu);
    }
    return written ? REPLY_OK : REPLY_BAD_ADDRESS;
}

static const char *write_memory(GdbStub *stub, Cursor *arguments)
{
    uint8_t data[GDB_PACKET_SIZE / 2];
    uint32_t address = 0;
    uint32_t length = 0;

    if (!parse_range(arguments, &address, &length) || !cursor_skip(arguments, ":") ||
        !cursor_hex_bytes(arguments, data, length) || cursor_left(arguments)) {
        return REPLY_MALFORMED;
    }
    return write_guest_memory(stub, address, data, length);
}

static const char *write_binary_memory(GdbStub *stub, Cursor *arguments)
{
    uint32_t address = 0;
    uint32_t length = 0;

    if (!parse_range(arguments, &address, &length) || !cursor_skip(arguments, ":") ||
        cursor_left(arguments) != length) {
        return REPLY_MALFORMED;
    }
    return write_guest_memory(stub, address, arguments->at, length);
}

/* Insert or remove a breakpoint or watchpoint. Types 0 and 1, software and hardware breakpoints,
 * are the same here, as neither changes memory. The protocol requires that a repeated insertion has
 * no effect, so the point is always removed first. */
static const char *change_debug_point(GdbStub *stub, Cursor *arguments, bool insert)
{
    static const WatchKind kinds[] = {0, 0, WATCH_WRITES, WATCH_READS, WATCH_BOTH};
    Watchpoint point = {0};
    uint32_t type = 0;

    if (!cursor_number(arguments, &type) || !cursor_skip(arguments, ",") ||
        !parse_range(arguments, &point.address, &point.length) || cursor_left(arguments)) {
        return REPLY_MALFORMED;
    }
    if (type >= G_N_ELEMENTS(kinds)) {
        return REPLY_UNSUPPORTED;
    }
    point.kind = kinds[type];
    if (!point.kind) {
        arm_remove_breakpoint(stub->cpu, point.address);
    } else if (point.length > 0) {
        arm_remove_watchpoint(stub->cpu, point);
    } else {
        return REPLY_MALFORMED;
    }
    if (insert && arm_count_debug_points(stub->cpu) >= MAX_DEBUG_POINTS) {
        return REPLY_NO_ROOM;
    }
    if (insert && point.kind) {
        arm_add_watchpoint(stub->cpu, point);
    } else if (insert) {
        arm_add_breakpoint(stub->cpu, point.address);
        /* A CPU that sleeps on a `b .` must execute it again to hit a breakpoint there. Under
         * -icount that would add an instruction to the count, and so change the run. */
        if (!icount_of(stub->machine->vcpu)) {
            vcpu_repeat_spin(stub->machine->vcpu);
        }
    }
    return REPLY_OK;
}

static const char *insert_debug_point(GdbStub *stub, Cursor *arguments)
{
    return change_debug_point(stub, arguments, true);
}

static const char *remove_debug_point(GdbStub *stub, Cursor *arguments)
{
    return change_debug_point(stub, arguments, false);
}

const GdbCommand gdb_state_commands[] = {
    {"g", .run = read_core_registers}, {"G", .run = write_core_registers},
    {"p", .run = read_register},       {"P", .run = write_register},
    {"m", .run = read_memory},         {"M", .run = write_memory},
    {"X", .run = write_binary_memory}, {"Z", .run = insert_debug_point},
    {"z", .run = remove_debug_point},  {0},
};
