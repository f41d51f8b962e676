/* The Thumb instruction decoder. Nearly every Thumb instruction is shorthand for an ARM one, so the
 * functions here build that ARM instruction and pass it to the ARM decoder. For example, `adds r0,
 * #1` (0x3001) becomes `adds r0, r0, #1` (0xe2900001). */
#include "translate.h"

/* ARM encodings with empty operand fields. */
#define ARM_ALU    0xe0000000u /* data processing, with an empty opcode too */
#define ARM_MULS   0xe0100090u
#define ARM_SUB    0xe0400000u
#define ARM_RSB    0xe0600000u
#define ARM_ADD    0xe0800000u
#define ARM_CMP    0xe1500000u
#define ARM_MOV    0xe1a00000u
#define ARM_STR    0xe5800000u
#define ARM_STRH   0xe1c000b0u
#define ARM_STMIA  0xe8a00000u
#define ARM_PUSH   0xe92d0000u
#define ARM_POP    0xe8bd0000u
#define ARM_BX     0xe12fff10u
#define ARM_BLX    0xe12fff30u
#define TIMES_FOUR (15u << 8) /* rotating an immediate right by 30 multiplies it by 4 */

/* ---- The fields that several Thumb instructions share ---- */

/* Most register fields have three bits, and so reach only r0-r7. */
static uint32_t thumb_rd(uint32_t insn)
{
    return bits(insn, 2, 0);
}

static uint32_t thumb_rn(uint32_t insn)
{
    return bits(insn, 5, 3);
}

static uint32_t thumb_rm(uint32_t insn)
{
    return bits(insn, 8, 6);
}

static uint32_t immediate_5(uint32_t insn)
{
    return bits(insn, 10, 6);
}

/* An instruction that has a constant in its low byte keeps its one register above that. */
static uint32_t immediate_8(uint32_t insn)
{
    return bits(insn, 7, 0);
}

static uint32_t upper_register(uint32_t insn)
{
    return bits(insn, 10, 8);
}

/* The opcode of an instruction of the form `op rd, rn`. */
static uint32_t alu_opcode(uint32_t insn)
{
    return bits(insn, 9, 6);
}

/* The source of the few instructions that can name any of r0-r15. */
static uint32_t any_register(uint32_t insn)
{
    return bits(insn, 6, 3);
}

/* ARM's L bit, set if this Thumb instruction is a load and not a store. */
static uint32_t load_bit(uint32_t insn)
{
    return bit(insn, 11) ? INSN_LOAD : 0;
}

/* ---- One function for each form of instruction ---- */

/* Translates the ARM instruction that is made of `encoding` and these operand fields. */
static void expand(Translator *t, uint32_t encoding, uint32_t rd, uint32_t rn, uint32_t operand)
{
    translate_arm(t, encoding | rn << 16 | rd << 12 | operand);
}

/* lsl, lsr or asr rd, rn, #count */
static void shift_immediate(Translator *t, uint32_t insn)
{
    ShiftType type = bits(insn, 12, 11);

    expand(t, ARM_MOV | INSN_SET_FLAGS, thumb_rd(insn), 0,
           make_field(immediate_5(insn), INSN_SHIFT_COUNT) | make_field(type, INSN_SHIFT_TYPE) |
               thumb_rn(insn));
}

/* add or sub rd, rn, rm. A constant from 0 to 7 may take the place of rm. */
static void add_or_subtract(Translator *t, uint32_t insn)
{
    bool subtracts = bit(insn, 9);
    bool is_immediate = bit(insn, 10);

    expand(t,
           (subtracts ? ARM_SUB : ARM_ADD) | INSN_SET_FLAGS | (is_immediate ? INSN_IMMEDIATE : 0),
           thumb_rd(insn), thumb_rn(insn), thumb_rm(insn));
}

/* mov, cmp, add or sub rd, #constant */
static void operate_on_immediate(Translator *t, uint32_t insn)
{
    static const uint32_t encodings[] = {ARM_MOV, ARM_CMP, ARM_ADD, ARM_SUB};
    uint32_t opcode = bits(insn, 12, 11);
    uint32_t rd = upper_register(insn);

    expand(t, encodings[opcode] | INSN_SET_FLAGS | INSN_IMMEDIATE, rd, rd, immediate_8(insn));
}

/* and, eor, adc, sbc, tst, cmp, cmn, orr, bic or mvn rd, rn. Each has the same opcode in ARM. */
static void operate_on_register(Translator *t, uint32_t insn)
{
    uint32_t rd = thumb_rd(insn);

    expand(t, ARM_ALU | make_field(alu_opcode(insn), INSN_ALU_OPCODE) | INSN_SET_FLAGS, rd, rd,
           thumb_rn(insn));
}

/* lsl, lsr, asr or ror rd, rn. Their opcodes are 2, 3, 4 and 7. */
static void shift_register(Translator *t, uint32_t insn)
{
    ShiftType type = alu_opcode(insn) == 7 ? SHIFT_ROR : alu_opcode(insn) - 2;
    uint32_t rd = thumb_rd(insn);

    expand(t, ARM_MOV | INSN_SET_FLAGS, rd, 0,
           make_field(thumb_rn(insn), INSN_RS) | make_field(type, INSN_SHIFT_TYPE) |
               INSN_SHIFT_BY_REGISTER | rd);
}

/* `neg rd, rn` is `rsbs rd, rn, #0`. */
static void negate(Translator *t, uint32_t insn)
{
    expand(t, ARM_RSB | INSN_SET_FLAGS | INSN_IMMEDIATE, thumb_rd(insn), thumb_rn(insn), 0);
}

/* mul rd, rn. ARM's mul has its destination where other instructions have Rn. */
static void multiply(Translator *t, uint32_t insn)
{
    uint32_t rd = thumb_rd(insn);

    expand(t, ARM_MULS, 0, rd, make_field(rd, INSN_RS) | thumb_rn(insn));
}

/* add, cmp or mov with any two registers. Bit 7 is the fourth bit of rd. */
static void operate_on_high_register(Translator *t, uint32_t insn)
{
    static const uint32_t encodings[] = {ARM_ADD, ARM_CMP, ARM_MOV};
    uint32_t opcode = bits(insn, 9, 8);
    uint32_t rd = bits(insn, 7, 7) << 3 | thumb_rd(insn);

    expand(t, encodings[opcode], rd, rd, any_register(insn));
}

/* bx or blx to the address in a register */
static void branch_exchange(Translator *t, uint32_t insn)
{
    bool is_call = bit(insn, 7);

    expand(t, is_call ? ARM_BLX : ARM_BX, 0, 0, any_register(insn));
}

/* The offset of the word that `ldr rd, [pc, #n]` or `add rd, pc, #n` refers to. */
static uint32_t word_near_pc(const Translator *t, uint32_t insn)
{
    return (pc_offset(t) & ~3u) + 4 * immediate_8(insn);
}

static void load_near_pc(Translator *t, uint32_t insn)
{
    load_literal(t, upper_register(insn), word_near_pc(t, insn));
}

static void address_near_pc(Translator *t, uint32_t insn)
{
    write_reg(t, upper_register(insn), code_address(t, word_near_pc(t, insn)));
}

/* A load or store of rd at [rn, rm]. */
static void transfer_at_register_offset(Translator *t, uint32_t insn)
{
    static const uint32_t encodings[] = {
        0xe7800000u, /* str */
        0xe18000b0u, /* strh */
        0xe7c00000u, /* strb */
        0xe19000d0u, /* ldrsb */
        0xe7900000u, /* ldr */
        0xe19000b0u, /* ldrh */
        0xe7d00000u, /* ldrb */
        0xe19000f0u, /* ldrsh */
    };
    uint32_t opcode = bits(insn, 11, 9);

    expand(t, encodings[opcode], thumb_rd(insn), thumb_rn(insn), thumb_rm(insn));
}

/* ldr, str, ldrb or strb rd, [rn, #offset]. The offset counts words or bytes. */
static void transfer_word_or_byte(Translator *t, uint32_t insn)
{
    bool is_byte = bit(insn, 12);

    expand(t, ARM_STR | load_bit(insn) | (is_byte ? INSN_BYTE : 0), thumb_rd(insn), thumb_rn(insn),
           immediate_5(insn) * (is_byte ? 1 : 4));
}

/* ldrh or strh rd, [rn, #offset]. ARM encodes this offset in two halves. */
static void transfer_halfword(Translator *t, uint32_t insn)
{
    uint32_t offset = 2 * immediate_5(insn);

    expand(t, ARM_STRH | load_bit(insn), thumb_rd(insn), thumb_rn(insn),
           bits(offset, 7, 4) << 8 | bits(offset, 3, 0));
}

/* ldr or str rd, [sp, #offset] */
static void transfer_on_stack(Translator *t, uint32_t insn)
{
    expand(t, ARM_STR | load_bit(insn), upper_register(insn), ARM_SP, 4 * immediate_8(insn));
}

/* add rd, sp, #offset */
static void address_on_stack(Translator *t, uint32_t insn)
{
    expand(t, ARM_ADD | INSN_IMMEDIATE, upper_register(insn), ARM_SP,
           TIMES_FOUR | immediate_8(insn));
}

/* add or sub sp, #size */
static void adjust_stack(Translator *t, uint32_t insn)
{
    bool subtracts = bit(insn, 7);
    uint32_t words = bits(insn, 6, 0);

    expand(t, (subtracts ? ARM_SUB : ARM_ADD) | INSN_IMMEDIATE, ARM_SP, ARM_SP, TIMES_FOUR | words);
}

/* In the next three, the low byte has a bit for each of r0-r7. Bit 8 adds lr to a push, and the PC
 * to a pop. */
static void push(Translator *t, uint32_t insn)
{
    expand(t, ARM_PUSH, 0, 0, bits(insn, 8, 8) << ARM_LR | immediate_8(insn));
}

static void pop(Translator *t, uint32_t insn)
{
    expand(t, ARM_POP, 0, 0, bits(insn, 8, 8) << ARM_PC | immediate_8(insn));
}

/* ldmia or stmia rn!, {registers} */
static void transfer_multiple(Translator *t, uint32_t insn)
{
    expand(t, ARM_STMIA | load_bit(insn), 0, upper_register(insn), immediate_8(insn));
}

/* A branch's distance counts halfwords. Bit 0 of a target says that the code there is Thumb. */
static void branch_if(Translator *t, uint32_t insn)
{
    IrCondition condition = bits(insn, 11, 8);
    IrRef is_taken = flags_condition(t, condition);
    uint32_t target = pc_offset(t) + 2 * signed_bits(insn, 7, 0);

    if (!is_short_skip(t, target) || !predicate_up_to(t, target, is_taken)) {
        t->predicate = is_taken;
        jump(t, target | 1);
    }
}

static void branch(Translator *t, uint32_t insn)
{
    jump(t, (pc_offset(t) + 2 * signed_bits(insn, 10, 0)) | 1);
}

/* True for the second half of a bl, or of a blx on a CPU that has that instruction. */
static bool is_call_suffix(const Translator *t, uint32_t insn)
{
    return (insn & 0xf800) == 0xf800 || ((insn & 0xf801) == 0xe800 && has_features(t, V5T));
}

/* True for the second half of a bl. That of a blx switches to ARM state. */
static bool stays_in_thumb(uint32_t suffix)
{
    return bit(suffix, 12);
}

/* bl and blx are each a pair of 16-bit instructions. The prefix puts the upper part of the target
 * in lr, and the suffix adds the lower part and jumps. When both halves can be seen, they are
 * translated together as one direct call, which is faster. */
static void call_prefix(Translator *t, uint32_t insn)
{
    uint32_t upper = pc_offset(t) + (signed_bits(insn, 10, 0) << 12);
    bool may_look_ahead = t->next < t->window->size && !t->window->single_step;
    uint32_t suffix = may_look_ahead ? fetch_halfword(t, t->next) : 0;

    if (is_call_suffix(t, suffix)) {
        uint32_t target = upper + 2 * bits(suffix, 10, 0);

        t->next += 2;
        t->ir->insn_count++;
        t->ir->ops[t->insn].aux++; /* the pair still counts as two instructions */
        call(t, stays_in_thumb(suffix) ? target | 1 : target & ~3u);
    } else {
        write_reg(t, ARM_LR, code_address(t, upper));
    }
}

static void call_suffix(Translator *t, uint32_t insn)
{
    IrRef target = ir_binary_imm(t->ir, IR_ADD, read_reg(t, ARM_LR), 2 * bits(insn, 10, 0));

    call_indirect(t, stays_in_thumb(insn) ? ir_binary_imm(t->ir, IR_OR, target, 1)
                                          : ir_binary_imm(t->ir, IR_AND, target, ~3u));
}

/* Mask, value, the CPU feature that is needed, and the function that translates. The first row that
 * matches wins. */
static const Pattern patterns[] = {
    {0xf800, 0x1800, V4T, add_or_subtract},
    {0xe000, 0x0000, V4T, shift_immediate},
    {0xe000, 0x2000, V4T, operate_on_immediate},
    {0xe000, 0x6000, V4T, transfer_word_or_byte},
    {0xff80, 0x4080, V4T, shift_register}, /* lsl, lsr */
    {0xffc0, 0x4100, V4T, shift_register}, /* asr */
    {0xffc0, 0x41c0, V4T, shift_register}, /* ror */
    {0xffc0, 0x4240, V4T, negate},
    {0xffc0, 0x4340, V4T, multiply},
    {0xfc00, 0x4000, V4T, operate_on_register},
    {0xff80, 0x4700, V4T, branch_exchange}, /* bx */
    {0xff80, 0x4780, V5T, branch_exchange}, /* blx */
    {0xfc00, 0x4400, V4T, operate_on_high_register},
    {0xf800, 0x4800, V4T, load_near_pc},
    {0xf000, 0x5000, V4T, transfer_at_register_offset},
    {0xf000, 0x8000, V4T, transfer_halfword},
    {0xf000, 0x9000, V4T, transfer_on_stack},
    {0xf800, 0xa000, V4T, address_near_pc},
    {0xf800, 0xa800, V4T, address_on_stack},
    {0xff00, 0xb000, V4T, adjust_stack},
    {0xfe00, 0xb400, V4T, push},
    {0xfe00, 0xbc00, V4T, pop},
    {0xff00, 0xbe00, V5T, translate_breakpoint},
    {0xf000, 0xc000, V4T, transfer_multiple},
    {0xff00, 0xde00, ANY_CPU, translate_undefined},
    {0xff00, 0xdf00, V4T, translate_supervisor_call},
    {0xf000, 0xd000, V4T, branch_if},
    {0xf800, 0xe000, V4T, branch},
    {0xf800, 0xf000, V4T, call_prefix},
    {0xf800, 0xf800, V4T, call_suffix},    /* bl */
    {0xf801, 0xe800, V5T, call_suffix},    /* blx */
    {0xffff, 0xbabc, V4T, translate_halt}, /* hlt #0x3c */
    {0, 0, ANY_CPU, translate_undefined},
};

void translate_thumb(Translator *t, uint32_t insn)
{
    translate_by_pattern(t, patterns, insn);
}
