/* Tests the liveness pass: what it removes, what exits keep alive, and the lifetimes that it
 * reports. A condition is "fused" if each op that uses it repeats the comparison, so that its
 * result needs no register. */
#include "ir-rig.h"

static IrLiveness liveness;
static const IrValueLife *const lives = liveness.values;

/* The pass works in place, so an IrRef into `in` stays valid. Returns the final jump. */
static IrRef analyse(void)
{
    IrRef exit = end_unit();

    ir_analyse_liveness(&toy_target, &in, &liveness);
    return exit;
}

static bool is_removed(IrRef ref)
{
    return in.ops[ref].code == IR_NOP;
}

static IrRef compare(IrCondition condition)
{
    return ir_condition(&in, IR_COND_SUB, condition, entry(X), entry(Y));
}

static void test_unused_values_are_removed(void)
{
    begin_unit();
    IrRef state = ir_read_state(&in, 64);
    IrRef unused = op_imm(IR_ADD, state, 1);
    IrRef used = op_imm(IR_ADD, entry(X), 2);

    set(Y, used);
    analyse();
    g_assert_true(is_removed(unused) && is_removed(state));
    g_assert_false(is_removed(used));
}

/* Even a load whose value is unused can fault, or read a device. */
static void test_effects_stay(void)
{
    static const IrOpcode codes[] = {IR_LOAD, IR_STORE,       IR_PROBE, IR_STORE_HOST,
                                     IR_CALL, IR_WRITE_STATE, IR_POLL,  IR_INSN};

    for (size_t i = 0; i < G_N_ELEMENTS(codes); i++) {
        begin_unit();
        IrRef op = emit((IrOp){.code = codes[i]});

        analyse();
        g_assert_false(is_removed(op));
    }
}

/* Whether a `set` survives if only `between` separates it from the next `set` of its global. */
static bool set_survives(IrOp between)
{
    begin_unit();
    IrRef value = op_imm(IR_ADD, entry(X), 1);
    IrRef first = set(Y, value);
    IrRef middle = emit(between);

    set(Y, entry(Z));
    analyse();
    g_assert_cmpuint(lives[first].last_use, ==, is_removed(value) ? 0 : middle);
    return !is_removed(value);
}

static void test_overwritten_set_is_dead(void)
{
    g_assert_false(set_survives((IrOp){.code = IR_INSN}));
    g_assert_false(set_survives((IrOp){.code = IR_CALL}));
    g_assert_false(set_survives((IrOp){.code = IR_STORE_HOST}));
}

static void test_faults_and_exits_observe_a_set(void)
{
    g_assert_true(set_survives((IrOp){.code = IR_LOAD, .a = entry(X)}));
    g_assert_true(set_survives((IrOp){.code = IR_STORE, .a = entry(X)}));
    g_assert_true(set_survives((IrOp){.code = IR_PROBE, .a = entry(X)}));
    g_assert_true(set_survives((IrOp){.code = IR_POLL}));
    g_assert_true(set_survives((IrOp){.code = IR_JUMP, .c = entry(X)}));
    g_assert_true(set_survives((IrOp){.code = IR_JUMP_INDIRECT, .a = entry(X)}));
    g_assert_true(set_survives((IrOp){.code = IR_TRANSFER}));
}

static void test_discard_kills_only_its_globals(void)
{
    begin_unit();
    IrRef discarded = set(FLAGS, entry(X));
    IrRef kept = set(Y, entry(X));

    emit((IrOp){.code = IR_DISCARD, .imm = 1u << FLAGS});
    IrRef exit = analyse();

    g_assert_cmpuint(lives[discarded].last_use, ==, 0);
    g_assert_cmpuint(lives[kept].last_use, ==, exit);
}

static void test_lazy_global_keeps_its_value_until_the_last_exit(void)
{
    begin_unit();
    IrRef lazy = op_imm(IR_ADD, entry(X), 1);
    IrRef eager = op_imm(IR_ADD, entry(X), 2);
    IrRef set_lazy = set(FLAGS, lazy);
    IrRef set_eager = set(Z, eager);

    jump_if(entry(Y));
    IrRef last_exit = jump_if(entry(X));

    set(FLAGS, entry(Y));
    analyse();
    g_assert_cmpuint(lives[lazy].last_use, ==, last_exit);
    g_assert_cmpuint(lives[lazy].last_read, ==, set_lazy);
    g_assert_cmpuint(lives[eager].last_use, ==, set_eager);
}

static void test_uses_are_counted_up_to_a_limit(void)
{
    begin_unit();
    store(entry(X), entry(X), IR_ACCESS_32);
    for (uint32_t i = 0; i < 257; i++) {
        load(entry(Y), IR_ACCESS_32);
    }
    analyse();
    g_assert_cmpuint(lives[entry(X)].uses, ==, 2);
    g_assert_cmpuint(lives[entry(Y)].uses, ==, UINT8_MAX);
}

static void test_first_set_of_a_register_is_the_hint(void)
{
    begin_unit();
    IrRef value = op_imm(IR_ADD, entry(X), 1);

    set(Z, value); /* is not a register */
    IrRef dead_set = set(X, value);

    set(Y, value);
    set(X, entry(Y));
    analyse();
    g_assert_cmpuint(lives[value].set_at, ==, dead_set);
}

static void test_fused_condition_keeps_its_operands(void)
{
    begin_unit();
    IrRef condition = compare(IR_LT);

    set(Z, ir_select(&in, condition, number(1), number(2)));
    IrRef last_user = jump_if(condition);

    analyse();
    g_assert_true(ir_is_fused(&in, &liveness, condition));
    g_assert_cmpuint(lives[entry(X)].last_use, ==, last_user);
    g_assert_cmpuint(lives[entry(Y)].last_use, ==, last_user);
}

static void test_condition_that_is_a_number_is_not_fused(void)
{
    begin_unit();
    IrRef condition = compare(IR_LT);

    set(Z, condition);
    jump_if(condition);
    analyse();
    g_assert_false(ir_is_fused(&in, &liveness, condition));
    g_assert_cmpuint(lives[entry(X)].last_use, ==, condition);
}

static bool is_fused_as_carry(IrOpcode user, IrCondition condition)
{
    begin_unit();
    IrRef carry = compare(condition);

    set(Z, emit((IrOp){.code = user, .a = entry(X), .b = entry(Y), .c = carry}));
    analyse();
    return ir_is_fused(&in, &liveness, carry);
}

static void test_only_a_carry_is_fused_into_arithmetic(void)
{
    g_assert_true(is_fused_as_carry(IR_ADD_CARRY, IR_CARRY));
    g_assert_true(is_fused_as_carry(IR_SUB_CARRY, IR_NO_CARRY));
    g_assert_false(is_fused_as_carry(IR_ADD_CARRY, IR_EQ));
    g_assert_false(is_fused_as_carry(IR_COND_ADD, IR_CARRY));
}

static void test_dead_on_entry(void)
{
    begin_unit();
    set(FLAGS, entry(X)); /* overwritten at once */
    set(X, number(0));    /* read first */
    IrRef fault = load(number(0), IR_ACCESS_32);

    set(Y, number(0)); /* observed first, by the load */
    IrRef exit = analyse();

    g_assert_cmphex(liveness.dead_on_entry, ==, 1u << FLAGS);
    g_assert_cmpuint(liveness.observable_until[X], ==, 0);
    g_assert_cmpuint(liveness.observable_until[Y], ==, fault);
    g_assert_cmpuint(liveness.observable_until[Z], ==, exit);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/liveness/unused-values-are-removed", test_unused_values_are_removed);
    g_test_add_func("/liveness/effects-stay", test_effects_stay);
    g_test_add_func("/liveness/overwritten-set-is-dead", test_overwritten_set_is_dead);
    g_test_add_func("/liveness/faults-and-exits-observe-a-set",
                    test_faults_and_exits_observe_a_set);
    g_test_add_func("/liveness/discard-kills-only-its-globals",
                    test_discard_kills_only_its_globals);
    g_test_add_func("/liveness/lazy-global-keeps-its-value-until-the-last-exit",
                    test_lazy_global_keeps_its_value_until_the_last_exit);
    g_test_add_func("/liveness/uses-are-counted-up-to-a-limit",
                    test_uses_are_counted_up_to_a_limit);
    g_test_add_func("/liveness/first-set-of-a-register-is-the-hint",
                    test_first_set_of_a_register_is_the_hint);
    g_test_add_func("/liveness/fused-condition-keeps-its-operands",
                    test_fused_condition_keeps_its_operands);
    g_test_add_func("/liveness/condition-that-is-a-number-is-not-fused",
                    test_condition_that_is_a_number_is_not_fused);
    g_test_add_func("/liveness/only-a-carry-is-fused-into-arithmetic",
                    test_only_a_carry_is_fused_into_arithmetic);
    g_test_add_func("/liveness/dead-on-entry", test_dead_on_entry);
    return g_test_run();
}
