/* Tests the pass that groups memory accesses. Accesses near one address share a single TLB check,
 * the probe, which goes before the group's first access, its leader. The pass also forwards a
 * stored word to a later load of the same address, which then need not read memory. */
#include "ir-rig.h"

#define WORD IR_ACCESS_32

static void group(void)
{
    end_unit();
    ir_group_accesses(&in, &out);
}

static IrRef x_plus(int32_t offset)
{
    return offset ? op_imm(IR_ADD, entry(X), (uint32_t)offset) : entry(X);
}

/* Each of these two is a whole guest instruction. */
static IrRef load_at(int32_t offset, uint32_t access)
{
    next_insn();
    return load(x_plus(offset), access);
}

static IrRef store_at(int32_t offset, IrRef value, uint32_t access)
{
    next_insn();
    return store(x_plus(offset), value, access);
}

static uint32_t probes_after_grouping(void)
{
    group();
    return count_ops(&out, IR_PROBE);
}

/* Whether loads at x and at x + offset share a probe. */
static bool are_grouped(uint32_t first_access, int32_t offset, uint32_t second_access)
{
    begin_unit();
    load_at(0, first_access);
    load_at(offset, second_access);
    return probes_after_grouping() == 1;
}

static void test_neighbours_share_a_probe(void)
{
    begin_unit();
    set(Y, load_at(0, WORD));
    set(Z, load_at(9, IR_ACCESS_8 | IR_ACCESS_SIGNED));
    g_assert_cmpuint(probes_after_grouping(), ==, 1);

    const IrOp *probe = output_op(IR_PROBE, 0);

    g_assert_true(probe->a == entry(X) && probe->imm == 10 && probe->attr == WORD);
    g_assert_true(final_op(Y)->code == IR_LOAD_HOST && &out.ops[final_op(Y)->a] == probe);
    g_assert_true(final_op(Z)->code == IR_LOAD_HOST && &out.ops[final_op(Z)->a] == probe);
    g_assert_cmpuint(final_op(Y)->imm, ==, 0);
    g_assert_cmpuint(final_op(Z)->imm, ==, 9);
    g_assert_cmpuint(final_op(Z)->attr, ==, IR_ACCESS_8 | IR_ACCESS_SIGNED);
}

/* The probe checks the alignment of its own address, so that is rounded down like the leader's. */
static void test_probe_starts_at_the_lowest_word(void)
{
    begin_unit();
    load_at(16, WORD);
    load_at(11, IR_ACCESS_8);
    group();
    g_assert_true(is_op_imm(&out.ops[output_op(IR_PROBE, 0)->a], IR_ADD, entry(X), 8));
    g_assert_cmpuint(output_op(IR_PROBE, 0)->imm, ==, 12);
    g_assert_cmpuint(output_op(IR_LOAD_HOST, 0)->imm, ==, 8);
    g_assert_cmpuint(output_op(IR_LOAD_HOST, 1)->imm, ==, 3);
}

static void test_any_store_makes_the_probe_check_for_writing(void)
{
    begin_unit();
    load_at(0, WORD);
    store_at(4, entry(Y), WORD);
    group();
    g_assert_cmpuint(output_op(IR_PROBE, 0)->attr, ==, WORD | IR_ACCESS_WRITE);
    g_assert_cmpuint(output_op(IR_STORE_HOST, 0)->b, ==, entry(Y));
}

static void test_unrelated_addresses_stay_apart(void)
{
    begin_unit();
    load_at(0, WORD);
    next_insn();
    load(entry(Y), WORD);
    g_assert_cmpuint(probes_after_grouping(), ==, 0);
    g_assert_cmpuint(count_ops(&out, IR_LOAD), ==, 2);
}

static void test_span_is_limited(void)
{
    g_assert_true(are_grouped(WORD, IR_MAX_PROBE_SPAN - 4, WORD));
    g_assert_false(are_grouped(WORD, IR_MAX_PROBE_SPAN, WORD));
    g_assert_true(are_grouped(WORD, 4 - IR_MAX_PROBE_SPAN, WORD));
    g_assert_false(are_grouped(WORD, -IR_MAX_PROBE_SPAN, WORD));
    g_assert_false(are_grouped(WORD, INT32_MIN, WORD));
}

static void test_leader_must_prove_the_alignment(void)
{
    g_assert_true(are_grouped(WORD, 6, IR_ACCESS_16));
    g_assert_false(are_grouped(WORD, 6, WORD));
    g_assert_false(are_grouped(IR_ACCESS_16, 4, WORD));
}

static void test_privileges_stay_apart(void)
{
    g_assert_false(are_grouped(WORD | IR_ACCESS_PRIVILEGED, 4, WORD));
    g_assert_true(are_grouped(WORD | IR_ACCESS_PRIVILEGED, 4, WORD | IR_ACCESS_PRIVILEGED));
    g_assert_cmpuint(output_op(IR_PROBE, 0)->attr, ==, WORD | IR_ACCESS_PRIVILEGED);
}

static void test_helper_ends_a_group(void)
{
    begin_unit();
    load_at(0, WORD);
    emit((IrOp){.code = IR_CALL});
    load_at(4, WORD);
    g_assert_cmpuint(probes_after_grouping(), ==, 0);
}

/* Probing too much is harmless, since a probe cannot fault. The store must stay after the exit. */
static void test_group_continues_past_an_exit(void)
{
    begin_unit();
    load_at(0, WORD);
    jump_if(entry(Y));
    store_at(4, entry(Y), WORD);
    g_assert_cmpuint(probes_after_grouping(), ==, 1);
    g_assert_true(output_op(IR_STORE_HOST, 0) > output_op(IR_JUMP, 0));
}

static void test_only_the_first_access_of_an_instruction_leads(void)
{
    begin_unit();
    next_insn();
    store(entry(Y), entry(Z), WORD);
    load(x_plus(0), WORD);
    load(x_plus(4), WORD);
    g_assert_cmpuint(probes_after_grouping(), ==, 0);
}

static void test_predicated_access_joins_but_does_not_lead(void)
{
    begin_unit();
    in.ops[load_at(0, WORD)].c = entry(Y);
    load_at(4, WORD);
    g_assert_cmpuint(probes_after_grouping(), ==, 0);

    begin_unit();
    load_at(0, WORD);
    in.ops[load_at(4, WORD)].c = entry(Y);
    group();
    g_assert_cmpuint(output_op(IR_LOAD_HOST, 1)->c, ==, entry(Y));
}

static void test_many_groups(void)
{
    begin_unit();
    for (int32_t i = 0; i < 200; i++) {
        load_at(i * 0x1000, WORD);
        load(x_plus(i * 0x1000 + 4), WORD);
    }
    g_assert_cmpuint(probes_after_grouping(), >, 100);
    g_assert_cmpuint(count_ops(&out, IR_LOAD) + count_ops(&out, IR_LOAD_HOST), ==, 400);
}

/* Ends the unit with a load at x + offset, and tells whether the pass has removed that load. */
static bool is_forwarded(int32_t offset, uint32_t access)
{
    set(Z, load_at(offset, access));
    group();
    return final_op(Z)->code != IR_LOAD && final_op(Z)->code != IR_LOAD_HOST;
}

/* Starts a unit with a store to x, and returns that store. */
static IrOp *begin_with_store(void)
{
    begin_unit();
    load_at(8, WORD); /* leads the group, whatever the store is changed to */
    return &in.ops[store_at(0, entry(Y), WORD)];
}

static void test_stored_word_is_forwarded(void)
{
    begin_with_store();
    g_assert_true(is_forwarded(0, WORD));
    g_assert_cmpuint(final_value(Z), ==, entry(Y));
    g_assert_cmpuint(count_ops(&out, IR_STORE_HOST), ==, 1);
}

static void test_forwarding_needs_the_same_whole_word(void)
{
    begin_with_store();
    g_assert_false(is_forwarded(4, WORD));
    begin_with_store();
    g_assert_false(is_forwarded(0, IR_ACCESS_8));
    begin_with_store()->attr = IR_ACCESS_16;
    g_assert_false(is_forwarded(0, WORD));
}

static void test_forwarding_needs_both_accesses_to_happen(void)
{
    begin_with_store()->c = entry(Z);
    g_assert_false(is_forwarded(0, WORD));

    begin_with_store();
    in.ops[load_at(0, WORD)].c = entry(Z);
    group();
    g_assert_cmpuint(count_ops(&out, IR_LOAD_HOST), ==, 2);
}

static void test_store_that_may_overlap_stops_forwarding(void)
{
    begin_with_store();
    store(entry(Z), entry(Z), IR_ACCESS_8);
    g_assert_false(is_forwarded(0, WORD));

    begin_with_store(); /* the same, where the other store has a probe of its own */
    next_insn();
    load(entry(Z), WORD);
    store(entry(Z), entry(Z), WORD);
    g_assert_false(is_forwarded(0, WORD));
}

static void test_constant_is_not_forwarded(void)
{
    begin_unit();
    store_at(0, number(7), WORD);
    g_assert_false(is_forwarded(0, WORD));
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/group-accesses/neighbours-share-a-probe", test_neighbours_share_a_probe);
    g_test_add_func("/group-accesses/probe-starts-at-the-lowest-word",
                    test_probe_starts_at_the_lowest_word);
    g_test_add_func("/group-accesses/any-store-makes-the-probe-check-for-writing",
                    test_any_store_makes_the_probe_check_for_writing);
    g_test_add_func("/group-accesses/unrelated-addresses-stay-apart",
                    test_unrelated_addresses_stay_apart);
    g_test_add_func("/group-accesses/span-is-limited", test_span_is_limited);
    g_test_add_func("/group-accesses/leader-must-prove-the-alignment",
                    test_leader_must_prove_the_alignment);
    g_test_add_func("/group-accesses/privileges-stay-apart", test_privileges_stay_apart);
    g_test_add_func("/group-accesses/helper-ends-a-group", test_helper_ends_a_group);
    g_test_add_func("/group-accesses/group-continues-past-an-exit",
                    test_group_continues_past_an_exit);
    g_test_add_func("/group-accesses/only-the-first-access-of-an-instruction-leads",
                    test_only_the_first_access_of_an_instruction_leads);
    g_test_add_func("/group-accesses/predicated-access-joins-but-does-not-lead",
                    test_predicated_access_joins_but_does_not_lead);
    g_test_add_func("/group-accesses/many-groups", test_many_groups);
    g_test_add_func("/group-accesses/stored-word-is-forwarded", test_stored_word_is_forwarded);
    g_test_add_func("/group-accesses/forwarding-needs-the-same-whole-word",
                    test_forwarding_needs_the_same_whole_word);
    g_test_add_func("/group-accesses/forwarding-needs-both-accesses-to-happen",
                    test_forwarding_needs_both_accesses_to_happen);
    g_test_add_func("/group-accesses/store-that-may-overlap-stops-forwarding",
                    test_store_that_may_overlap_stops_forwarding);
    g_test_add_func("/group-accesses/constant-is-not-forwarded", test_constant_is_not_forwarded);
    return g_test_run();
}
