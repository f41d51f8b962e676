/* A made-up guest, and shorthands for building its IR by hand. The tests of the optimiser use these
 * and so depend on no real guest or host. */
#ifndef TESTS_UNIT_TCG_IR_RIG_H
#define TESTS_UNIT_TCG_IR_RIG_H

#include "tcg/opt/passes.h"

enum {
    X,
    Y,
    Z,
    FLAGS,
    CODE_BASE,
    GLOBAL_COUNT
};

static const TcgGlobal toy_globals[GLOBAL_COUNT] = {
    [X] = {.name = "x", .kind = GLOBAL_REGISTER},
    [Y] = {.name = "y", .kind = GLOBAL_REGISTER},
    [Z] = {.name = "z", .kind = GLOBAL_MEMORY},
    [FLAGS] = {.name = "flags", .kind = GLOBAL_LAZY},
    [CODE_BASE] = {.name = "code_base", .kind = GLOBAL_MEMORY},
};

static const TcgTarget toy_target = {
    .globals = toy_globals, .global_count = GLOBAL_COUNT, .code_base_global = CODE_BASE};

/* The unit that a test builds, and what a pass makes of it. */
static IrUnit in, out;

/* Starts `in` as ir_propagate() would, so that entry(global) is valid both before and after a pass.
 */
static inline void begin_unit(void)
{
    ir_reset(&in);
    for (uint32_t global = 0; global < GLOBAL_COUNT; global++) {
        ir_get(&in, global);
    }
}

static inline IrRef entry(uint32_t global)
{
    return ir_entry_value(global);
}

static inline IrRef emit(IrOp op)
{
    return ir_emit(&in, op);
}

static inline IrRef number(uint32_t value)
{
    return ir_const(&in, value);
}

static inline IrRef op_imm(IrOpcode code, IrRef a, uint32_t b)
{
    return ir_binary_imm(&in, code, a, b);
}

static inline IrRef set(uint32_t global, IrRef value)
{
    return emit((IrOp){.code = IR_SET, .a = value, .imm = global});
}

static inline void next_insn(void)
{
    emit((IrOp){.code = IR_INSN, .imm = 4 * in.insn_count++, .aux = 1});
}

static inline IrRef load(IrRef address, uint32_t access)
{
    return emit((IrOp){.code = IR_LOAD, .attr = access, .a = address});
}

static inline IrRef store(IrRef address, IrRef value, uint32_t access)
{
    return emit((IrOp){.code = IR_STORE, .attr = access, .a = address, .b = value});
}

static inline IrRef jump_if(IrRef condition)
{
    return emit((IrOp){.code = IR_JUMP, .c = condition});
}

static inline IrRef end_unit(void)
{
    return jump_if(IR_NONE);
}

static inline uint32_t count_ops(const IrUnit *unit, IrOpcode code)
{
    uint32_t count = 0;

    for (uint32_t i = 1; i < unit->count; i++) {
        count += unit->ops[i].code == code;
    }
    return count;
}

/* Finds the op with this opcode that has `earlier` such ops before it in `out`. */
static inline const IrOp *output_op(IrOpcode code, uint32_t earlier)
{
    for (uint32_t i = 1; i < out.count; i++) {
        if (out.ops[i].code == code && earlier-- == 0) {
            return &out.ops[i];
        }
    }
    g_error("the output has too few `%s` ops", ir_op_info[code].name);
}

/* The value that `out` leaves in a global. */
static inline IrRef final_value(uint32_t global)
{
    IrRef value = entry(global);

    for (uint32_t i = 1; i < out.count; i++) {
        if (out.ops[i].code == IR_SET && out.ops[i].imm == global) {
            value = out.ops[i].a;
        }
    }
    return value;
}

/* The op that computes that value. */
static inline const IrOp *final_op(uint32_t global)
{
    return &out.ops[final_value(global)];
}

/* Whether a value of `out` is this constant. */
static inline bool is_number(IrRef ref, uint32_t value)
{
    return out.ops[ref].code == IR_CONST && out.ops[ref].imm == value;
}

/* Whether an op of `out` is `code` of a and the constant b. */
static inline bool is_op_imm(const IrOp *op, IrOpcode code, IrRef a, uint32_t b)
{
    return op->code == code && op->a == a && is_number(op->b, b);
}

#endif
