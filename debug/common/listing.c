/* The four views of a translation as lines of text. */
#include "debug/common/listing.h"

#include "ir-print.h"

typedef struct Lister {
    const Translation *translation;
    const TcgTarget *target;
    Disassembler *disassembler;
    ListingSink *sink;
    void *opaque;
    uint32_t guest_address; /* of the instruction whose lines are being listed */
    GString *line;
} Lister;

static void enter_instruction(Lister *lister, const IrOp *insn)
{
    lister->guest_address = (lister->translation->code_base + insn->imm) & ~1u;
}

static void end_line(Lister *lister)
{
    lister->sink(lister->opaque, lister->guest_address, lister->line->str);
    g_string_truncate(lister->line, 0);
}

static void list_guest(Lister *lister)
{
    const CodeWindow *window = lister->translation->window;
    const IrUnit *unit = lister->translation->unit;

    for (const IrOp *op = unit->ops; op < unit->ops + unit->count; op++) {
        if (op->code == IR_INSN) {
            bool thumb = op->imm & 1;

            enter_instruction(lister, op);
            disassemble(lister->disassembler, thumb ? INSTRUCTION_SET_THUMB : INSTRUCTION_SET_ARM,
                        window->bytes + (op->imm & ~1u), thumb ? 2 * op->aux : 4,
                        lister->guest_address, lister->line);
            end_line(lister);
        }
    }
}

static void list_ir(Lister *lister, const IrUnit *unit)
{
    for (IrRef ref = 0; ref < unit->count; ref++) {
        if (unit->ops[ref].code == IR_INSN) {
            enter_instruction(lister, &unit->ops[ref]);
        }
        if (ir_print_op(lister->target, unit, ref, lister->translation->code_base, lister->line)) {
            end_line(lister);
        }
    }
}

/* List the host code from `offset` up to `end`, and return the offset reached. */
static uint32_t list_host_until(Lister *lister, uint32_t offset, uint32_t end)
{
    const Translation *translation = lister->translation;
    uint32_t start = (uint32_t)(uintptr_t)translation->block->code;

    while (offset < end) {
        offset +=
            disassemble(lister->disassembler, INSTRUCTION_SET_HOST, translation->host_code + offset,
                        end - offset, start + offset, lister->line);
        end_line(lister);
    }
    return offset;
}

static void list_host(Lister *lister)
{
    const Translation *translation = lister->translation;
    const IrUnit *unit = translation->optimised;
    uint32_t start = (uint32_t)(uintptr_t)translation->block->code;
    uint32_t size = translation->block->code_size;
    uint32_t offset = 0;

    for (IrRef ref = 0; ref < unit->count; ref++) {
        if (unit->ops[ref].code == IR_INSN) {
            offset =
                list_host_until(lister, offset, MIN(translation->op_addresses[ref] - start, size));
            enter_instruction(lister, &unit->ops[ref]);
        }
    }
    list_host_until(lister, offset, size);
}

void list_translation(const Translation *translation, ListingView view, const TcgTarget *target,
                      Disassembler *disassembler, ListingSink *sink, void *opaque)
{
    g_autoptr(GString) line = g_string_new(NULL);
    Lister lister = {
        translation, target, disassembler, sink, opaque, translation_address(translation), line};

    if (view == LISTING_GUEST) {
        list_guest(&lister);
    } else if (view == LISTING_IR) {
        list_ir(&lister, translation->unit);
    } else if (view == LISTING_OPTIMISED_IR && translation->optimised) {
        list_ir(&lister, translation->optimised);
    } else if (translation->optimised) {
        list_host(&lister);
    }
}
