/* The monitor's commands that show memory and values: x and xp (examine virtual or physical
 * memory), print, and gva2gpa (guest virtual address to guest physical address). */
#include <inttypes.h>
#include <string.h>

#include "debug/common/disassemble.h"
#include "monitor.h"
#include "target-arm/debug.h"
#include "util/error.h"

#define MAX_COUNT 65536

/* What follows the slash in a command such as x/4xw. */
typedef struct Format {
    uint32_t count;
    char style; /* x (hex), d (decimal), u (unsigned), o (octal), c (character), i (instruction) */
    uint32_t size; /* of an item, in bytes; 0 if it was not given */
} Format;

typedef struct Dump {
    Machine *machine;
    bool is_physical;
    Format format;
    uint32_t address;
    GString *output;
} Dump;

/* Moves `text` past the format, if it starts with one. */
static bool parse_format(const char **text, Format *format, GError **error)
{
    static const char sizes[] = "bhwg"; /* as in GDB: 1, 2, 4 and 8 bytes */
    char *next = NULL;

    *format = (Format){.count = 1, .style = 'x'};
    if (**text != '/') {
        return true;
    }
    ++*text;
    if (g_ascii_isdigit(**text)) {
        guint64 count = g_ascii_strtoull(*text, &next, 10);

        if (count > MAX_COUNT) {
            return fail(error, "at most %d items can be shown at once", MAX_COUNT);
        }
        format->count = (uint32_t)count;
        *text = next;
    }
    for (; **text && !g_ascii_isspace(**text); ++*text) {
        if (strchr(sizes, **text)) {
            format->size = 1u << (strchr(sizes, **text) - sizes);
        } else if (strchr("xduoci", **text)) {
            format->style = **text;
        } else {
            return fail(error, "a format is a count, one of xduoci and one of bhwg, as in /4xw");
        }
    }
    return true;
}

/* Reading a device's register can change the device, so it is forbidden during recording and
 * replay. */
static bool is_forbidden_device(const Dump *dump)
{
    const ArmCpu *cpu = vcpu_cpu(dump->machine->vcpu);
    ArmMappingInfo mapping = {.physical = dump->address};

    return (dump->is_physical || arm_debug_translate(cpu, dump->address, &mapping)) &&
           arm_debug_is_forbidden(cpu, mapping.physical);
}

static bool read_item(const Dump *dump, void *data, uint32_t length, GError **error)
{
    ArmCpu *cpu = vcpu_cpu(dump->machine->vcpu);

    if (is_forbidden_device(dump)) {
        return fail(error,
                    "reading the device at 0x%08x could change a recorded run; use 'info device'",
                    dump->address);
    }
    if (dump->is_physical ? arm_debug_read_physical(cpu, dump->address, data, length)
                          : arm_debug_read(cpu, dump->address, data, length)) {
        return true;
    }
    return fail(error, "cannot access memory at 0x%08x", dump->address);
}

static void print_character(GString *output, uint8_t character)
{
    const char *special = character ? strchr("\n\r\t\\'", character) : NULL;

    if (special) {
        g_string_append_printf(output, "'\\%c'", "nrt\\'"[5 - strlen(special)]);
    } else if (g_ascii_isprint(character)) {
        g_string_append_printf(output, "'%c'", character);
    } else {
        g_string_append_printf(output, "'\\x%02x'", character);
    }
}

/* With `in_column`, every value of that size is equally wide. */
static void print_value(GString *output, char style, uint64_t value, uint32_t size, bool in_column)
{
    int bits = (int)(8 * size);
    int width = in_column ? bits : 0;

    if (style == 'x') {
        g_string_append_printf(output, "0x%0*" PRIx64, width / 4, value);
    } else if (style == 'o') {
        g_string_append_printf(output, "0%0*" PRIo64, (width + 2) / 3, value);
    } else if (style == 'u') {
        g_string_append_printf(output, "%*" PRIu64, (width + 2) / 3, value);
    } else if (style == 'd') {
        g_string_append_printf(output, "%*" PRId64, (width + 4) / 3,
                               (int64_t)(value << (64 - bits)) >> (64 - bits));
    } else {
        print_character(output, (uint8_t)value);
    }
}

static bool dump_values(Dump *dump, GError **error)
{
    const Format *format = &dump->format;
    uint32_t size = format->style == 'c' ? 1 : format->size ? format->size : 4;
    uint32_t per_line = size == 1 ? 8 : 16 / size;
    uint32_t shown = 0;
    uint64_t value = 0;

    for (; shown < format->count && read_item(dump, &value, size, error); shown++) {
        if (shown % per_line == 0) {
            g_string_append_printf(dump->output, "%s%0*x:", shown ? "\n" : "",
                                   dump->is_physical ? 16 : 8, dump->address);
        }
        g_string_append_c(dump->output, ' ');
        print_value(dump->output, format->style, value, size, true);
        dump->address += size;
    }
    g_string_append(dump->output, shown ? "\n" : "");
    return shown == format->count;
}

/* Try to read 4 bytes, which a Thumb `bl` needs. Any other Thumb instruction needs only 2, and may
 * be the last of the mapped memory. */
static bool dump_instruction(Dump *dump, Disassembler *disassembler, bool is_thumb, GError **error)
{
    uint8_t code[4] = {0};
    size_t size = is_thumb && !read_item(dump, code, 4, NULL) ? 2 : 4;

    if (!read_item(dump, code, (uint32_t)size, error)) {
        return false;
    }
    dump->address +=
        disassemble(disassembler, is_thumb ? INSTRUCTION_SET_THUMB : INSTRUCTION_SET_ARM, code,
                    size, dump->address, dump->output);
    g_string_append_c(dump->output, '\n');
    return true;
}

/* The size h or an odd address means Thumb, and w means ARM; else the CPU's state decides. */
static bool dump_instructions(Dump *dump, GError **error)
{
    bool cpu_is_in_thumb = arm_read_cpsr(vcpu_cpu(dump->machine->vcpu)) & PSR_THUMB;
    bool is_thumb =
        dump->format.size ? dump->format.size == 2 : dump->address & 1 || cpu_is_in_thumb;
    Disassembler *disassembler = disassembler_new(NULL);
    bool succeeded = true;

    dump->address &= is_thumb ? ~1u : ~3u;
    for (uint32_t i = 0; succeeded && i < dump->format.count; i++) {
        succeeded = dump_instruction(dump, disassembler, is_thumb, error);
    }
    disassembler_free(disassembler);
    return succeeded;
}

static bool dump_memory(const MonitorCall *call, bool is_physical, GError **error)
{
    Dump dump = {.machine = call->machine, .is_physical = is_physical, .output = call->output};
    const char *text = call->text;

    return parse_format(&text, &dump.format, error) &&
           monitor_evaluate(call->machine, text, &dump.address, error) &&
           (dump.format.style == 'i' ? dump_instructions(&dump, error) : dump_values(&dump, error));
}

static bool monitor_x(const MonitorCall *call, GError **error)
{
    return dump_memory(call, false, error);
}

static bool monitor_xp(const MonitorCall *call, GError **error)
{
    return dump_memory(call, true, error);
}

static bool monitor_print(const MonitorCall *call, GError **error)
{
    const char *text = call->text;
    Format format;
    uint32_t value = 0;

    if (!parse_format(&text, &format, error) ||
        !monitor_evaluate(call->machine, text, &value, error)) {
        return false;
    }
    print_value(call->output, format.style == 'i' ? 'x' : format.style, value, 4, false);
    g_string_append_c(call->output, '\n');
    return true;
}

static bool monitor_gva2gpa(const MonitorCall *call, GError **error)
{
    ArmMappingInfo mapping;
    uint32_t address = 0;

    if (!monitor_evaluate(call->machine, call->text, &address, error)) {
        return false;
    }
    if (arm_debug_translate(vcpu_cpu(call->machine->vcpu), address, &mapping)) {
        g_string_append_printf(call->output, "gpa: 0x%x\n", mapping.physical);
    } else {
        g_string_append(call->output, "Unmapped\n");
    }
    return true;
}

const MonitorCommand monitor_memory_commands[] = {
    {"x", "[/FORMAT] ADDRESS...", "show virtual memory: x /4xw $sp, x /8i $pc", monitor_x},
    {"xp", "[/FORMAT] ADDRESS...", "show physical memory", monitor_xp},
    {"print|p", "[/FORMAT] EXPRESSION...", "work out a value", monitor_print},
    {"gva2gpa", "ADDRESS...", "translate a virtual address", monitor_gva2gpa},
    {0},
};
