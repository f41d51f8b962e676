/* Translates data processing: the barrel shifter, the sixteen ALU operations, clz and saturating
 * arithmetic. */
#include "translate.h"

typedef enum AluOperation {
    ALU_AND,
    ALU_EOR,
    ALU_SUB,
    ALU_RSB,
    ALU_ADD,
    ALU_ADC,
    ALU_SBC,
    ALU_RSC,
    ALU_TST,
    ALU_TEQ,
    ALU_CMP,
    ALU_CMN,
    ALU_ORR,
    ALU_MOV,
    ALU_BIC,
    ALU_MVN,
} AluOperation;

/* Bits of qadd, qsub, qdadd and qdsub. */
#define SATURATING_SUBTRACTS (1u << 21)
#define SATURATING_DOUBLES   (1u << 22) /* Rn is doubled first */

static const IrOpcode shift_opcodes[] = {IR_SHL, IR_SHR, IR_SAR, IR_ROR};

/* An encoded count of 0 means 32 for lsr and asr. For ror it means rrx, a rotation by one bit
 * through the carry flag. */
IrRef shift_by_immediate(Translator *t, uint32_t insn)
{
    IrRef value = read_reg(t, rm_of(insn));
    ShiftType type = get_field(insn, INSN_SHIFT_TYPE);
    uint32_t count = get_field(insn, INSN_SHIFT_COUNT);

    if (count != 0) {
        return ir_binary_imm(t->ir, shift_opcodes[type], value, count);
    }
    switch (type) {
    case SHIFT_LSL:
        return value;
    case SHIFT_LSR:
        return ir_const(t->ir, 0);
    case SHIFT_ASR:
        return ir_binary_imm(t->ir, IR_SAR, value, 31);
    default: {
        IrRef top = ir_binary_imm(t->ir, IR_SHL, flags_condition(t, IR_CARRY), 31);

        return ir_binary(t->ir, IR_OR, top, ir_binary_imm(t->ir, IR_SHR, value, 1));
    }
    }
}

/* The count is the register's whole low byte, so it can exceed 31. */
static IrRef shift_by_register(Translator *t, uint32_t insn)
{
    IrRef value = read_reg(t, rm_of(insn));
    IrRef count = read_reg(t, rs_of(insn));
    ShiftType type = get_field(insn, INSN_SHIFT_TYPE);

    if (type == SHIFT_ROR) {
        return ir_binary(t->ir, IR_ROR, value, count);
    }
    IrRef too_far = ir_any_bit(t->ir, count, 0xe0); /* 32 or more */

    if (type == SHIFT_ASR) {
        return ir_binary(t->ir, IR_SAR, value,
                         ir_select(t->ir, too_far, ir_const(t->ir, 31), count));
    }
    IrRef shifted = ir_binary(t->ir, shift_opcodes[type], value, count);

    return ir_select(t->ir, too_far, ir_const(t->ir, 0), shifted);
}

static IrRef second_operand(Translator *t, uint32_t insn)
{
    if (insn & INSN_IMMEDIATE) {
        return ir_const(t->ir, rotated_immediate(insn));
    }
    return insn & INSN_SHIFT_BY_REGISTER ? shift_by_register(t, insn) : shift_by_immediate(t, insn);
}

/* A logical operation sets C to the last bit that the shifter shifted out. This function and the
 * next two move that bit to bit 31, where flags_set_carry() expects it. */
static void set_carry_of_immediate_shift(Translator *t, uint32_t insn)
{
    ShiftType type = get_field(insn, INSN_SHIFT_TYPE);
    uint32_t count = get_field(insn, INSN_SHIFT_COUNT);

    if (type == SHIFT_LSL && count == 0) {
        return;
    }
    uint32_t to_top = type == SHIFT_LSL ? count - 1 : (32 - count) % 32;

    if (type == SHIFT_ROR && count == 0) {
        to_top = 31;
    }
    flags_set_carry(t, ir_binary_imm(t->ir, IR_SHL, read_reg(t, rm_of(insn)), to_top), IR_NONE);
}

static void set_carry_of_register_shift(Translator *t, uint32_t insn)
{
    IrRef value = read_reg(t, rm_of(insn));
    IrRef count = ir_binary_imm(t->ir, IR_AND, read_reg(t, rs_of(insn)), 0xff);
    ShiftType type = get_field(insn, INSN_SHIFT_TYPE);
    IrRef word = type == SHIFT_LSL
                     ? ir_binary(t->ir, IR_SHL, value, ir_binary_imm(t->ir, IR_SUB, count, 1))
                     : ir_binary(t->ir, IR_ROR, value, count);

    if (type != SHIFT_ROR) {
        IrRef too_far = ir_compare_imm(t->ir, IR_HIGHER, count, 32);

        word = ir_select(t->ir, too_far, type == SHIFT_ASR ? value : ir_const(t->ir, 0), word);
    }
    flags_set_carry(t, word, ir_compare_imm(t->ir, IR_NE, count, 0));
}

static void set_carry_of_shifter(Translator *t, uint32_t insn)
{
    if (insn & INSN_IMMEDIATE) {
        if (immediate_rotation(insn) != 0) {
            flags_set_carry(t, ir_const(t->ir, rotated_immediate(insn)), IR_NONE);
        }
    } else if (insn & INSN_SHIFT_BY_REGISTER) {
        set_carry_of_register_shift(t, insn);
    } else {
        set_carry_of_immediate_shift(t, insn);
    }
}

static IrRef invert(Translator *t, IrRef value)
{
    return ir_binary_imm(t->ir, IR_XOR, value, UINT32_MAX);
}

static AluOperation operation_of(uint32_t insn)
{
    return get_field(insn, INSN_ALU_OPCODE);
}

static bool writes_result(AluOperation operation)
{
    return operation < ALU_TST || operation > ALU_CMN;
}

static IrRef logic(Translator *t, uint32_t insn, IrRef result, bool sets_flags)
{
    if (sets_flags) {
        set_carry_of_shifter(t, insn);
        flags_set_nz(t, result, result);
    }
    return result;
}

static IrRef arithmetic(Translator *t, uint32_t insn, IrOpcode code, IrRef a, IrRef b,
                        bool sets_flags)
{
    IrRef result = writes_result(operation_of(insn)) ? ir_binary(t->ir, code, a, b) : IR_NONE;

    if (sets_flags) {
        flags_set_arithmetic(t, code == IR_ADD ? IR_COND_ADD : IR_COND_SUB, a, b, result);
    }
    return result;
}

static IrRef with_carry(Translator *t, IrOpcode code, IrRef a, IrRef b, bool sets_flags)
{
    IrRef carry = flags_condition(t, IR_CARRY);
    IrRef result = ir_emit(t->ir, (IrOp){.code = code, .a = a, .b = b, .c = carry});

    if (sets_flags) {
        flags_set_with_carry(t, a, code == IR_SUB_CARRY ? invert(t, b) : b, carry, result);
    }
    return result;
}

/* Emits a data-processing operation, and returns its result without writing it to a register. */
static IrRef operate(Translator *t, uint32_t insn, bool sets_flags)
{
    IrRef a = read_reg(t, rn_of(insn));
    IrRef b = second_operand(t, insn);

    switch (operation_of(insn)) {
    case ALU_AND:
    case ALU_TST:
        return logic(t, insn, ir_binary(t->ir, IR_AND, a, b), sets_flags);
    case ALU_EOR:
    case ALU_TEQ:
        return logic(t, insn, ir_binary(t->ir, IR_XOR, a, b), sets_flags);
    case ALU_ORR:
        return logic(t, insn, ir_binary(t->ir, IR_OR, a, b), sets_flags);
    case ALU_BIC:
        return logic(t, insn, ir_binary(t->ir, IR_AND_NOT, a, b), sets_flags);
    case ALU_MOV:
        return logic(t, insn, b, sets_flags);
    case ALU_MVN:
        return logic(t, insn, invert(t, b), sets_flags);
    case ALU_SUB:
    case ALU_CMP:
        return arithmetic(t, insn, IR_SUB, a, b, sets_flags);
    case ALU_RSB:
        return arithmetic(t, insn, IR_SUB, b, a, sets_flags);
    case ALU_ADD:
    case ALU_CMN:
        return arithmetic(t, insn, IR_ADD, a, b, sets_flags);
    case ALU_ADC:
        return with_carry(t, IR_ADD_CARRY, a, b, sets_flags);
    case ALU_SBC:
        return with_carry(t, IR_SUB_CARRY, a, b, sets_flags);
    default:
        return with_carry(t, IR_SUB_CARRY, b, a, sets_flags);
    }
}

static void operate_into_pc(Translator *t, uint32_t insn)
{
    bool is_mov_from_lr = (insn & 0x03e00fff) == 0x01a0000e;

    exit_if_condition_fails(t);
    if (insn & INSN_SET_FLAGS) {
        return_from_exception(t, operate(t, insn, false));
    } else {
        jump_without_interworking(t, operate(t, insn, false), is_mov_from_lr);
    }
}

/* Old code calls through a pointer with `mov lr, pc` or `adr lr, label`, and then a jump. Marking
 * that jump as a call lets the back end predict the return. */
static void detect_manual_call(Translator *t, uint32_t insn)
{
    uint32_t form = insn & 0x03fff000;

    if ((insn & 0x03f0ffff) == 0x01a0e00f) { /* mov lr, pc */
        t->link_offset = pc_offset(t);
    } else if (form == 0x028fe000) { /* add lr, pc, #immediate */
        t->link_offset = pc_offset(t) + rotated_immediate(insn);
    } else if (form == 0x024fe000) { /* sub lr, pc, #immediate */
        t->link_offset = pc_offset(t) - rotated_immediate(insn);
    } else {
        return;
    }
    t->has_link = true;
}

void translate_data_processing(Translator *t, uint32_t insn)
{
    uint32_t rd = rd_of(insn);

    if (!writes_result(operation_of(insn))) {
        operate(t, insn, true);
    } else if (rd == ARM_PC) {
        operate_into_pc(t, insn);
    } else {
        write_reg(t, rd, operate(t, insn, insn & INSN_SET_FLAGS));
        detect_manual_call(t, insn);
    }
}

void translate_count_leading_zeros(Translator *t, uint32_t insn)
{
    write_reg(t, rd_of(insn), ir_binary(t->ir, IR_CLZ, read_reg(t, rm_of(insn)), IR_NONE));
}

void set_q_flag_if(Translator *t, IrRef overflowed)
{
    IrRef before = ir_read_state(t->ir, offsetof(ArmCpu, saturated));

    write_state(t, offsetof(ArmCpu, saturated),
                ir_select(t->ir, overflowed, ir_const(t->ir, PSR_SATURATED), before));
}

/* Adds or subtracts, and clamps the result to the range of int32_t. A result that has overflowed
 * has the wrong sign, so its sign shows which limit to use. */
static IrRef saturate(Translator *t, IrOpcode code, IrRef a, IrRef b)
{
    IrRef wrapped = ir_binary(t->ir, code, a, b);
    IrRef limit = ir_binary_imm(t->ir, IR_XOR, ir_binary_imm(t->ir, IR_SAR, wrapped, 31), 1u << 31);
    IrRef overflowed =
        ir_condition(t->ir, code == IR_ADD ? IR_COND_ADD : IR_COND_SUB, IR_OVERFLOW, a, b);

    set_q_flag_if(t, overflowed);
    return ir_select(t->ir, overflowed, limit, wrapped);
}

void translate_saturating(Translator *t, uint32_t insn)
{
    IrRef a = read_reg(t, rm_of(insn));
    IrRef b = read_reg(t, rn_of(insn));

    if (insn & SATURATING_DOUBLES) {
        b = saturate(t, IR_ADD, b, b);
    }
    write_reg(t, rd_of(insn), saturate(t, insn & SATURATING_SUBTRACTS ? IR_SUB : IR_ADD, a, b));
}
