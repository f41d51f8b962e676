/* The front end turns ARM and Thumb instructions into the IR of tcg/ir.h, one unit at a time. This
 * header has its state, and the functions that the translate-*.c files share.
 *
 * Those functions run at translation time: they do not compute guest values, but emit ops that
 * will. An IrRef names such a future value. Because a unit may run at any virtual address, code
 * addresses here are offsets from the start of the code window (see tcg/target.h). */
#ifndef TARGET_ARM_TRANSLATE_H
#define TARGET_ARM_TRANSLATE_H

#include "insn-fields.h"
#include "internals.h"

#define COND_ALWAYS 14

/* A unit that reads flags set by an earlier unit assumes that they came from a comparison. This
 * variant makes no such assumption, and runs when that one fails; see translate-flags.c. */
#define VARIANT_ANY_FLAGS VARIANT_TARGET_BIT

/* What the front end knows about the flags at this point of the unit. A flag is taken from its
 * word if that is not IR_NONE, else from `operation` if the bool says so, else from ArmFlags. */
typedef struct KnownFlags {
    IrOp operation; /* an IR_COND_SUB or IR_COND_ADD op, with no condition filled in yet */
    bool nz_from_operation, c_from_operation, v_from_operation;
    IrRef n_word, z_word, c_word, v_word; /* in the same format as in ArmFlags */
    bool touched; /* this unit has set the flags, or has checked their form */
} KnownFlags;

/* The state of the front end while it translates one unit. */
typedef struct Translator {
    IrUnit *ir;
    const CodeWindow *window;
    const ArmDebug *debug;
    const ArmCpuModel *model;
    uint32_t revision; /* of the board */
    IrRef insn;        /* the IR_INSN op of the current instruction */
    uint32_t thumb;    /* 0 or 1 */
    uint32_t offset;   /* of the current instruction */
    uint32_t next;     /* the offset of the instruction to translate next */
    IrRef predicate; /* 1 at run time if the instruction's condition holds; IR_NONE for "always" */
    KnownFlags flags;
    bool ended;            /* an unconditional exit has been emitted */
    bool loads_interwork;  /* bit 0 of a value loaded into the PC selects ARM or Thumb */
    bool counts_insns;     /* see TcgCpu */
    bool user_tlb_checked; /* the unit has already made sure that the user TLB is up to date */
    bool has_link;         /* lr holds a return address, as after `mov lr, pc`: a jump is a call */
    uint32_t link_offset;  /* that return address */
} Translator;

/* ---- Decoding ---- */

/* Short names of the features, for the tables of patterns. */
#define ANY_CPU 0
#define V4T     ARM_FEATURE_V4T
#define V5T     ARM_FEATURE_V5T
#define V5TE    ARM_FEATURE_V5TE
#define V5TEJ   ARM_FEATURE_V5TEJ

static inline bool has_features(const Translator *t, uint32_t features)
{
    return (t->model->features & features) == features;
}

/* Emits the IR for one instruction. */
typedef void InsnTranslator(Translator *t, uint32_t insn);

/* An instruction takes the first pattern for which (insn & mask) == value. If the CPU lacks the
 * pattern's features, the instruction is undefined. Every table ends with a pattern that matches
 * anything. */
typedef struct Pattern {
    uint32_t mask;
    uint32_t value;
    uint32_t features;
    InsnTranslator *translate;
} Pattern;

InsnTranslator translate_undefined;

static inline void translate_by_pattern(Translator *t, const Pattern *pattern, uint32_t insn)
{
    while ((insn & pattern->mask) != pattern->value) {
        pattern++;
    }
    if (has_features(t, pattern->features)) {
        pattern->translate(t, insn);
    } else {
        translate_undefined(t, insn);
    }
}

void translate_arm(Translator *t, uint32_t insn);
void translate_thumb(Translator *t, uint32_t insn);

/* ---- translate.c ---- */

uint32_t fetch_halfword(const Translator *t, uint32_t offset);

/* The offset that the current instruction sees when it reads the PC. */
uint32_t pc_offset(const Translator *t);

/* The virtual address of an offset, which is known only at run time. */
IrRef code_address(Translator *t, uint32_t offset);

/* The two writes take effect only if the predicate holds. `offset` is that of a field of ArmCpu. */
IrRef read_reg(Translator *t, uint32_t reg);
void write_reg(Translator *t, uint32_t reg, IrRef value);
void write_state(Translator *t, uint32_t offset, IrRef value);

IrRef negate_condition(Translator *t, IrRef condition);

/* Emits a jump to the next instruction that is taken if the predicate fails. The rest of the
 * current instruction is then unconditional. */
void exit_if_condition_fails(Translator *t);

/* If-conversion: instead of a branch forward to `target`, translates the instructions in between
 * so that they have no effect if `is_skipped`. None of them may be able to leave the unit. Returns
 * false if it stopped before the target, in which case the branch is still needed. */
bool predicate_up_to(Translator *t, uint32_t target, IrRef is_skipped);

/* Emits an exit, taken if `condition` holds, that starts the current instruction again in another
 * translation: the current variant plus these BlockVariant bits. */
void retry_in_variant(Translator *t, IrRef condition, uint32_t variant);

/* Ends the unit with a call to a helper that may change any CPU state. The helper finds the PC set
 * to `offset`, and execution goes on wherever the helper leaves the PC. */
void exit_to_helper(Translator *t, ArmHelper helper, uint32_t offset, IrRef argument);

/* ---- translate-flags.c ----
 * Reading the flags can emit a retry_in_variant(), so an instruction must read them before it
 * changes any state. The functions that set flags obey the predicate. */

/* Returns 1 at run time if the condition holds, else 0. */
IrRef flags_condition(Translator *t, IrCondition condition);

/* All four flags as bits 31:28 of a word. */
IrRef flags_read(Translator *t);
void flags_write(Translator *t, IrRef psr);

/* For a + b (IR_COND_ADD) or a - b (IR_COND_SUB). A comparison passes IR_NONE as the `result`. */
void flags_set_arithmetic(Translator *t, IrOpcode operation, IrRef a, IrRef b, IrRef result);

/* For a + b + carry_in. A subtraction passes ~b. */
void flags_set_with_carry(Translator *t, IrRef a, IrRef b, IrRef carry_in, IrRef result);

/* The words have the format that ArmFlags describes. `only_if` is a condition in addition to the
 * predicate, or IR_NONE. */
void flags_set_nz(Translator *t, IrRef n_word, IrRef z_word);
void flags_set_carry(Translator *t, IrRef word, IrRef only_if);

/* ---- translate-alu.c ---- */

/* The value of an operand such as `r1, lsl #2`. */
IrRef shift_by_immediate(Translator *t, uint32_t insn);
void set_q_flag_if(Translator *t, IrRef overflowed);
InsnTranslator translate_data_processing, translate_count_leading_zeros, translate_saturating;

/* ---- translate-multiply.c ---- */

InsnTranslator translate_multiply, translate_multiply_long, translate_multiply_halves,
    translate_multiply_word_by_half, translate_multiply_halves_long;

/* ---- translate-memory.c ---- */

/* Loads the word at `offset` from the code window's start, as `ldr reg, [pc, #n]` does. */
void load_literal(Translator *t, uint32_t reg, uint32_t offset);
InsnTranslator translate_word_or_byte, translate_half_or_signed, translate_doubleword,
    translate_swap, translate_multiple;

/* ---- translate-branch.c ---- */

/* `target` is an offset, with bit 0 set for Thumb. Both obey the predicate; call() also sets lr. */
void jump(Translator *t, uint32_t target);
void call(Translator *t, uint32_t target);

/* These go to a virtual address, and the caller must have dealt with the predicate. Bit 0 of the
 * address selects Thumb, except in jump_without_interworking(). `is_return` is only a hint for the
 * back end's prediction of returns. */
void jump_indirect(Translator *t, IrRef address, bool is_return);
void jump_without_interworking(Translator *t, IrRef address, bool is_return);
void call_indirect(Translator *t, IrRef address);

InsnTranslator translate_branch, translate_branch_link, translate_branch_link_to_thumb,
    translate_branch_exchange, translate_branch_link_exchange;

/* ---- thumb-skips.c ---- */

/* True if the current conditional branch to `target` is worth a predicate_up_to(). */
bool is_short_skip(const Translator *t, uint32_t target);

/* ---- translate-system.c ---- */

/* Jumps to `address` and copies the SPSR to the CPSR. */
void return_from_exception(Translator *t, IrRef address);
InsnTranslator translate_supervisor_call, translate_halt, translate_breakpoint, translate_hint,
    translate_read_status, translate_write_status;

/* ---- translate-coprocessor.c ---- */

InsnTranslator translate_read_coprocessor, translate_write_coprocessor;

#endif
