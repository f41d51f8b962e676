/* Translates branches.
 *
 * Every guest loop must check somewhere whether an exit was requested, or it could never be
 * interrupted. The back end checks at indirect jumps and at jumps out of the code window. That
 * leaves backward branches and calls within the window, for which this file emits an IR_POLL. */
#include "translate.h"

static bool is_in_window(const Translator *t, uint32_t target)
{
    return target < t->window->size;
}

static void poll(Translator *t)
{
    ir_emit(t->ir, (IrOp){.code = IR_POLL});
}

static void end_with(Translator *t, IrOp exit)
{
    ir_emit(t->ir, exit);
    t->ended = true;
}

static void jump_backward(Translator *t, uint32_t target)
{
    poll(t);
    ir_emit(t->ir,
            (IrOp){.code = IR_JUMP, .attr = IR_JUMP_LIKELY, .c = t->predicate, .imm = target});
    t->ended = !t->predicate;

    /* If the loop starts in the middle of this unit, the jump will create a second unit there. That
     * one will include the code after the loop, so there is no point in translating it twice. */
    if (!t->ended && target > t->window->entry) {
        end_with(t, (IrOp){.code = IR_JUMP, .imm = t->next | t->thumb});
    }
}

void jump(Translator *t, uint32_t target)
{
    uint32_t here = t->offset | t->thumb;

    if (target == here) { /* an endless loop: sleep instead of spinning on the host */
        exit_to_helper(t, HELPER_SLEEP, t->offset, ir_const(t->ir, ARM_SPINNING));
    } else if (target < here) {
        jump_backward(t, target);
    } else if (t->predicate) {
        ir_emit(t->ir, (IrOp){.code = IR_JUMP, .c = t->predicate, .imm = target});
    } else {
        t->next = target - t->thumb; /* no jump is emitted: translation continues at the target */
    }
}

static void link_to_next(Translator *t)
{
    write_reg(t, ARM_LR, code_address(t, t->next | t->thumb));
}

void call(Translator *t, uint32_t target)
{
    exit_if_condition_fails(t);
    if (is_in_window(t, target)) {
        poll(t);
    }
    link_to_next(t);
    end_with(
        t, (IrOp){.code = IR_JUMP, .attr = IR_JUMP_CALL, .imm = target, .aux = t->next | t->thumb});
}

void jump_indirect(Translator *t, IrRef address, bool is_return)
{
    IrOp exit = {.code = IR_JUMP_INDIRECT, .a = address};

    if (is_return) {
        exit.attr = IR_JUMP_RETURN;
    } else if (t->has_link) {
        exit.attr = IR_JUMP_CALL;
        exit.aux = t->link_offset;
    }
    end_with(t, exit);
}

void jump_without_interworking(Translator *t, IrRef address, bool is_return)
{
    jump_indirect(t,
                  t->thumb ? ir_binary_imm(t->ir, IR_OR, address, 1)
                           : ir_binary_imm(t->ir, IR_AND, address, ~3u),
                  is_return);
}

void call_indirect(Translator *t, IrRef address)
{
    link_to_next(t);
    t->has_link = true;
    t->link_offset = t->next | t->thumb;
    jump_indirect(t, address, false);
}

/* The low 24 bits of a branch are its distance from the PC, in words. */
static uint32_t branch_target(const Translator *t, uint32_t insn)
{
    return pc_offset(t) + 4 * signed_bits(insn, 23, 0);
}

void translate_branch(Translator *t, uint32_t insn)
{
    jump(t, branch_target(t, insn));
}

void translate_branch_link(Translator *t, uint32_t insn)
{
    call(t, branch_target(t, insn));
}

/* A Thumb target may lie between two words. Bit 24 of the instruction then adds 2. */
void translate_branch_link_to_thumb(Translator *t, uint32_t insn)
{
    call(t, branch_target(t, insn) | bits(insn, 24, 24) << 1 | 1);
}

void translate_branch_exchange(Translator *t, uint32_t insn)
{
    exit_if_condition_fails(t);
    jump_indirect(t, read_reg(t, rm_of(insn)), rm_of(insn) == ARM_LR);
}

void translate_branch_link_exchange(Translator *t, uint32_t insn)
{
    exit_if_condition_fails(t);
    call_indirect(t, read_reg(t, rm_of(insn)));
}
