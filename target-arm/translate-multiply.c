/* Translates multiplications, including the DSP extension's 16-bit forms. */
#include "translate.h"

/* A 64-bit value, as two of the IR's 32-bit values. */
typedef struct Wide {
    IrRef low, high;
} Wide;

static IrRef read_rm(Translator *t, uint32_t insn)
{
    return read_reg(t, bits(insn, 3, 0));
}

static IrRef read_rs(Translator *t, uint32_t insn)
{
    return read_reg(t, bits(insn, 11, 8));
}

void translate_multiply(Translator *t, uint32_t insn)
{
    IrRef a = read_rm(t, insn);
    IrRef result = ir_binary(t->ir, IR_MUL, a, read_rs(t, insn));

    if (bit(insn, 21)) {
        result = ir_binary(t->ir, IR_ADD, result, read_reg(t, bits(insn, 15, 12)));
    }
    if (bit(insn, 20)) {
        flags_set_nz(t, result, result);
    }
    write_reg(t, bits(insn, 19, 16), result);
}

static Wide accumulate_wide(Translator *t, uint32_t insn, Wide product)
{
    IrRef low = read_reg(t, bits(insn, 15, 12));
    IrRef high = read_reg(t, bits(insn, 19, 16));
    IrRef carry = ir_condition(t->ir, IR_COND_ADD, IR_CARRY, low, product.low);
    Wide sum;

    sum.low = ir_binary(t->ir, IR_ADD, low, product.low);
    sum.high =
        ir_emit(t->ir, (IrOp){.code = IR_ADD_CARRY, .a = high, .b = product.high, .c = carry});
    return sum;
}

static void write_wide(Translator *t, uint32_t insn, Wide value)
{
    write_reg(t, bits(insn, 15, 12), value.low);
    write_reg(t, bits(insn, 19, 16), value.high);
}

void translate_multiply_long(Translator *t, uint32_t insn)
{
    IrRef a = read_rm(t, insn);
    IrRef b = read_rs(t, insn);
    Wide result;

    result.high = ir_binary(t->ir, bit(insn, 22) ? IR_MUL_HIGH_SIGNED : IR_MUL_HIGH_UNSIGNED, a, b);
    result.low = ir_binary(t->ir, IR_MUL, a, b);
    if (bit(insn, 21)) {
        result = accumulate_wide(t, insn, result);
    }
    if (bit(insn, 20)) {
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
    IrRef a = signed_half(t, read_rm(t, insn), bit(insn, 5));

    return ir_binary(t->ir, IR_MUL, a, signed_half(t, read_rs(t, insn), bit(insn, 6)));
}

/* An overflow sets the Q flag, but the sum wraps around instead of saturating. */
static IrRef accumulate_setting_q(Translator *t, uint32_t insn, IrRef product)
{
    IrRef addend = read_reg(t, bits(insn, 15, 12));

    set_q_flag_if(t, ir_condition(t->ir, IR_COND_ADD, IR_OVERFLOW, product, addend));
    return ir_binary(t->ir, IR_ADD, product, addend);
}

void translate_multiply_halves(Translator *t, uint32_t insn)
{
    IrRef product = product_of_halves(t, insn);

    write_reg(t, bits(insn, 19, 16),
              bit(insn, 21) ? product : accumulate_setting_q(t, insn, product));
}

/* The top 32 bits of the 48-bit product are the high word of rm * (half << 16). */
void translate_multiply_word_by_half(Translator *t, uint32_t insn)
{
    IrRef half = bit(insn, 6) ? ir_binary_imm(t->ir, IR_AND, read_rs(t, insn), 0xffff0000u)
                              : ir_binary_imm(t->ir, IR_SHL, read_rs(t, insn), 16);
    IrRef product = ir_binary(t->ir, IR_MUL_HIGH_SIGNED, read_rm(t, insn), half);

    write_reg(t, bits(insn, 19, 16),
              bit(insn, 5) ? product : accumulate_setting_q(t, insn, product));
}

void translate_multiply_halves_long(Translator *t, uint32_t insn)
{
    IrRef product = product_of_halves(t, insn);
    Wide extended = {product, ir_binary_imm(t->ir, IR_SAR, product, 31)};

    write_wide(t, insn, accumulate_wide(t, insn, extended));
}
