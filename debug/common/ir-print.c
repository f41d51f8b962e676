/* Prints the ops of the IR, the translator's intermediate representation. */
#include "ir-print.h"

typedef struct Printer {
    const TcgTarget *target;
    const IrUnit *unit;
    uint32_t code_base;
    GString *text;
    bool has_operand;
} Printer;

static void start_operand(Printer *printer)
{
    g_string_append(printer->text, printer->has_operand ? ", " : " ");
    printer->has_operand = true;
}

static void add_word(Printer *printer, const char *word)
{
    start_operand(printer);
    g_string_append(printer->text, word);
}

static void add_number(Printer *printer, const char *prefix, uint32_t value)
{
    start_operand(printer);
    g_string_append_printf(printer->text, "%s0x%x", prefix, value);
}

/* An optimised unit can be recognised by its start: the optimiser puts one `get` for each global
 * there. */
static bool is_optimised(const IrUnit *unit)
{
    return unit->ops[1].code == IR_GET;
}

/* Is `ref` one of those first `get` ops? It is printed as "r0_in", for example. */
static bool is_entry_value(const TcgTarget *target, const IrUnit *unit, IrRef ref)
{
    return ref != IR_NONE && ref <= target->global_count && is_optimised(unit);
}

/* A `set` is dead if its global is overwritten or discarded before any op can leave the unit. The
 * optimiser keeps such an op in the list, but may have removed the op that computes its value, and
 * no code is generated for it. Printing it would show an undefined value. */
static bool is_dead_set(const IrUnit *unit, const IrOp *set)
{
    if (set->code != IR_SET || !is_optimised(unit)) {
        return false;
    }
    for (const IrOp *op = set + 1; op < unit->ops + unit->count && !ir_op_is(op, IR_MAY_LEAVE);
         op++) {
        if ((op->code == IR_SET && op->imm == set->imm) ||
            (op->code == IR_DISCARD && op->imm >> set->imm & 1)) {
            return true;
        }
    }
    return false;
}

static void add_value(Printer *printer, IrRef ref)
{
    if (printer->unit->ops[ref].code == IR_CONST) {
        add_number(printer, "$", printer->unit->ops[ref].imm);
    } else if (is_entry_value(printer->target, printer->unit, ref)) {
        add_word(printer, printer->target->globals[printer->unit->ops[ref].imm].name);
        g_string_append(printer->text, "_in");
    } else if (ref != IR_NONE) {
        start_operand(printer);
        g_string_append_printf(printer->text, "t%u", ref);
    }
}

static void append_access(GString *text, const IrOp *op)
{
    if (op->code != IR_PROBE) {
        g_string_append_printf(text, ".%c%u", op->attr & IR_ACCESS_SIGNED ? 's' : 'u',
                               8 * ir_access_size(op->attr));
    } else if (op->attr & IR_ACCESS_WRITE) {
        g_string_append(text, ".write");
    }
    if (op->attr & IR_ACCESS_PRIVILEGED) {
        g_string_append(text, ".priv");
    }
}

static void append_suffixes(GString *text, const IrOp *op)
{
    static const char *const conditions[] = {"eq", "ne", "cs", "cc", "mi", "pl", "vs",
                                             "vc", "hi", "ls", "ge", "lt", "gt", "le"};
    static const char *const jump_flags[] = {"call", "return", "likely", "remapped", "variant"};

    if (ir_op_is(op, IR_IS_CONDITION)) {
        g_string_append_printf(text, ".%s", conditions[op->attr]);
    } else if (op->code >= IR_LOAD && op->code <= IR_STORE_HOST) {
        append_access(text, op);
    } else if (op->code == IR_JUMP || op->code == IR_JUMP_INDIRECT) {
        for (size_t i = 0; i < G_N_ELEMENTS(jump_flags); i++) {
            if (op->attr >> i & 1) {
                g_string_append_printf(text, ".%s", jump_flags[i]);
            }
        }
    }
}

/* If the op's `imm` stands for a global, a helper or an address, add that as an operand and return
 * true. */
static bool add_named_immediate(Printer *printer, const IrOp *op)
{
    switch (op->code) {
    case IR_GET:
    case IR_SET:
        add_word(printer, printer->target->globals[op->imm].name);
        return true;
    case IR_DISCARD:
        for (uint32_t i = 0; i < printer->target->global_count; i++) {
            if (op->imm >> i & 1) {
                add_word(printer, printer->target->globals[i].name);
            }
        }
        return true;
    case IR_READ_STATE:
    case IR_WRITE_STATE:
        add_number(printer, "cpu+", op->imm);
        return true;
    case IR_CALL:
    case IR_TRANSFER:
        add_word(printer, printer->target->helpers[op->imm].name);
        return true;
    case IR_JUMP:
        add_number(printer, "", printer->code_base + op->imm);
        return true;
    default:
        return false;
    }
}

static void add_operands(Printer *printer, const IrOp *op)
{
    bool imm_is_shown = add_named_immediate(printer, op);
    bool c_is_guard = op->code >= IR_LOAD || op->code == IR_SELECT;

    add_value(printer, op->a);
    add_value(printer, op->b);
    if (!c_is_guard) {
        add_value(printer, op->c);
    }
    if (!imm_is_shown && ir_op_is(op, IR_SHOWS_IMM)) {
        add_number(printer, "", op->imm);
    }
    if (c_is_guard && op->c != IR_NONE) {
        g_string_append(printer->text, " if");
        printer->has_operand = false;
        add_value(printer, op->c);
    }
}

bool ir_print_op(const TcgTarget *target, const IrUnit *unit, IrRef ref, uint32_t code_base,
                 GString *text)
{
    const IrOp *op = &unit->ops[ref];

    if (op->code == IR_NOP || op->code == IR_CONST || is_entry_value(target, unit, ref) ||
        is_dead_set(unit, op)) {
        return false;
    }
    if (op->code == IR_INSN) {
        g_string_append_printf(text, "---- 0x%08x", (code_base + op->imm) & ~1u);
        return true;
    }
    if (ir_op_is(op, IR_HAS_RESULT)) {
        g_string_append_printf(text, "t%u = ", ref);
    }
    g_string_append(text, ir_op_info[op->code].name);
    append_suffixes(text, op);
    add_operands(&(Printer){target, unit, code_base, text, false}, op);
    return true;
}
