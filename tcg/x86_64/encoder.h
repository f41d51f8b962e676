/* The x86-64 instruction encoder: each function appends one instruction to the code. It knows
 * nothing of the IR. Operations are 32 bits wide unless they say otherwise, and every address is
 * below 2 GiB. The formats are in volume 2 of Intel's Software Developer's Manual; `rm` is its
 * name for an operand that may be a register or memory. */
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

/* A register, an immediate, or the memory at reg + (index << scale) + value. */
typedef struct Operand {
    uint8_t kind;   /* OperandKind */
    uint8_t reg;    /* the register, or the base of an address; may be NO_REG */
    uint8_t index;  /* may be NO_REG */
    uint8_t scale;  /* 0 to 3 */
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

/* The operand for a C variable, which must lie in low memory. */
static inline Operand x86_at(const volatile void *low_pointer)
{
    return x86_mem(NO_REG, (uint32_t)(uintptr_t)low_pointer);
}

static inline bool x86_is_reg(Operand operand, Reg reg)
{
    return operand.kind == OPERAND_REG && operand.reg == reg;
}

/* Each even code is followed by its opposite, so `code ^ 1` negates. */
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

/* An opcode in the low byte, and above it a bit for each prefix that it needs. */
typedef enum X86Opcode {
    X86_0F = 1 << 8,
    X86_F3 = 1 << 9,
    X86_WIDE = 1 << 10,       /* 64-bit operands */
    X86_HALF = 1 << 11,       /* 16-bit operands */
    X86_BYTE = 1 << 12,       /* 8-bit registers; all but the first four need a REX prefix */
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

/* A position in the code buffer. No page is both writable and executable, so the buffer is
 * mapped twice: code is written through one mapping and runs in the other. */
typedef struct Assembler {
    uint32_t here;          /* the executable address of the next byte */
    uintptr_t write_offset; /* executable address + write_offset = writable address */
    uint64_t insn_count;    /* instructions emitted, for the statistics */
} Assembler;

/* Emits an instruction of the usual form, with a register and an `rm` operand. */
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

/* These three need the BMI1 and BMI2 extensions. x86_rorx() and x86_shiftx() keep the flags. */
void x86_andn(Assembler *as, Reg to, Reg inverted, Operand rm);
void x86_rorx(Assembler *as, Reg to, Operand rm, uint32_t count, bool wide);
void x86_shiftx(Assembler *as, X86Shift shift, Reg to, Operand rm, Reg count);

/* These three return the address of the instruction's 32-bit displacement. Pass that to
 * x86_retarget() to change the target later. */
uint32_t x86_jump(Assembler *as, uint32_t target);
uint32_t x86_jump_if(Assembler *as, ConditionCode condition, uint32_t target);
uint32_t x86_call(Assembler *as, uint32_t target);
void x86_retarget(const Assembler *as, uint32_t displacement, uint32_t target);

/* Forward jumps over at most 127 bytes. Each returns a label; call x86_bind_label() with it when
 * the code has reached the jump's target. */
uint32_t x86_jump_forward(Assembler *as);
uint32_t x86_jump_forward_if(Assembler *as, ConditionCode condition);
void x86_bind_label(const Assembler *as, uint32_t label);

void x86_jump_to_reg(Assembler *as, Reg reg);
void x86_call_reg(Assembler *as, Reg reg);
void x86_return(Assembler *as);
void x86_push(Assembler *as, Reg reg);
void x86_pop(Assembler *as, Reg reg);

/* Emits `cmp eax, value` in the form that has the value in bytes 1 to 4, however small it is.
 * x86_patch_word() can then replace the value. */
void x86_compare_eax_patchably(Assembler *as, uint32_t value);
void x86_patch_word(const Assembler *as, uint32_t address, uint32_t value);

#endif
