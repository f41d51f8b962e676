/* The propagation pass: each of its rules, and the similar cases that it must leave alone. */
#include "ir-rig.h"

static void propagate(void)
{
    end_unit();
    ir_propagate(&toy_target, &in, &out);
}

/* Ends the unit by setting Z to `value`, runs the pass, and returns the op that Z is set to. */
static const IrOp *simplified(IrRef value)
{
    set(Z, value);
    propagate();
    return final_op(Z);
}

static IrRef compare(IrCondition condition)
{
    return ir_condition(&in, IR_COND_SUB, condition, entry(X), entry(Y));
}

static void test_get_becomes_the_value_set(void)
{
    begin_unit();
    IrRef old_x = ir_get(&in, X);

    set(X, ir_get(&in, Y));
    load(entry(Z), IR_ACCESS_32); /* neither an access nor a helper changes a global */
    emit((IrOp){.code = IR_CALL});
    set(Z, ir_get(&in, X));
    set(Y, old_x);
    propagate();
    g_assert_cmpuint(count_ops(&out, IR_GET), ==, GLOBAL_COUNT);
    g_assert_cmpuint(final_value(Z), ==, entry(Y));
    g_assert_cmpuint(final_value(Y), ==, entry(X));
}

static void test_set_of_the_same_value_is_dropped(void)
{
    begin_unit();
    set(X, ir_get(&in, X));
    propagate();
    g_assert_cmpuint(count_ops(&out, IR_SET), ==, 0);
}

static void test_set_after_discard_stays(void)
{
    begin_unit();
    emit((IrOp){.code = IR_DISCARD, .imm = 1u << X});
    set(X, entry(X));
    propagate();
    g_assert_cmpuint(count_ops(&out, IR_DISCARD), ==, 1);
    g_assert_cmpuint(count_ops(&out, IR_SET), ==, 1);
}

static void test_constants_are_folded(void)
{
    begin_unit();
    set(X, number(6));
    simplified(op_imm(IR_SUB, op_imm(IR_MUL, ir_get(&in, X), 7), 2));
    g_assert_true(is_number(final_value(Z), 40));
}

static void test_identities(void)
{
    static const struct {
        IrOpcode code;
        uint32_t neutral;
    } cases[] = {{IR_ADD, 0}, {IR_SUB, 0}, {IR_OR, 0},  {IR_XOR, 0}, {IR_AND_NOT, 0},
                 {IR_SHL, 0}, {IR_SHR, 0}, {IR_SAR, 0}, {IR_ROR, 0}, {IR_AND, UINT32_MAX}};

    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        begin_unit();
        set(Y, op_imm(cases[i].code, entry(X), cases[i].neutral));
        simplified(op_imm(cases[i].code, entry(X), cases[i].neutral ^ 1));
        g_assert_cmpuint(final_value(Y), ==, entry(X));
        g_assert_cmpuint(final_value(Z), !=, entry(X));
    }
    begin_unit();
    set(Y, op_imm(IR_AND, entry(X), 0));
    set(FLAGS, ir_binary(&in, IR_AND, entry(X), entry(X)));
    simplified(ir_binary(&in, IR_OR, entry(X), entry(X)));
    g_assert_true(is_number(final_value(Y), 0));
    g_assert_cmpuint(final_value(FLAGS), ==, entry(X));
    g_assert_cmpuint(final_value(Z), ==, entry(X));
}

static void test_constant_operands_take_one_form(void)
{
    begin_unit();
    g_assert_true(is_op_imm(simplified(op_imm(IR_SUB, entry(X), 4)), IR_ADD, entry(X), -4u));
    begin_unit();
    g_assert_true(is_op_imm(simplified(op_imm(IR_AND_NOT, entry(X), 3)), IR_AND, entry(X), ~3u));
    begin_unit();
    g_assert_true(
        is_op_imm(simplified(ir_binary(&in, IR_XOR, number(5), entry(X))), IR_XOR, entry(X), 5));

    begin_unit(); /* a subtraction does not commute */
    g_assert_cmpuint(simplified(ir_binary(&in, IR_SUB, number(5), entry(X)))->b, ==, entry(X));
}

static const IrOp *shifted_left_and_right(uint32_t left, IrOpcode code, uint32_t right)
{
    begin_unit();
    return simplified(op_imm(code, op_imm(IR_SHL, entry(X), left), right));
}

static void test_shift_pairs_narrow(void)
{
    g_assert_true(is_op_imm(shifted_left_and_right(20, IR_SHR, 20), IR_AND, entry(X), 0xfff));
    for (uint32_t bits = 8; bits <= 16; bits += 8) {
        const IrOp *op = shifted_left_and_right(32 - bits, IR_SAR, 32 - bits);

        g_assert_true(op->code == IR_SIGN_EXTEND && op->a == entry(X) && op->imm == bits);
    }
    g_assert_cmpuint(shifted_left_and_right(20, IR_SAR, 20)->code, ==, IR_SAR);
    g_assert_cmpuint(shifted_left_and_right(16, IR_SHR, 15)->code, ==, IR_SHR);
}

/* A shift takes its count modulo 32, so these shift by 16 and by nothing. */
static void test_shift_pairs_with_large_counts(void)
{
    g_assert_true(is_op_imm(shifted_left_and_right(48, IR_SHR, 48), IR_AND, entry(X), 0xffff));
    shifted_left_and_right(32, IR_SHR, 32);
    g_assert_cmpuint(final_value(Z), ==, entry(X));
}

static void test_additions_merge_only_on_the_code_base(void)
{
    begin_unit();
    set(Y, op_imm(IR_ADD, op_imm(IR_ADD, entry(X), 8), 4));
    simplified(op_imm(IR_ADD, op_imm(IR_ADD, entry(CODE_BASE), 8), 4));
    g_assert_true(is_op_imm(final_op(Z), IR_ADD, entry(CODE_BASE), 12));
    g_assert_true(is_number(final_op(Y)->b, 4));
}

static void test_bits_are_set_once(void)
{
    begin_unit();
    IrRef both = op_imm(IR_OR, op_imm(IR_OR, entry(X), 1), 2);

    set(X, both);
    set(Y, op_imm(IR_OR, both, 3));
    simplified(op_imm(IR_OR, both, 5));
    g_assert_cmpuint(final_value(Y), ==, final_value(X));
    g_assert_cmpuint(final_value(Z), !=, final_value(X));
}

static void test_scaled_addition(void)
{
    begin_unit();
    const IrOp *op = simplified(ir_binary(&in, IR_ADD, entry(X), op_imm(IR_SHL, entry(Y), 3)));

    g_assert_true(op->code == IR_ADD_SCALED && op->a == entry(X) && op->b == entry(Y));
    g_assert_cmpuint(op->imm, ==, 3);

    begin_unit();
    op = simplified(ir_binary(&in, IR_ADD, entry(X), op_imm(IR_SHL, entry(Y), 4)));
    g_assert_cmpuint(op->code, ==, IR_ADD);
}

static void test_condition_compared_with_zero(void)
{
    begin_unit();
    IrRef less = compare(IR_LT);

    set(X, ir_compare_imm(&in, IR_NE, less, 0));
    set(Y, ir_compare_imm(&in, IR_EQ, less, 0));
    simplified(ir_compare_imm(&in, IR_CARRY, less, 0));
    g_assert_true(final_op(X)->attr == IR_LT && final_op(X)->a == entry(X));
    g_assert_true(final_op(Y)->attr == IR_GE && final_op(Y)->a == entry(X));
    g_assert_cmpuint(final_op(Z)->attr, ==, IR_CARRY);
}

static void test_select_with_known_outcome(void)
{
    begin_unit();
    set(FLAGS, ir_select(&in, number(2), entry(X), entry(Y)));
    set(X, ir_select(&in, compare(IR_EQ), entry(Z), entry(Z)));
    simplified(ir_select(&in, number(0), entry(X), entry(Y)));
    g_assert_cmpuint(final_value(FLAGS), ==, entry(X));
    g_assert_cmpuint(final_value(X), ==, entry(Z));
    g_assert_cmpuint(final_value(Z), ==, entry(Y));
}

/* Simplifies x == y ? z : (inner ? x : y), and returns its value for x != y. */
static IrRef nested_otherwise(IrCondition inner)
{
    begin_unit();
    IrRef nested = ir_select(&in, compare(inner), entry(X), entry(Y));

    return simplified(ir_select(&in, compare(IR_EQ), entry(Z), nested))->b;
}

static void test_nested_selects(void)
{
    g_assert_cmpuint(nested_otherwise(IR_EQ), ==, entry(Y));
    g_assert_cmpuint(nested_otherwise(IR_NE), ==, entry(X));
    g_assert_cmpuint(out.ops[nested_otherwise(IR_LT)].code, ==, IR_SELECT);

    begin_unit();
    IrRef nested = ir_select(&in, compare(IR_EQ), entry(X), entry(Y));

    g_assert_cmpuint(simplified(ir_select(&in, compare(IR_EQ), nested, entry(Z)))->a, ==, entry(X));

    begin_unit();
    nested = ir_select(&in, compare(IR_LT), entry(X), entry(Y));
    simplified(ir_select(&in, compare(IR_EQ), nested, entry(Z)));
    g_assert_cmpuint(out.ops[final_op(Z)->a].code, ==, IR_SELECT);
}

static uint32_t products_after_gap(uint32_t insns)
{
    begin_unit();
    ir_binary(&in, IR_MUL, entry(X), entry(Y));
    for (uint32_t i = 0; i < insns; i++) {
        next_insn();
    }
    simplified(ir_binary(&in, IR_MUL, entry(X), entry(Y)));
    return count_ops(&out, IR_MUL);
}

static void test_equal_ops_are_shared_if_close(void)
{
    g_assert_cmpuint(products_after_gap(2), ==, 1);
    g_assert_cmpuint(products_after_gap(50), ==, 2);
}

/* A load may read a device, and a helper may change the CPU state. */
static void test_impure_ops_are_not_shared(void)
{
    begin_unit();
    for (uint32_t i = 0; i < 2; i++) {
        load(number(0x1000), IR_ACCESS_32);
        ir_read_state(&in, 64);
        emit((IrOp){.code = IR_CALL, .a = number(1)});
    }
    propagate();
    g_assert_cmpuint(count_ops(&out, IR_LOAD), ==, 2);
    g_assert_cmpuint(count_ops(&out, IR_READ_STATE), ==, 2);
    g_assert_cmpuint(count_ops(&out, IR_CALL), ==, 2);
}

static void test_constant_predicates(void)
{
    begin_unit();
    emit((IrOp){.code = IR_STORE, .a = entry(X), .b = entry(Y), .c = number(0)});
    simplified(emit((IrOp){.code = IR_LOAD, .a = entry(X), .b = entry(Y), .c = number(0)}));
    g_assert_cmpuint(count_ops(&out, IR_LOAD) + count_ops(&out, IR_STORE), ==, 0);
    g_assert_cmpuint(final_value(Z), ==, entry(Y));

    begin_unit();
    emit((IrOp){.code = IR_STORE, .a = entry(X), .b = entry(Y), .c = number(1)});
    simplified(emit((IrOp){.code = IR_LOAD, .a = entry(X), .b = entry(Y), .c = number(1)}));
    g_assert_true(output_op(IR_STORE, 0)->b == entry(Y) && output_op(IR_STORE, 0)->c == IR_NONE);
    g_assert_true(final_op(Z)->code == IR_LOAD && !final_op(Z)->b && !final_op(Z)->c);
}

static void test_unit_ends_at_a_jump_that_is_always_taken(void)
{
    begin_unit();
    jump_if(number(0));
    jump_if(compare(IR_EQ));
    set(X, number(1));
    jump_if(number(1));
    set(X, number(2));
    propagate();
    g_assert_cmpuint(count_ops(&out, IR_JUMP), ==, 2);
    g_assert_true(is_number(final_value(X), 1));
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/propagate/get-becomes-the-value-set", test_get_becomes_the_value_set);
    g_test_add_func("/propagate/set-of-the-same-value-is-dropped",
                    test_set_of_the_same_value_is_dropped);
    g_test_add_func("/propagate/set-after-discard-stays", test_set_after_discard_stays);
    g_test_add_func("/propagate/constants-are-folded", test_constants_are_folded);
    g_test_add_func("/propagate/identities", test_identities);
    g_test_add_func("/propagate/constant-operands-take-one-form",
                    test_constant_operands_take_one_form);
    g_test_add_func("/propagate/shift-pairs-narrow", test_shift_pairs_narrow);
    g_test_add_func("/propagate/shift-pairs-with-large-counts", test_shift_pairs_with_large_counts);
    g_test_add_func("/propagate/additions-merge-only-on-the-code-base",
                    test_additions_merge_only_on_the_code_base);
    g_test_add_func("/propagate/bits-are-set-once", test_bits_are_set_once);
    g_test_add_func("/propagate/scaled-addition", test_scaled_addition);
    g_test_add_func("/propagate/condition-compared-with-zero", test_condition_compared_with_zero);
    g_test_add_func("/propagate/select-with-known-outcome", test_select_with_known_outcome);
    g_test_add_func("/propagate/nested-selects", test_nested_selects);
    g_test_add_func("/propagate/equal-ops-are-shared-if-close", test_equal_ops_are_shared_if_close);
    g_test_add_func("/propagate/impure-ops-are-not-shared", test_impure_ops_are_not_shared);
    g_test_add_func("/propagate/constant-predicates", test_constant_predicates);
    g_test_add_func("/propagate/unit-ends-at-a-jump-that-is-always-taken",
                    test_unit_ends_at_a_jump_that_is_always_taken);
    return g_test_run();
}
