/* Warnings for output and stores that the board has silently dropped. Each is given once. */
#include "lost-writes.h"

#include <stdio.h>

#include "machine/serial-feature.h"
#include "target-arm/cpu.h"
#include "util/units.h"

struct LostWrites {
    Machine *machine;
    const SymbolTable *symbols;
    uint32_t ignored_ports; /* bit N is set if port N needs no (further) warning */
    bool ignores_holes;
    uint32_t last_load; /* the address of the latest load from a hole */
    bool is_probing;    /* the guest seems to be measuring the size of the RAM */
};

static void unplugged_port_sent(void *opaque, uint32_t port)
{
    LostWrites *lost = opaque;
    const SerialPorts *serial = board_type_of(lost->machine->board)->serial;

    if (lost->ignored_ports >> port & 1) {
        return;
    }
    lost->ignored_ports |= 1u << port;
    fprintf(stderr,
            "emu-arm: warning: the guest prints on %s, to which nothing is connected; give %u "
            "-serial options, of which the last is that UART's\n",
            serial->names[port], port + 1);
}

/* A boot loader measures the RAM by writing test values at offsets from a bank's start that are
 * powers of two or whole MiB. */
static bool is_round(uint32_t offset)
{
    return (offset & (offset - 1)) == 0 || offset % (1u << MIB_SHIFT) == 0;
}

static void append_banks(const Board *board, GString *text)
{
    BoardRam ram = board_ram(board);

    for (size_t i = 0; i < ram.count; i++) {
        g_string_append_printf(text, "%s0x%08x to 0x%08x", i ? " and " : "", ram.banks[i].base,
                               ram.banks[i].base + ram.banks[i].size - 1);
    }
}

/* `pc` is 0, and is left out, if a debugger or a semihosting call made the store. */
static void warn_of_store(const LostWrites *lost, uint32_t address)
{
    const Machine *machine = lost->machine;
    uint32_t pc = arm_current_store_pc(vcpu_cpu(machine->vcpu));
    g_autoptr(GString) text = g_string_new(NULL);

    g_string_printf(text, "a store to 0x%08x", address);
    if (pc != 0) {
        g_string_append(text, " at PC ");
        symbols_append_address(lost->symbols, pc & ~1u, text);
    }
    g_string_append(text, " is lost in the hole after an SDRAM chip; the RAM is at ");
    append_banks(machine->board, text);
    fprintf(stderr, "emu-arm: warning: %s; check the stack and the linker script, or raise -m\n",
            text->str);
}

/* A boot loader that measures the RAM writes to holes on purpose and gets no warning. It is
 * recognised by first loading the word that it is about to overwrite, which a stray store does not
 * do. */
static void ram_hole_accessed(void *opaque, const HoleAccess *access)
{
    LostWrites *lost = opaque;
    bool may_be_probe = is_round(access->address - access->bank_base);

    if (!access->is_store) {
        lost->last_load = access->address;
        return;
    }
    lost->is_probing |= may_be_probe && lost->last_load == access->address;
    if (!lost->ignores_holes && !(may_be_probe && lost->is_probing)) {
        lost->ignores_holes = true;
        warn_of_store(lost, access->address);
    }
}

LostWrites *lost_writes_new(Machine *machine, const SymbolTable *symbols)
{
    LostWrites *lost = g_new(LostWrites, 1);

    /* Port 0 gets no warning: it lacks a back end only if the user has given the terminal to
     * something else. Nor does a port that the user has set to `-serial none`. */
    *lost = (LostWrites){
        .machine = machine, .symbols = symbols, .ignored_ports = 1 | serial_named_ports(machine)};
    board_observe(machine->board, (BoardObserver){unplugged_port_sent, ram_hole_accessed, lost});
    return lost;
}

void lost_writes_free(LostWrites *lost)
{
    board_observe(lost->machine->board, (BoardObserver){0});
    g_free(lost);
}

void lost_writes_ignore_ports(LostWrites *lost)
{
    lost->ignored_ports = UINT32_MAX;
}

void lost_writes_ignore_holes(LostWrites *lost)
{
    lost->ignores_holes = true;
}
