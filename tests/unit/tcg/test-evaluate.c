/* ir_evaluate(). The interpreter and constant folding both call it, so they cannot check it for
 * each other. The expected values here are written out, or derived in a different way. */
#include "tcg/ir.h"

typedef struct Example {
    IrOpcode code;
    uint32_t imm, a, b, c, result;
} Example;

static const Example examples[] = {
    {IR_CONST, .imm = 0xdeadbeef, .result = 0xdeadbeef},
    {IR_ADD, .a = 0xffffffff, .b = 3, .result = 2},
    {IR_ADD_SCALED, .imm = 3, .a = 1, .b = 0x20000002, .result = 17},
    {IR_ADD_CARRY, .a = 5, .b = 6, .c = 0, .result = 11},
    {IR_ADD_CARRY, .a = 0xffffffff, .b = 0, .c = 1, .result = 0},
    {IR_SUB, .a = 2, .b = 3, .result = 0xffffffff},
    {IR_SUB_CARRY, .a = 9, .b = 4, .c = 1, .result = 5},
    {IR_SUB_CARRY, .a = 9, .b = 4, .c = 0, .result = 4},
    {IR_AND, .a = 0xc, .b = 0xa, .result = 0x8},
    {IR_AND_NOT, .a = 0xc, .b = 0xa, .result = 0x4},
    {IR_OR, .a = 0xc, .b = 0xa, .result = 0xe},
    {IR_XOR, .a = 0xc, .b = 0xa, .result = 0x6},
    {IR_MUL, .a = 0x10001, .b = 0x10001, .result = 0x20001},
    {IR_MUL_HIGH_UNSIGNED, .a = 0xffffffff, .b = 0xffffffff, .result = 0xfffffffe},
    {IR_MUL_HIGH_SIGNED, .a = 0xffffffff, .b = 0xffffffff, .result = 0},
    {IR_MUL_HIGH_SIGNED, .a = 0xffffffff, .b = 2, .result = 0xffffffff},
    {IR_MUL_HIGH_SIGNED, .a = 0x80000000, .b = 0x80000000, .result = 0x40000000},
    {IR_SHL, .a = 3, .b = 31, .result = 0x80000000},
    {IR_SHL, .a = 3, .b = 33, .result = 6},
    {IR_SHR, .a = 0x80000000, .b = 31, .result = 1},
    {IR_SHR, .a = 0x80000000, .b = 32, .result = 0x80000000},
    {IR_SAR, .a = 0x80000000, .b = 20, .result = 0xfffff800},
    {IR_SAR, .a = 0x40000000, .b = 36, .result = 0x04000000},
    {IR_ROR, .a = 0x12345678, .b = 8, .result = 0x78123456},
    {IR_ROR, .a = 0x12345678, .b = 0, .result = 0x12345678},
    {IR_ROR, .a = 0x12345678, .b = 52, .result = 0x45678123},
    {IR_CLZ, .a = 0, .result = 32},
    {IR_CLZ, .a = 1, .result = 31},
    {IR_CLZ, .a = 0x80000001, .result = 0},
    {IR_SIGN_EXTEND, .imm = 8, .a = 0x1280, .result = 0xffffff80},
    {IR_SIGN_EXTEND, .imm = 8, .a = 0xff7f, .result = 0x7f},
    {IR_SIGN_EXTEND, .imm = 16, .a = 0x18000, .result = 0xffff8000},
    {IR_SIGN_EXTEND, .imm = 16, .a = 0xffff7f80, .result = 0x7f80},
    {IR_SELECT, .a = 7, .b = 8, .c = 0x100, .result = 7},
    {IR_SELECT, .a = 7, .b = 8, .c = 0, .result = 8},
};

/* The numbers around which carries and overflows happen. */
static const uint32_t edges[] = {0,          1,          2,          0x7ffffffe, 0x7fffffff,
                                 0x80000000, 0x80000001, 0xfffffffe, 0xffffffff};

static void test_examples(void)
{
    for (const Example *e = examples; e < examples + G_N_ELEMENTS(examples); e++) {
        IrOp op = {.code = e->code, .imm = e->imm};

        g_test_message("%s 0x%x, 0x%x, 0x%x", ir_op_info[e->code].name, e->a, e->b, e->c);
        g_assert_cmphex(ir_evaluate(&op, e->a, e->b, e->c), ==, e->result);
    }
}

static void test_every_pure_op_has_an_example(void)
{
    bool has_example[IR_OPCODE_COUNT] = {false};

    for (size_t i = 0; i < G_N_ELEMENTS(examples); i++) {
        has_example[examples[i].code] = true;
    }
    for (IrOp op = {0}; op.code < IR_OPCODE_COUNT; op.code++) {
        g_assert_true(has_example[op.code] || !ir_op_is(&op, IR_IS_PURE) ||
                      ir_op_is(&op, IR_IS_CONDITION));
    }
}

/* Checks all conditions of an operation against its mathematical result, which does not wrap. */
static void check_conditions(IrOpcode code, uint32_t a, uint32_t b, uint32_t c,
                             int64_t signed_result, bool carry)
{
    uint32_t wrapped = (uint32_t)signed_result;
    const struct {
        IrCondition condition, opposite;
        bool holds;
    } pairs[] = {
        {IR_EQ, IR_NE, wrapped == 0},
        {IR_CARRY, IR_NO_CARRY, carry},
        {IR_NEGATIVE, IR_NOT_NEGATIVE, wrapped > INT32_MAX},
        {IR_OVERFLOW, IR_NO_OVERFLOW, signed_result < INT32_MIN || signed_result > INT32_MAX},
        {IR_HIGHER, IR_LOWER_OR_SAME, carry && wrapped != 0},
        {IR_GE, IR_LT, signed_result >= 0},
        {IR_GT, IR_LE, signed_result > 0},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(pairs); i++) {
        IrOp op = {.code = code, .attr = pairs[i].condition};

        g_assert_cmpuint(ir_evaluate(&op, a, b, c), ==, pairs[i].holds);
        op.attr = pairs[i].opposite;
        g_assert_cmpuint(ir_evaluate(&op, a, b, c), ==, !pairs[i].holds);
    }
}

static void test_conditions(void)
{
    for (size_t i = 0; i < G_N_ELEMENTS(edges); i++) {
        for (size_t j = 0; j < G_N_ELEMENTS(edges); j++) {
            uint32_t a = edges[i];
            uint32_t b = edges[j];
            int64_t signed_a = (int32_t)a;
            int64_t signed_b = (int32_t)b;

            check_conditions(IR_COND_SUB, a, b, 0, signed_a - signed_b, a >= b);
            check_conditions(IR_COND_ADD, a, b, 0, signed_a + signed_b, a > UINT32_MAX - b);
            check_conditions(IR_COND_ADD, a, b, 1, signed_a + signed_b + 1, a >= UINT32_MAX - b);
            check_conditions(IR_COND_AND, a, b, 0, signed_a & signed_b, false);
        }
    }
}

/* The optimiser swaps the operands of any op that the table calls commutative. */
static void test_commutative_ops_commute(void)
{
    for (IrOp op = {0}; op.code < IR_OPCODE_COUNT; op.code++) {
        for (op.attr = 0; op.attr <= IR_LE && ir_op_is(&op, IR_IS_COMMUTATIVE); op.attr++) {
            for (size_t i = 1; i < G_N_ELEMENTS(edges); i++) {
                g_assert_cmphex(ir_evaluate(&op, edges[i - 1], edges[i], 1), ==,
                                ir_evaluate(&op, edges[i], edges[i - 1], 1));
            }
        }
    }
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/evaluate/examples", test_examples);
    g_test_add_func("/evaluate/every-pure-op-has-an-example", test_every_pure_op_has_an_example);
    g_test_add_func("/evaluate/conditions", test_conditions);
    g_test_add_func("/evaluate/commutative-ops-commute", test_commutative_ops_commute);
    return g_test_run();
}
