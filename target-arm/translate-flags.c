/* Translates the setting and testing of the flags N, Z, C and V. Setting them does two things:
 *
 *   1. It emits ops that store the lazy form (ArmFlags), for code that runs after this unit. The
 *      optimiser removes those stores that are overwritten before anything can read them.
 *   2. It notes in Translator.flags where the flags came from. A later condition in the same unit
 *      then needs no stored flags: `cmp r0, r1; blt` becomes the single op "r0 < r1". */
#include "translate.h"

#define SIGN_BIT 0x80000000u

static IrRef form_has(Translator *t, ArmFlagForm form_bit)
{
    return ir_any_bit(t->ir, ir_get(t->ir, GLOBAL_FLAG_FORM), form_bit);
}

/* If a unit reads flags that an earlier unit set, they nearly always come from a comparison. So the
 * unit assumes that, checks the stored form once, and falls back to VARIANT_ANY_FLAGS if it is
 * wrong. */
static void expect_comparison_on_entry(Translator *t)
{
    if (t->flags.touched || t->window->variant & VARIANT_ANY_FLAGS) {
        return;
    }
    retry_in_variant(t, ir_compare_imm(t->ir, IR_NE, ir_get(t->ir, GLOBAL_FLAG_FORM), 0),
                     VARIANT_ANY_FLAGS);
    t->flags = (KnownFlags){
        .operation = {.code = IR_COND_SUB,
                      .a = ir_get(t->ir, GLOBAL_FLAG_A),
                      .b = ir_get(t->ir, GLOBAL_FLAG_B)},
        .nz_from_operation = true,
        .c_from_operation = true,
        .v_from_operation = true,
        .touched = true,
    };
}

/* Tests a condition on the operands of the known addition or subtraction. */
static IrRef test_operation(Translator *t, IrCondition condition)
{
    IrOp op = t->flags.operation;

    op.attr = condition;
    return ir_emit(t->ir, op);
}

/* Tests one flag in its word. `flag` is IR_EQ, IR_CARRY, IR_NEGATIVE or IR_OVERFLOW, or the
 * opposite of one, which is the same number with bit 0 set. */
static IrRef test_word(Translator *t, IrCondition flag, IrRef word)
{
    switch (flag & ~1u) {
    case IR_CARRY:
        return ir_compare_imm(t->ir, flag, word, SIGN_BIT);
    case IR_OVERFLOW:
        return ir_compare_imm(t->ir, IR_NEGATIVE | (flag & 1), word, 0);
    default:
        return ir_compare_imm(t->ir, flag, word, 0);
    }
}

/* The slowest way to test a flag, for when nothing is known: decodes ArmFlags at run time. */
static IrRef test_stored_flag(Translator *t, IrCondition flag, ArmGlobal word, ArmFlagForm form_bit)
{
    IrRef a = ir_get(t->ir, GLOBAL_FLAG_A);
    IrRef b = ir_get(t->ir, GLOBAL_FLAG_B);
    IrRef if_added = ir_condition(t->ir, IR_COND_ADD, flag, a, b);
    IrRef if_subtracted = ir_condition(t->ir, IR_COND_SUB, flag, a, b);
    IrRef from_operands = ir_select(t->ir, form_has(t, FORM_ADDITION), if_added, if_subtracted);
    IrRef from_word = test_word(t, flag, ir_get(t->ir, word));

    return ir_select(t->ir, form_has(t, form_bit), from_word, from_operands);
}

/* Tests a condition that depends on one flag, in the cheapest way that is known to be right. */
static IrRef single_flag(Translator *t, IrCondition flag)
{
    const KnownFlags *known = &t->flags;
    const struct {
        IrRef word;
        bool from_operation;
        ArmGlobal global;
        ArmFlagForm form_bit;
    } sources[] = {
        [IR_EQ / 2] = {known->z_word, known->nz_from_operation, GLOBAL_FLAG_Z, FORM_NZ_WORDS},
        [IR_CARRY / 2] = {known->c_word, known->c_from_operation, GLOBAL_FLAG_C, FORM_C_WORD},
        [IR_NEGATIVE / 2] = {known->n_word, known->nz_from_operation, GLOBAL_FLAG_N, FORM_NZ_WORDS},
        [IR_OVERFLOW / 2] = {known->v_word, known->v_from_operation, GLOBAL_FLAG_V, FORM_V_WORD},
    };
    uint32_t i = flag / 2;

    if (sources[i].word) {
        return test_word(t, flag, sources[i].word);
    }
    return sources[i].from_operation
               ? test_operation(t, flag)
               : test_stored_flag(t, flag, sources[i].global, sources[i].form_bit);
}

/* Tests IR_HIGHER (C and not Z), IR_GE (N == V) or IR_GT (N == V and not Z), flag by flag. */
static IrRef combined_flags(Translator *t, IrCondition condition)
{
    if (condition == IR_HIGHER) {
        IrRef carry = single_flag(t, IR_CARRY);

        return ir_binary(t->ir, IR_AND, carry, single_flag(t, IR_NE));
    }
    IrRef negative = single_flag(t, IR_NEGATIVE);
    IrRef not_less = ir_binary(t->ir, IR_XOR, negative, single_flag(t, IR_NO_OVERFLOW));

    return condition == IR_GE ? not_less
                              : ir_binary(t->ir, IR_AND, not_less, single_flag(t, IR_NE));
}

IrRef flags_condition(Translator *t, IrCondition condition)
{
    expect_comparison_on_entry(t);
    if (condition < IR_HIGHER) {
        return single_flag(t, condition);
    }
    bool needs_carry = condition <= IR_LOWER_OR_SAME;

    if (t->flags.nz_from_operation &&
        (needs_carry ? t->flags.c_from_operation : t->flags.v_from_operation)) {
        return test_operation(t, condition);
    }
    IrRef holds = combined_flags(t, condition & ~1u);

    return condition & 1 ? negate_condition(t, holds) : holds;
}

IrRef flags_read(Translator *t)
{
    static const IrCondition lower_flags[] = {IR_EQ, IR_CARRY, IR_OVERFLOW};
    IrRef packed = flags_condition(t, IR_NEGATIVE);

    for (size_t i = 0; i < G_N_ELEMENTS(lower_flags); i++) {
        IrRef flag = flags_condition(t, lower_flags[i]);

        packed = ir_binary(t->ir, IR_ADD, flag, ir_binary_imm(t->ir, IR_SHL, packed, 1));
    }
    return ir_binary_imm(t->ir, IR_SHL, packed, 28);
}

/* Sets one of the flags' globals if `predicate` holds or is IR_NONE. Returns the global's new
 * value. */
static IrRef set_if(Translator *t, IrRef predicate, ArmGlobal global, IrRef value)
{
    if (predicate) {
        value = ir_select(t->ir, predicate, value, ir_get(t->ir, global));
    }
    ir_set(t->ir, global, value);
    t->flags.touched = true;
    return value;
}

static void add_to_form(Translator *t, IrRef predicate, ArmFlagForm form_bits)
{
    set_if(t, predicate, GLOBAL_FLAG_FORM,
           ir_binary_imm(t->ir, IR_OR, ir_get(t->ir, GLOBAL_FLAG_FORM), form_bits));
}

/* Tells the optimiser that the globals from `first` to `last` are dead, and need not be stored. */
static void discard(Translator *t, ArmGlobal first, ArmGlobal last)
{
    ir_emit(t->ir, (IrOp){.code = IR_DISCARD, .imm = (2u << last) - (1u << first)});
}

/* Fills in the known n_word and z_word, if they can be had without decoding ArmFlags. Returns
 * whether they are known. */
static bool find_nz_words(Translator *t)
{
    KnownFlags *known = &t->flags;

    if (!known->z_word && known->nz_from_operation) {
        known->n_word = known->z_word =
            ir_binary(t->ir, known->operation.code == IR_COND_SUB ? IR_SUB : IR_ADD,
                      known->operation.a, known->operation.b);
    }
    return known->z_word != IR_NONE;
}

/* For a conditional instruction: makes the new words fall back to the old ones if the predicate
 * fails. */
static void merge_nz_words(Translator *t, IrRef *n_word, IrRef *z_word)
{
    *n_word = ir_select(t->ir, t->predicate, *n_word, t->flags.n_word);
    *z_word = ir_select(t->ir, t->predicate, *z_word, t->flags.z_word);
}

void flags_set_nz(Translator *t, IrRef n_word, IrRef z_word)
{
    IrRef predicate = t->predicate;

    if (predicate && find_nz_words(t)) {
        merge_nz_words(t, &n_word, &z_word);
        predicate = IR_NONE;
    }
    set_if(t, predicate, GLOBAL_FLAG_N, n_word);
    set_if(t, predicate, GLOBAL_FLAG_Z, z_word);
    add_to_form(t, predicate, FORM_NZ_WORDS);
    t->flags.nz_from_operation = false;
    t->flags.n_word = predicate ? IR_NONE : n_word;
    t->flags.z_word = predicate ? IR_NONE : z_word;
}

void flags_set_carry(Translator *t, IrRef word, IrRef only_if)
{
    IrRef predicate = t->predicate ? t->predicate : only_if;

    if (t->predicate && only_if) {
        predicate = ir_binary(t->ir, IR_AND, t->predicate, only_if);
    }
    if (predicate && t->flags.c_word) {
        word = ir_select(t->ir, predicate, word, t->flags.c_word);
        predicate = IR_NONE;
    }
    set_if(t, predicate, GLOBAL_FLAG_C, word);
    add_to_form(t, predicate, FORM_C_WORD);
    t->flags.c_from_operation = false;
    t->flags.c_word = predicate ? IR_NONE : word;
}

/* True if all four flags are known to come from an operation of this kind, without a carry
 * input. */
static bool all_from(const KnownFlags *known, IrOpcode operation)
{
    return known->operation.code == operation && known->operation.c == IR_NONE &&
           known->nz_from_operation && known->c_from_operation && known->v_from_operation;
}

static void remember_operation(Translator *t, IrOp operation, IrRef result)
{
    t->flags = (KnownFlags){
        .operation = operation,
        .nz_from_operation = true,
        .c_from_operation = true,
        .v_from_operation = true,
        .n_word = result,
        .z_word = result,
        .touched = true,
    };
}

/* After a conditional instruction has set the flags, their form is unknown. N and Z can often still
 * be tracked, by selecting between the old and the new result. */
static void remember_only_nz(Translator *t, IrRef result)
{
    IrRef n_word = IR_NONE;
    IrRef z_word = IR_NONE;

    if (find_nz_words(t)) {
        n_word = z_word = result;
        merge_nz_words(t, &n_word, &z_word);
    }
    t->flags = (KnownFlags){.n_word = n_word, .z_word = z_word, .touched = true};
}

void flags_set_arithmetic(Translator *t, IrOpcode operation, IrRef a, IrRef b, IrRef result)
{
    const IrOp *addend = &t->ir->ops[b];

    /* Adding k sets the same flags as subtracting -k, unless k is 0 or 0x80000000. A subtraction is
     * better, because that is the form which the next unit expects. */
    if (operation == IR_COND_ADD && addend->code == IR_CONST && addend->imm != -addend->imm) {
        operation = IR_COND_SUB;
        b = ir_const(t->ir, -addend->imm);
    }
    uint32_t form = operation == IR_COND_ADD ? FORM_ADDITION : FORM_SUBTRACTION;
    IrOp stored = {.code = operation};

    stored.a = set_if(t, t->predicate, GLOBAL_FLAG_A, a);
    stored.b = set_if(t, t->predicate, GLOBAL_FLAG_B, b);
    if (!t->predicate || all_from(&t->flags, operation)) {
        ir_set(t->ir, GLOBAL_FLAG_FORM, ir_const(t->ir, form));
        discard(t, GLOBAL_FLAG_N, GLOBAL_FLAG_V);
        remember_operation(t, stored, t->predicate ? IR_NONE : result);
    } else {
        set_if(t, t->predicate, GLOBAL_FLAG_FORM, ir_const(t->ir, form));
        remember_only_nz(t, ir_binary(t->ir, operation == IR_COND_SUB ? IR_SUB : IR_ADD, a, b));
    }
}

static void set_all_words(Translator *t, IrRef n, IrRef z, IrRef c, IrRef v)
{
    set_if(t, t->predicate, GLOBAL_FLAG_N, n);
    set_if(t, t->predicate, GLOBAL_FLAG_Z, z);
    set_if(t, t->predicate, GLOBAL_FLAG_C, c);
    set_if(t, t->predicate, GLOBAL_FLAG_V, v);
    set_if(t, t->predicate, GLOBAL_FLAG_FORM, ir_const(t->ir, FORM_ALL_WORDS));
    if (!t->predicate) {
        discard(t, GLOBAL_FLAG_A, GLOBAL_FLAG_B);
    }
}

/* ArmFlags has no form for three operands, so C and V are computed at once, from the sign bits. */
void flags_set_with_carry(Translator *t, IrRef a, IrRef b, IrRef carry_in, IrRef result)
{
    IrRef signs_differ = ir_binary(t->ir, IR_XOR, a, b);
    IrRef sign_changed = ir_binary(t->ir, IR_XOR, a, result);
    IrRef overflow = ir_binary(t->ir, IR_AND_NOT, sign_changed, signs_differ);
    IrRef carry_into_sign = ir_binary(t->ir, IR_XOR, sign_changed, b);
    IrRef carry = ir_binary(t->ir, IR_XOR, carry_into_sign, overflow);

    set_all_words(t, result, result, carry, overflow);
    if (t->predicate) {
        remember_only_nz(t, result);
    } else {
        remember_operation(t, (IrOp){.code = IR_COND_ADD, .a = a, .b = b, .c = carry_in}, result);
    }
}

void flags_write(Translator *t, IrRef psr)
{
    IrRef z = ir_binary(t->ir, IR_AND_NOT, ir_const(t->ir, PSR_ZERO), psr);
    IrRef c = ir_binary_imm(t->ir, IR_SHL, psr, 2);
    IrRef v = ir_binary_imm(t->ir, IR_SHL, psr, 3);

    set_all_words(t, psr, z, c, v);
    t->flags = (KnownFlags){.touched = true};
    if (!t->predicate) {
        t->flags =
            (KnownFlags){.n_word = psr, .z_word = z, .c_word = c, .v_word = v, .touched = true};
    }
}
