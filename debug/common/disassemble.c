/* Guest and host machine code as text, through Capstone. */
#include "debug/common/disassemble.h"

#include <capstone.h>
#include <dlfcn.h>
#include <string.h>

#include "tcg/host-isa.h"

#define GUEST_ENCODING_WIDTH 10 /* characters */

#define CAPSTONE_LIBRARY "libcapstone.so." G_STRINGIFY(CS_API_MAJOR)

/* Linking Capstone would add 5 ms and 3 MiB of relocations to every start, so it is loaded when
 * the first instruction is shown. */
typedef struct Capstone {
    __typeof__(cs_open) *open;
    __typeof__(cs_close) *close;
    __typeof__(cs_option) *option;
    __typeof__(cs_disasm) *disasm;
    __typeof__(cs_free) *free;
} Capstone;

struct Disassembler {
    Capstone capstone; /* all NULL until it is loaded */
    bool has_tried_loading;
    const SymbolTable *symbols;
    csh engines[INSTRUCTION_SET_COUNT]; /* Capstone's handles; 0 until first used */
};

Disassembler *disassembler_new(const SymbolTable *symbols)
{
    Disassembler *disassembler = g_new0(Disassembler, 1);

    disassembler->symbols = symbols;
    return disassembler;
}

void disassembler_free(Disassembler *disassembler)
{
    for (size_t i = 0; i < INSTRUCTION_SET_COUNT; i++) {
        if (disassembler->engines[i]) {
            disassembler->capstone.close(&disassembler->engines[i]);
        }
    }
    g_free(disassembler);
}

static bool load_capstone(Disassembler *disassembler)
{
    void *library = disassembler->has_tried_loading ? NULL : dlopen(CAPSTONE_LIBRARY, RTLD_NOW);

    disassembler->has_tried_loading = true;
    if (library) {
        disassembler->capstone = (Capstone){dlsym(library, "cs_open"), dlsym(library, "cs_close"),
                                            dlsym(library, "cs_option"),
                                            dlsym(library, "cs_disasm"), dlsym(library, "cs_free")};
    }
    return disassembler->capstone.open != NULL;
}

/* Open Capstone for an instruction set on first use. Returns 0 if Capstone is not installed. */
static csh engine_for(Disassembler *disassembler, InstructionSet set)
{
    const Capstone *capstone = &disassembler->capstone;
    const HostIsa *host = host_isa();
    csh *engine = &disassembler->engines[set];

    if (*engine || !load_capstone(disassembler)) {
        return *engine;
    }
    if (set != INSTRUCTION_SET_HOST) {
        capstone->open(CS_ARCH_ARM, set == INSTRUCTION_SET_ARM ? CS_MODE_ARM : CS_MODE_THUMB,
                       engine);
    } else if (capstone->open((cs_arch)host->capstone_arch, (cs_mode)host->capstone_mode, engine) ==
               CS_ERR_OK) {
        capstone->option(*engine, CS_OPT_SYNTAX, (size_t)host->capstone_syntax);
    }
    return *engine;
}

/* How many bytes of Thumb code Capstone may look at. Capstone decodes Thumb-2, but before Thumb-2
 * the only 4-byte instruction is the `bl` or `blx` pair, so anything else is cut to 2 bytes. The
 * result is 0 for the encodings of Thumb-2's `it`, which would make Capstone add conditions to the
 * next four instructions. */
static size_t thumb_length(const uint8_t *code, size_t size)
{
    if (size >= 2 && code[1] == 0xbf) {
        return 0;
    }
    /* The top five bits of each halfword tell the two halves of a bl or blx. */
    bool is_call_pair = size >= 4 && code[1] >> 3 == 0x1e && code[3] >> 3 >= 0x1d;

    return is_call_pair ? 4 : MIN(size, 2);
}

/* An encoding is printed in groups of this many bytes. */
static size_t unit_size(InstructionSet set)
{
    return set == INSTRUCTION_SET_ARM     ? 4
           : set == INSTRUCTION_SET_THUMB ? 2
                                          : host_isa()->encoding_unit;
}

/* Append the instruction's bytes in hex, padded to the width of their column. */
static void append_encoding(InstructionSet set, const uint8_t *code, size_t length, GString *text)
{
    size_t unit = MIN(unit_size(set), length);
    size_t end = text->len +
                 (set == INSTRUCTION_SET_HOST ? host_isa()->encoding_width : GUEST_ENCODING_WIDTH);

    for (size_t at = 0; at < length; at += unit) {
        uint32_t value = 0;

        memcpy(&value, code + at, unit);
        g_string_append_printf(text, "%0*x ", 2 * (int)unit, value);
    }
    while (text->len < end) {
        g_string_append_c(text, ' ');
    }
}

/* After a direct branch, append " <name>" for its target if a symbol covers that. */
static void append_target(const Disassembler *disassembler, const cs_insn *insn, GString *text)
{
    bool is_branch = insn->id == ARM_INS_B || insn->id == ARM_INS_BL || insn->id == ARM_INS_BLX;

    if (!is_branch || insn->op_str[0] != '#' || !disassembler->symbols) {
        return;
    }
    uint32_t target = (uint32_t)g_ascii_strtoull(insn->op_str + 1, NULL, 0);

    if (symbols_find(disassembler->symbols, target)) {
        g_string_append(text, " <");
        symbols_append_name(disassembler->symbols, target, text);
        g_string_append_c(text, '>');
    }
}

size_t disassemble(Disassembler *disassembler, InstructionSet set, const uint8_t *code, size_t size,
                   uint32_t address, GString *text)
{
    size_t usable = set == INSTRUCTION_SET_THUMB ? thumb_length(code, size) : size;
    csh engine = engine_for(disassembler, set);
    cs_insn *insn = NULL;
    bool known =
        usable && engine && disassembler->capstone.disasm(engine, code, usable, address, 1, &insn);
    size_t length = known ? insn->size : MIN(unit_size(set), size);

    g_string_append_printf(text, "0x%08x:  ", address);
    append_encoding(set, code, length, text);
    if (!known) {
        g_string_append(text, engine ? "(data)" : "(install " CAPSTONE_LIBRARY ")");
        return length;
    }
    g_string_append_printf(text, "%-*s%s",
                           insn->op_str[0] ? MAX(9, (int)strlen(insn->mnemonic) + 1) : 0,
                           insn->mnemonic, insn->op_str);
    if (set != INSTRUCTION_SET_HOST) {
        append_target(disassembler, insn, text);
    }
    disassembler->capstone.free(insn, 1);
    return length;
}
