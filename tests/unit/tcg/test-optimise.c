/* All passes together. A random unit must do the same before and after optimisation: leave at the
 * same instruction, with the same globals and memory, also if an access faults. */
#include <string.h>

#include "ir-rig.h"

#define UNIT_COUNT     20000
#define INSNS_PER_UNIT 10
#define MEMORY_SIZE    64 /* any access beyond it faults */
#define POISON         0xdeadbeef

typedef struct State {
    uint32_t globals[GLOBAL_COUNT];
    uint8_t memory[MEMORY_SIZE];
} State;

typedef struct Exit {
    uint32_t insn; /* the imm of the `insn` op at which the unit was left */
    bool probe_failed;
} Exit;

static Optimiser optimiser;
static GRand *random_source;

static uint32_t random_below(uint32_t limit)
{
    return (uint32_t)g_rand_int_range(random_source, 0, (int32_t)limit);
}

/* ---- Running a unit on the toy guest, whose host addresses are its guest addresses ---- */

static bool is_accessible(uint32_t address, uint32_t span, uint32_t access)
{
    return address <= MEMORY_SIZE - span && address % ir_access_size(access) == 0;
}

/* Returns false at a fault. */
static bool run_access(State *state, const IrOp *op, uint32_t a, uint32_t b, uint32_t *value)
{
    uint32_t size = ir_access_size(op->attr);
    uint32_t address = a + op->imm;

    if (!is_accessible(address, size, op->attr)) {
        g_assert_true(op->code == IR_LOAD || op->code == IR_STORE); /* probed ones cannot fault */
        return false;
    }
    *value = 0;
    if (op->code == IR_STORE || op->code == IR_STORE_HOST) {
        memcpy(&state->memory[address], &b, size);
    } else {
        memcpy(value, &state->memory[address], size);
    }
    if (op->attr & IR_ACCESS_SIGNED && size < 4) {
        *value = (uint32_t)(size == 1 ? (int8_t)*value : (int16_t)*value);
    }
    return true;
}

/* Runs until the unit is left, or the instruction `stop_at` begins. What `liveness` calls dead
 * becomes POISON, so that it shows if it is used after all. */
static Exit run(const IrUnit *unit, const IrLiveness *liveness, State *state, uint32_t stop_at)
{
    uint32_t values[IR_MAX_OPS];
    Exit exit = {0};

    values[IR_NONE] = 0;
    for (IrRef ref = 1;; ref++) {
        const IrOp *op = &unit->ops[ref];
        uint32_t a = values[op->a];
        uint32_t b = values[op->b];
        bool enabled = op->c == IR_NONE || values[op->c];
        bool leaves = false;

        values[ref] = POISON;
        if (op->code == IR_INSN) {
            exit.insn = op->imm;
            leaves = op->imm == stop_at;
        } else if (op->code == IR_GET) {
            values[ref] = state->globals[op->imm];
        } else if (op->code == IR_SET) {
            state->globals[op->imm] = liveness && !liveness->values[ref].last_use ? POISON : a;
        } else if (op->code == IR_JUMP) {
            leaves = enabled;
        } else if (op->code == IR_PROBE) {
            values[ref] = a;
            leaves = exit.probe_failed =
                op->imm > MEMORY_SIZE || !is_accessible(a, op->imm, op->attr);
        } else if (ir_op_is(op, IR_IS_PURE)) {
            values[ref] = ir_evaluate(op, a, b, values[op->c]);
        } else if (op->code != IR_NOP) {
            values[ref] = b;
            leaves = enabled && !run_access(state, op, a, b, &values[ref]);
        }
        if (leaves) {
            return exit;
        }
    }
}

/* ---- Random units, made of the shapes that the passes look for ---- */

/* X is never among these, so that it stays a base address. */
static uint32_t data_global(void)
{
    return Y + random_below(FLAGS - Y + 1);
}

static IrRef random_operand(void)
{
    static const uint32_t numbers[] = {0,  1,    2,      3,          16,        24,
                                       48, 0xff, 0xffff, 0x80000000, UINT32_MAX};

    return random_below(2) ? number(numbers[random_below(G_N_ELEMENTS(numbers))])
                           : ir_get(&in, random_below(GLOBAL_COUNT));
}

static IrRef random_condition(void)
{
    IrOp op = {.code = IR_COND_SUB + random_below(3)};

    op.attr = random_below(2) ? random_below(IR_NE + 1) : random_below(IR_LE + 1);
    op.a = ir_get(&in, data_global());
    op.b = random_operand();
    return emit(op);
}

static IrRef random_arithmetic(void)
{
    static const IrOpcode codes[] = {IR_ADD, IR_SUB, IR_AND, IR_AND, IR_AND_NOT, IR_OR,
                                     IR_XOR, IR_MUL, IR_SHL, IR_SHR, IR_SAR,     IR_ROR};
    IrRef a = random_below(4) ? ir_get(&in, data_global()) : random_operand();
    IrRef b = random_operand();

    if (random_below(4) == 0) {
        a = ir_binary(&in, IR_SHL, a, b);
    } else if (random_below(4) == 0) {
        b = op_imm(IR_SHL, b, random_below(5));
    }
    return ir_binary(&in, codes[random_below(G_N_ELEMENTS(codes))], a, b);
}

static IrRef random_access(IrOpcode code, IrRef predicate, IrRef b)
{
    uint32_t access = random_below(IR_ACCESS_32 + 1);
    uint32_t offset =
        (random_below(6) - 2) * ir_access_size(random_below(16) ? access : IR_ACCESS_8);
    IrRef address = op_imm(IR_ADD, ir_get(&in, X), offset);

    access |= code == IR_LOAD && random_below(2) ? IR_ACCESS_SIGNED : 0;
    return emit((IrOp){.code = code, .attr = access, .a = address, .b = b, .c = predicate});
}

/* `condition` is shared by several instructions, as a guest's flags are. */
static void emit_random_insn(IrRef condition)
{
    IrRef predicate = IR_NONE;
    uint32_t global = data_global();
    IrRef old = ir_get(&in, global);

    if (random_below(3) == 0) {
        predicate = ir_compare_imm(&in, random_below(2) ? IR_EQ : IR_NE, condition, 0);
    }
    switch (random_below(8)) {
    case 0:
    case 1:
        set(global, random_access(IR_LOAD, predicate, predicate ? old : IR_NONE));
        break;
    case 2:
        random_access(IR_STORE, predicate, old);
        break;
    case 3:
        random_below(2) ? jump_if(random_condition()) : set(global, random_condition());
        break;
    default: {
        IrRef value = random_arithmetic();

        set(global, predicate ? ir_select(&in, predicate, value, old) : value);
    }
    }
}

static void build_random_unit(void)
{
    ir_reset(&in);
    IrRef condition = random_condition();

    for (uint32_t i = 0; i < INSNS_PER_UNIT; i++) {
        next_insn();
        emit_random_insn(condition);
    }
    end_unit();
}

static State random_state(void)
{
    State state;

    for (uint32_t i = 0; i < GLOBAL_COUNT; i++) {
        state.globals[i] = random_below(4) ? g_rand_int(random_source) : random_below(2);
    }
    for (uint32_t i = 0; i < MEMORY_SIZE; i++) {
        state.memory[i] = (uint8_t)random_below(256);
    }
    state.globals[X] =
        random_below(8) ? 4 * random_below(MEMORY_SIZE / 4) : random_below(MEMORY_SIZE);
    return state;
}

/* Returns how many probes have failed. */
static uint32_t check_random_units(uint32_t variant)
{
    uint32_t failed_probes = 0;

    random_source = g_rand_new_with_seed(1);
    for (uint32_t i = 0; i < UNIT_COUNT; i++) {
        build_random_unit();
        const IrUnit *optimised = ir_optimise(&optimiser, &toy_target, &in, variant);
        State expected = random_state();
        State actual = expected;
        Exit exit = run(optimised, &optimiser.liveness, &actual, UINT32_MAX);

        /* A failed probe must leave the state as it was when its instruction began. */
        uint32_t stop_at = exit.probe_failed ? exit.insn : UINT32_MAX;

        if (run(&in, NULL, &expected, stop_at).insn != exit.insn ||
            memcmp(&actual, &expected, sizeof(State)) != 0) {
            g_error("random unit %u gives another result after optimisation", i);
        }
        failed_probes += exit.probe_failed;
    }
    g_rand_free(random_source);
    return failed_probes;
}

static void test_default_variant(void)
{
    g_assert_cmpuint(check_random_units(0), >, 0);
}

static void test_variant_without_speculation(void)
{
    g_assert_cmpuint(check_random_units(VARIANT_NO_SPECULATION), ==, 0);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/optimise/default-variant", test_default_variant);
    g_test_add_func("/optimise/variant-without-speculation", test_variant_without_speculation);
    return g_test_run();
}
