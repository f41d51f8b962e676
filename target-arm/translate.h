/* The front end's state, and the tools that every instruction's translator uses. Code addresses
 * here are offsets from the start of the code window. */
#ifndef TARGET_ARM_TRANSLATE_H
#define TARGET_ARM_TRANSLATE_H

#include "internals.h"

#define COND_ALWAYS 14

/* The variant that accepts the flags in any form on entry; the plain one expects a comparison. */
#define VARIANT_ANY_FLAGS VARIANT_TARGET_BIT

/* What is known at translation time about the flags. IR_NONE or IR_NOP means "look in the state".
 */
typedef struct KnownFlags {
    IrOp operation; /* a condition op, less its attr, that gives the flags below */
    bool nz_from_operation, c_from_operation, v_from_operation;
    IrRef n_word, z_word, c_word, v_word;
    bool touched; /* by this unit */
} KnownFlags;

typedef struct Translator {
    IrUnit *ir;
    const CodeWindow *window;
    const ArmDebug *debug;
    uint32_t revision; /* the board's */
    IrRef insn;        /* the op that opened the instruction at hand */
    uint32_t thumb;    /* 0 or 1 */
    uint32_t offset;   /* of the instruction at hand */
    uint32_t next;     /* where translation goes on */
    IrRef predicate;   /* the instruction's condition; IR_NONE if it is sure to run */
    KnownFlags flags;
    bool ended;
    bool loads_interwork;
    bool counts_insns;
    bool user_tlb_checked;
    bool has_link;        /* lr was pointed at code by hand, so the next jump is really a call */
    uint32_t link_offset; /* at this code */
} Translator;

typedef void InsnTranslator(Translator *t, uint32_t insn);

/* An instruction takes the first pattern for which (insn & mask) == value. */
typedef struct Pattern {
    uint32_t mask;
    uint32_t value;
    InsnTranslator *translate;
} Pattern;

static inline void translate_by_pattern(Translator *t, const Pattern *pattern, uint32_t insn)
{
    while ((insn & pattern->mask) != pattern->value) {
        pattern++;
    }
    pattern->translate(t, insn);
}

void translate_arm(Translator *t, uint32_t insn);
void translate_thumb(Translator *t, uint32_t insn);

/* translate.c: registers and state. Writes obey the predicate. */
uint32_t fetch_halfword(const Translator *t, uint32_t offset);
uint32_t pc_offset(const Translator *t);
IrRef code_address(Translator *t, uint32_t offset);
IrRef read_reg(Translator *t, uint32_t reg);
void write_reg(Translator *t, uint32_t reg, IrRef value);
void write_state(Translator *t, uint32_t offset, IrRef value);
IrRef negate_condition(Translator *t, IrRef condition);

/* Leave for the next instruction unless the predicate holds; what follows is unconditional. */
void leave_unless_passed(Translator *t);

/* Instead of branching ahead to `target`, translate what lies between under the opposite condition.
 * None of it may leave the unit. False if it stopped early and the branch is still needed. */
bool predicate_up_to(Translator *t, uint32_t target, IrRef is_skipped);

/* If the condition holds, start this instruction again in a variant with these bits added. */
void retry_in_variant(Translator *t, IrRef condition, uint32_t variant);

/* End the unit with a helper that may change anything; it sees the PC at `offset`. */
void transfer(Translator *t, ArmHelper helper, uint32_t offset, IrRef argument);

/* translate-flags.c. An instruction must do all its reading before it changes any state. */
IrRef flags_condition(Translator *t, IrCondition condition);
IrRef flags_read(Translator *t);
void flags_write(Translator *t, IrRef psr);
void flags_set_arithmetic(Translator *t, IrOpcode operation, IrRef a, IrRef b, IrRef result);
void flags_set_with_carry(Translator *t, IrRef a, IrRef b, IrRef carry_in, IrRef result);
void flags_set_nz(Translator *t, IrRef n_word, IrRef z_word);
void flags_set_carry(Translator *t, IrRef word, IrRef only_if);

/* translate-alu.c */
IrRef shift_by_immediate(Translator *t, uint32_t insn);
InsnTranslator translate_data_processing, translate_count_leading_zeros, translate_saturating;
void note_saturation(Translator *t, IrRef overflowed);

/* translate-multiply.c */
InsnTranslator translate_multiply, translate_multiply_long, translate_multiply_halves,
    translate_multiply_word_by_half, translate_multiply_halves_long;

/* translate-memory.c */
void load_literal(Translator *t, uint32_t reg, uint32_t offset);
InsnTranslator translate_word_or_byte, translate_half_or_signed, translate_doubleword,
    translate_swap, translate_multiple;

/* translate-branch.c. Bit 0 of a target selects Thumb. */
void jump(Translator *t, uint32_t target);
void call(Translator *t, uint32_t target);
void jump_indirect(Translator *t, IrRef address, bool is_return);
void jump_keeping_state(Translator *t, IrRef address, bool is_return);
void call_indirect(Translator *t, IrRef address);
InsnTranslator translate_branch, translate_branch_link, translate_branch_link_to_thumb,
    translate_branch_exchange, translate_branch_link_exchange;

/* thumb-skips.c */
bool is_short_skip(const Translator *t, uint32_t target);

/* translate-system.c */
void return_from_exception(Translator *t, IrRef address);
InsnTranslator translate_undefined, translate_supervisor_call, translate_halt, translate_breakpoint,
    translate_hint, translate_read_status, translate_write_status;

/* translate-coprocessor.c */
InsnTranslator translate_read_coprocessor, translate_write_coprocessor;

#endif
