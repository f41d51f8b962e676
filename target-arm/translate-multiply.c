/* Translates multiplications, including the DSP extension's 16-bit forms. */
#include "translate.h"

/* Bits of mul, mla and their long forms. */
#define MULTIPLY_SIGNED      (1u << 22) /* only for a 64-bit result */
#define MULTIPLY_ACCUMULATES (1u << 21)

/* Bits of the 16-bit forms. In smla<x><y>, x and y say which half of each factor is used. */
#define HALVES_NO_ADDEND  (1u << 21) /* smul<x><y>, not smla<x><y> */
#define RS_TOP_HALF       (1u << 6)  /* y */
#define RM_TOP_HALF       (1u << 5)  /* x */
#define BY_HALF_NO_ADDEND (1u << 5)  /* smulw<y>, not smlaw<y> */

/* A 64-bit value, as two of the IR's 32-bit values. */
typedef struct Wide {
    IrRef low, high;
} Wide;

/* A multiplication has its destination where other instructions have Rn, and the reverse. */
static uint32_t result_register(uint32_t insn)
{
    return rn_of(insn);
}

static uint32_t addend_register(uint32_t insn)
{
    return rd_of(insn);
}

/* The two registers of a 64-bit result, which the manual calls RdLo and RdHi. */
static uint32_t low_register(uint32_t insn)
{
    return rd_of(insn);
}

static uint32_t high_register(uint32_t insn)
{
    return rn_of(insn);
}

static IrRef read_rm(Translator *t, uint32_t insn)
{
    return read_reg(t, rm_of(insn));
}

static IrRef read_rs(Translator *t, uint32_t insn)
{
    return read_reg(t, rs_of(insn));
}

void translate_multiply(Translator *t, uint32_t insn)
{
    IrRef a = read_rm(t, insn);
    IrRef result = ir_binary(t->ir, IR_MUL, a, read_rs(t, insn));

    if (insn & MULTIPLY_ACCUMULATES) {
        result = ir_binary(t->ir, IR_ADD, result, read_reg(t, addend_register(insn)));
    }
    if (insn & INSN_SET_FLAGS) {
        flags_set_nz(t, result, result);
    }
    write_reg(t, result_register(insn), result);
}

static Wide accumulate_wide(Translator *t, uint32_t insn, Wide product)
{
    IrRef low = read_reg(t, low_register(insn));
    IrRef high = read_reg(t, high_register(insn));
    IrRef carry = ir_condition(t->ir, IR_COND_ADD, IR_CARRY, low, product.low);
    Wide sum;

    sum.low = ir_binary(t->ir, IR_ADD, low, product.low);
    sum.high =
        ir_emit(t->ir, (IrOp){.code = IR_ADD_CARRY, .a = high, .b = product.high, .c = carry});
    return sum;
}

static void write_wide(Translator *t, uint32_t insn, Wide value)
{
    write_reg(t, low_register(insn), value.low);
    write_reg(t, high_register(insn), value.high);
}

void translate_multiply_long(Translator *t, uint32_t insn)
{
    IrRef a = read_rm(t, insn);
    IrRef b = read_rs(t, insn);
    Wide result;

    result.high =
        ir_binary(t->ir, insn & MULTIPLY_SIGNED ? IR_MUL_HIGH_SIGNED : IR_MUL_HIGH_UNSIGNED, a, b);
    result.low = ir_binary(t->ir, IR_MUL, a, b);
    if (insn & MULTIPLY_ACCUMULATES) {
        result = accumulate_wide(t, insn, result);
    }
    if (insn & INSN_SET_FLAGS) {
        flags_set_nz(t, result.high, ir_binary(t->ir, IR_OR, result.low, result.high));
    }
    write_wide(t, insn, result);
}

static IrRef signed_half(Translator *t, IrRef word, bool top)
{
    return top ? ir_binary_imm(t->ir, IR_SAR, word, 16)
               : ir_emit(t->ir, (IrOp){.code = IR_SIGN_EXTEND, .a = word, .imm = 16});
}

static IrRef product_of_halves(Translator *t, uint32_t insn)
{
    IrRef a = signed_half(t, read_rm(t, insn), insn & RM_TOP_HALF);

    return ir_binary(t->ir, IR_MUL, a, signed_half(t, read_rs(t, insn), insn & RS_TOP_HALF));
}

/* An overflow sets the Q flag, but the sum wraps around instead of saturating. */
static IrRef accumulate_setting_q(Translator *t, uint32_t insn, IrRef product)
{
    IrRef addend = read_reg(t, addend_register(insn));

    set_q_flag_if(t, ir_condition(t->ir, IR_COND_ADD, IR_OVERFLOW, product, addend));
    return ir_binary(t->ir, IR_ADD, product, addend);
}

void translate_multiply_halves(Translator *t, uint32_t insn)
{
    IrRef product = product_of_halves(t, insn);

    write_reg(t, result_register(insn),
              insn & HALVES_NO_ADDEND ? product : accumulate_setting_q(t, insn, product));
}

/* The top 32 bits of the 48-bit product are the high word of rm * (half << 16). */
void translate_multiply_word_by_half(Translator *t, uint32_t insn)
{
    IrRef half = insn & RS_TOP_HALF ? ir_binary_imm(t->ir, IR_AND, read_rs(t, insn), 0xffff0000u)
                                    : ir_binary_imm(t->ir, IR_SHL, read_rs(t, insn), 16);
    IrRef product = ir_binary(t->ir, IR_MUL_HIGH_SIGNED, read_rm(t, insn), half);

    write_reg(t, result_register(insn),
              insn & BY_HALF_NO_ADDEND ? product : accumulate_setting_q(t, insn, product));
}

void translate_multiply_halves_long(Translator *t, uint32_t insn)
{
    IrRef product = product_of_halves(t, insn);
    Wide extended = {product, ir_binary_imm(t->ir, IR_SAR, product, 31)};

    write_wide(t, insn, accumulate_wide(t, insn, extended));
}
