/* The x86-64 instruction encoder. It knows formats, not the IR. Operations are 32 bits wide unless
 * they say otherwise, and every address is below 2 GiB. */
#ifndef TCG_X86_64_ENCODER_H
#define TCG_X86_64_ENCODER_H

#include <stdbool.h>
#include <stdint.h>

typedef enum Reg {
    RAX,
    RCX,
    RDX,
    RBX,
    RSP,
    RBP,
    RSI,
    RDI,
    R8,
    R9,
    R10,
    R11,
    R12,
    R13,
    R14,
    R15,
    REG_COUNT,
    NO_REG = REG_COUNT
} Reg;

typedef enum OperandKind {
    OPERAND_REG,
    OPERAND_MEM,
    OPERAND_IMM
} OperandKind;

typedef struct Operand {
    uint8_t kind;
    uint8_t reg; /* in memory, the base */
    uint8_t index;
    uint8_t scale;  /* as a shift */
    uint32_t value; /* the immediate or the displacement */
} Operand;

static inline Operand x86_reg(Reg reg)
{
    return (Operand){OPERAND_REG, reg, NO_REG, 0, 0};
}

static inline Operand x86_imm(uint32_t value)
{
    return (Operand){OPERAND_IMM, NO_REG, NO_REG, 0, value};
}

static inline Operand x86_indexed(Reg base, Reg index, uint32_t scale, uint32_t displacement)
{
    return (Operand){OPERAND_MEM, base, index, (uint8_t)scale, displacement};
}

static inline Operand x86_mem(Reg base, uint32_t displacement)
{
    return x86_indexed(base, NO_REG, 0, displacement);
}

static inline Operand x86_at(const volatile void *low_pointer)
{
    return x86_mem(NO_REG, (uint32_t)(uintptr_t)low_pointer);
}

static inline bool x86_is_reg(Operand operand, Reg reg)
{
    return operand.kind == OPERAND_REG && operand.reg == reg;
}

/* Each even code is followed by its opposite. */
typedef enum ConditionCode {
    CC_O,
    CC_NO,
    CC_B,
    CC_AE,
    CC_E,
    CC_NE,
    CC_BE,
    CC_A,
    CC_S,
    CC_NS,
    CC_L = 12,
    CC_GE,
    CC_LE,
    CC_G,
} ConditionCode;

/* An opcode byte, and what must precede it. */
typedef enum X86Opcode {
    X86_0F = 1 << 8,
    X86_F3 = 1 << 9,
    X86_WIDE = 1 << 10,       /* 64-bit operands */
    X86_HALF = 1 << 11,       /* 16-bit operands */
    X86_BYTE = 1 << 12,       /* 8-bit registers, which need a prefix beyond the first four */
    X86_ADDRESS_32 = 1 << 13, /* ignore the upper halves of base and index */

    X86_MOVSXD = 0x63 | X86_WIDE,
    X86_TEST = 0x85,
    X86_LOAD = 0x8b,
    X86_LEA = 0x8d,
    X86_CMOV = 0x40 | X86_0F,             /* + ConditionCode */
    X86_SETCC = 0x90 | X86_0F | X86_BYTE, /* + ConditionCode */
    X86_IMUL = 0xaf | X86_0F,
    X86_MOVZX_8 = 0xb6 | X86_0F | X86_BYTE,
    X86_MOVZX_16 = 0xb7 | X86_0F,
    X86_BSR = 0xbd | X86_0F,
    X86_LZCNT = 0xbd | X86_0F | X86_F3,
    X86_MOVSX_8 = 0xbe | X86_0F | X86_BYTE,
    X86_MOVSX_16 = 0xbf | X86_0F,
} X86Opcode;

typedef enum X86Alu {
    ALU_ADD,
    ALU_OR,
    ALU_ADC,
    ALU_SBB,
    ALU_AND,
    ALU_SUB,
    ALU_XOR,
    ALU_CMP,
    ALU_WIDE = X86_WIDE,
    ALU_ADDRESS_32 = X86_ADDRESS_32,
} X86Alu;

typedef enum X86Shift {
    SHIFT_ROR = 1,
    SHIFT_SHL = 4,
    SHIFT_SHR,
    SHIFT_SAR = 7
} X86Shift;
typedef enum X86Unary {
    UNARY_NOT = 2,
    UNARY_NEG
} X86Unary;

/* Code is written through one mapping and run through another. */
typedef struct Assembler {
    uint32_t here;      /* where the next byte will run */
    uintptr_t to_write; /* added to such an address, gives the writable one */
    uint64_t insn_count;
} Assembler;

/* The usual form: a register, and a register or memory. */
void x86_op(Assembler *as, X86Opcode opcode, Reg reg, Operand rm);

/* Moves never change the flags, and a move of a register to itself emits nothing. */
void x86_move(Assembler *as, Reg to, Operand from);
void x86_move_64(Assembler *as, Reg to, uint64_t value);
void x86_store(Assembler *as, Operand to, Operand reg_or_imm, uint32_t size);

void x86_alu(Assembler *as, X86Alu alu, Operand to, Operand from);
void x86_test(Assembler *as, Operand rm, Operand reg_or_imm);
void x86_unary(Assembler *as, X86Unary unary, Reg reg);
void x86_multiply_imm(Assembler *as, Reg to, Operand rm, uint32_t value);
void x86_shift(Assembler *as, X86Shift shift, Reg reg, uint32_t count, bool wide);
void x86_shift_by_cl(Assembler *as, X86Shift shift, Reg reg);
void x86_complement_carry(Assembler *as);

/* BMI1 and BMI2. */
void x86_andn(Assembler *as, Reg to, Reg inverted, Operand rm);
void x86_rorx(Assembler *as, Reg to, Operand rm, uint32_t count, bool wide);
void x86_shiftx(Assembler *as, X86Shift shift, Reg to, Operand rm, Reg count);

/* These three return the address of their displacement, for x86_retarget(). */
uint32_t x86_jump(Assembler *as, uint32_t target);
uint32_t x86_jump_if(Assembler *as, ConditionCode condition, uint32_t target);
uint32_t x86_call(Assembler *as, uint32_t target);
void x86_retarget(const Assembler *as, uint32_t displacement, uint32_t target);

/* Short forward jumps, to wherever x86_land() is then called. */
uint32_t x86_skip(Assembler *as);
uint32_t x86_skip_if(Assembler *as, ConditionCode condition);
void x86_land(const Assembler *as, uint32_t skip);

void x86_jump_to_reg(Assembler *as, Reg reg);
void x86_call_reg(Assembler *as, Reg reg);
void x86_return(Assembler *as);
void x86_push(Assembler *as, Reg reg);
void x86_pop(Assembler *as, Reg reg);

/* `cmp eax, value`, always with the value in the four bytes after the first. */
void x86_compare_eax_patchably(Assembler *as, uint32_t value);
void x86_patch_word(const Assembler *as, uint32_t address, uint32_t value);

#endif
