/* The front end's main loop, which decides how far a unit goes, and the basic operations on
 * registers and exits. */
#include "translate.h"

#define MAX_UNIT_OPS 900 /* leaves room for the largest instruction and for the optimiser */

uint32_t fetch_halfword(const Translator *t, uint32_t offset)
{
    return code_window_read_word(t->window, offset) >> 8 * (offset & 2) & 0xffff;
}

/* Because of ARM's original pipeline, the PC reads as two instructions ahead. */
uint32_t pc_offset(const Translator *t)
{
    return t->offset + (t->thumb ? 4 : 8);
}

IrRef code_address(Translator *t, uint32_t offset)
{
    return ir_binary_imm(t->ir, IR_ADD, ir_get(t->ir, GLOBAL_CODE_BASE), offset);
}

IrRef read_reg(Translator *t, uint32_t reg)
{
    return reg == ARM_PC ? code_address(t, pc_offset(t)) : ir_get(t->ir, reg);
}

/* Instructions that may write the PC do not call this for it. For all others the architecture
 * leaves a write to the PC unpredictable, and here it is ignored. */
void write_reg(Translator *t, uint32_t reg, IrRef value)
{
    if (reg == ARM_PC) {
        return;
    }
    if (t->predicate) {
        value = ir_select(t->ir, t->predicate, value, ir_get(t->ir, reg));
    }
    ir_set(t->ir, reg, value);
    t->has_link &= reg != ARM_LR;
}

void write_state(Translator *t, uint32_t offset, IrRef value)
{
    if (t->predicate) {
        value = ir_select(t->ir, t->predicate, value, ir_read_state(t->ir, offset));
    }
    ir_write_state(t->ir, offset, value);
}

IrRef negate_condition(Translator *t, IrRef condition)
{
    return ir_compare_imm(t->ir, IR_EQ, condition, 0);
}

void exit_if_condition_fails(Translator *t)
{
    if (t->predicate) {
        IrRef failed = negate_condition(t, t->predicate);

        ir_emit(t->ir, (IrOp){.code = IR_JUMP, .c = failed, .imm = t->next | t->thumb});
        t->predicate = IR_NONE;
    }
}

void retry_in_variant(Translator *t, IrRef condition, uint32_t variant)
{
    ir_emit(t->ir, (IrOp){.code = IR_JUMP,
                          .attr = IR_JUMP_VARIANT,
                          .c = condition,
                          .imm = t->offset | t->thumb,
                          .aux = t->window->variant | variant});
}

void exit_to_helper(Translator *t, ArmHelper helper, uint32_t offset, IrRef argument)
{
    exit_if_condition_fails(t);
    ir_emit(t->ir,
            (IrOp){.code = IR_TRANSFER, .a = argument, .imm = helper, .aux = offset | t->thumb});
    t->ended = true;
}

/* A unit may run at several virtual addresses, so only the offset of a breakpoint can be matched
 * now. An instruction at that offset gets code that compares the whole address at run time, and on
 * a match returns to the execution loop, which reports the breakpoint. */
static void check_breakpoints(Translator *t)
{
    const GArray *breakpoints = t->debug->translated_breakpoints;

    for (uint32_t i = 0; i < breakpoints->len && !t->window->single_step; i++) {
        if (g_array_index(breakpoints, uint32_t, i) % t->window->size != t->offset) {
            continue;
        }
        if (t->ir->count >= MAX_UNIT_OPS) {
            retry_in_variant(t, IR_NONE, VARIANT_ONE_INSN);
            return;
        }
        IrRef is_hit = ir_compare_imm(t->ir, IR_EQ, code_address(t, t->offset),
                                      g_array_index(breakpoints, uint32_t, i));

        retry_in_variant(t, is_hit, VARIANT_ONE_INSN);
    }
}

static void translate_next(Translator *t, IrRef predicate)
{
    t->offset = t->next;
    t->next += t->thumb ? 2 : 4;
    t->predicate = predicate;
    t->ir->insn_count++;
    t->insn = ir_emit(t->ir, (IrOp){.code = IR_INSN, .imm = t->offset | t->thumb, .aux = 1});
    check_breakpoints(t);
    if (t->thumb) {
        translate_thumb(t, fetch_halfword(t, t->offset));
    } else {
        translate_arm(t, code_window_read_word(t->window, t->offset));
    }
}

/* True if another instruction fits in the unit. One of MAX_UNIT_INSNS is held in reserve, because
 * Thumb's bl counts as two instructions. */
static bool has_room(const Translator *t)
{
    return t->next < t->window->size && t->ir->count < MAX_UNIT_OPS &&
           t->ir->insn_count < (t->window->single_step ? 1 : MAX_UNIT_INSNS - 1);
}

bool predicate_up_to(Translator *t, uint32_t target, IrRef is_skipped)
{
    /* An instruction that is skipped this way would still be counted and hit its breakpoint. */
    if (t->counts_insns || t->debug->translated_breakpoints->len > 0) {
        return false;
    }
    IrRef runs = negate_condition(t, is_skipped);

    while (t->next < target && has_room(t)) {
        translate_next(t, runs);
    }
    return t->next == target;
}

void arm_translate(const TcgCpu *cpu, IrUnit *unit, const CodeWindow *window)
{
    const ArmCpu *arm = (const ArmCpu *)cpu;
    Translator t = {
        .ir = unit,
        .debug = &arm->debug,
        .model = arm->model,
        .revision = arm->revision,
        .window = window,
        .thumb = window->entry & 1,
        .next = window->entry & ~1u,
        .loads_interwork =
            arm_model_has(arm->model, V5T) && !(arm->cp15.control & CONTROL_V4_LOADS),
        .counts_insns = cpu->counts_insns,
    };

    while (!t.ended && has_room(&t)) {
        translate_next(&t, IR_NONE);
    }
    if (!t.ended) {
        ir_emit(unit, (IrOp){.code = IR_JUMP, .imm = t.next | t.thumb});
    }
}
