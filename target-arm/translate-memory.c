/* Translates loads and stores. The base register is written only after the last access, so that an
 * instruction that aborts can simply be run again. */
#include "translate.h"

#define MULTIPLE_WORD_ACCESS (IR_ACCESS_32 | ACCESS_NO_ROTATION)

/* Bits of every load and store. */
#define PRE_INDEXED (1u << 24) /* P: the offset is applied before the access, not after it */
#define COUNTS_UP   (1u << 23) /* U: the offset is added, not subtracted */
#define WRITE_BACK  (1u << 21) /* W: the base register, Rn, receives the new address */

/* Of a word or byte access. */
#define WORD_REGISTER_OFFSET  (1u << 25) /* the offset is a shifted register */
#define WORD_IMMEDIATE_OFFSET BIT_RANGE(11, 0)

/* Of a halfword, signed or doubleword access. */
#define HALF_IMMEDIATE_OFFSET (1u << 22)
#define HALF_SIGNED           (1u << 6)
#define HALF_16_BITS          (1u << 5)
#define DOUBLEWORD_STORES     (1u << 5)

/* Of ldm and stm. With a `^`, an ldm that loads the PC returns from an exception, and any other
 * form transfers the user mode's registers. */
#define MULTIPLE_CARET     (1u << 22)
#define MULTIPLE_REGISTERS BIT_RANGE(15, 0) /* bit n is set if register n is transferred */

static bool is_pre_indexed(uint32_t insn)
{
    return insn & PRE_INDEXED;
}

static bool counts_up(uint32_t insn)
{
    return insn & COUNTS_UP;
}

static bool is_load(uint32_t insn)
{
    return insn & INSN_LOAD;
}

static uint32_t privilege_bit(const Translator *t)
{
    return t->window->privileged ? IR_ACCESS_PRIVILEGED : 0;
}

/* Emits a load that is meant for `reg`. Returns the register's next value, which is its old one if
 * the predicate fails. */
static IrRef load_for(Translator *t, uint32_t reg, IrRef address, uint32_t access)
{
    IrRef otherwise = t->predicate ? read_reg(t, reg) : IR_NONE;

    return ir_emit(t->ir, (IrOp){.code = IR_LOAD,
                                 .attr = (uint8_t)access,
                                 .a = address,
                                 .b = otherwise,
                                 .c = t->predicate});
}

static void store(Translator *t, IrRef address, IrRef value, uint32_t access)
{
    ir_emit(t->ir, (IrOp){.code = IR_STORE,
                          .attr = (uint8_t)access,
                          .a = address,
                          .b = value,
                          .c = t->predicate});
}

/* Writes the result of load_for() to `reg`. That value already allows for the predicate, so the
 * write is unconditional. A load into the PC from the stack is probably a return. */
static void write_loaded(Translator *t, uint32_t reg, IrRef value, bool from_stack)
{
    IrRef predicate = t->predicate;

    if (reg == ARM_PC) {
        (t->loads_interwork ? jump_indirect : jump_without_interworking)(t, value, from_stack);
        return;
    }
    t->predicate = IR_NONE;
    write_reg(t, reg, value);
    t->predicate = predicate;
}

/* A literal in the code window is built into the unit as a constant. That is safe because the block
 * cache treats the word like code: a store to it invalidates the unit. */
void load_literal(Translator *t, uint32_t reg, uint32_t offset)
{
    if (!t->window->fold_constants || t->debug->translated_for_watching ||
        offset >= t->window->size || offset % 4 != 0) {
        IrRef address = code_address(t, offset);

        write_loaded(t, reg, load_for(t, reg, address, IR_ACCESS_32 | privilege_bit(t)), false);
        return;
    }
    IrRef value = ir_const(t->ir, code_window_read_word(t->window, offset));

    if (reg == ARM_PC) {
        write_loaded(t, reg, value, false);
    } else {
        write_reg(t, reg, value);
    }
}

typedef struct Addressing {
    IrRef base;
    IrRef offset;
    IrRef address;
} Addressing;

static IrRef indexed(Translator *t, uint32_t insn, const Addressing *addressing)
{
    return ir_binary(t->ir, counts_up(insn) ? IR_ADD : IR_SUB, addressing->base,
                     addressing->offset);
}

static Addressing address_with(Translator *t, uint32_t insn, IrRef offset)
{
    Addressing addressing = {.base = read_reg(t, rn_of(insn)), .offset = offset};

    addressing.address = is_pre_indexed(insn) ? indexed(t, insn, &addressing) : addressing.base;
    return addressing;
}

/* Updates the base register if the addressing mode asks for that. The sum is computed again,
 * instead of reusing the address, so that the back end can compute it directly in the base's host
 * register. */
static void write_back(Translator *t, uint32_t insn, const Addressing *addressing)
{
    if (!is_pre_indexed(insn) || (insn & WRITE_BACK)) {
        write_reg(t, rn_of(insn), indexed(t, insn, addressing));
    }
}

static void transfer_one(Translator *t, uint32_t insn, IrRef offset, uint32_t access)
{
    uint32_t rd = rd_of(insn);
    IrRef stored = is_load(insn) ? IR_NONE : read_reg(t, rd);
    Addressing addressing = address_with(t, insn, offset);

    if (is_load(insn)) {
        IrRef value = load_for(t, rd, addressing.address, access);

        write_back(t, insn, &addressing);
        write_loaded(t, rd, value, rn_of(insn) == ARM_SP);
    } else {
        store(t, addressing.address, stored, access);
        write_back(t, insn, &addressing);
    }
}

/* ldrt and strt use the user TLB from a privileged mode, where it may be stale (see
 * arm_tlb_write_domains()). That is rare, so the usual variant only checks, and the non-speculative
 * variant updates the TLB. */
static void prepare_user_access(Translator *t)
{
    if (!t->window->privileged || t->user_tlb_checked) {
        return;
    }
    if (t->window->variant & VARIANT_NO_SPECULATION) {
        ir_emit(t->ir, (IrOp){.code = IR_CALL, .imm = HELPER_SYNC_USER_TLB});
    } else {
        IrRef stale = ir_read_state(t->ir, offsetof(ArmCpu, user_tlb_stale));

        retry_in_variant(t, ir_compare_imm(t->ir, IR_NE, stale, 0), VARIANT_NO_SPECULATION);
    }
    t->user_tlb_checked = true;
}

void translate_word_or_byte(Translator *t, uint32_t insn)
{
    bool as_user = !is_pre_indexed(insn) && (insn & WRITE_BACK); /* ldrt, strt */
    uint32_t access =
        (insn & INSN_BYTE ? IR_ACCESS_8 : IR_ACCESS_32) | (as_user ? 0 : privilege_bit(t));
    uint32_t immediate = get_field(insn, WORD_IMMEDIATE_OFFSET);

    if (is_load(insn) && rd_of(insn) == ARM_PC) {
        exit_if_condition_fails(t);
    }
    if ((insn & 0x037f0000) == 0x011f0000) { /* ldr rd, [pc, #immediate] */
        load_literal(t, rd_of(insn), pc_offset(t) + (counts_up(insn) ? immediate : -immediate));
        return;
    }
    if (as_user) {
        prepare_user_access(t);
    }
    transfer_one(t, insn,
                 insn & WORD_REGISTER_OFFSET ? shift_by_immediate(t, insn)
                                             : ir_const(t->ir, immediate),
                 access);
}

/* The offset of a halfword, signed or doubleword access: a register, or an immediate that is
 * encoded in two halves. */
static IrRef split_offset(Translator *t, uint32_t insn)
{
    return insn & HALF_IMMEDIATE_OFFSET ? ir_const(t->ir, bits(insn, 11, 8) << 4 | bits(insn, 3, 0))
                                        : read_reg(t, rm_of(insn));
}

void translate_half_or_signed(Translator *t, uint32_t insn)
{
    uint32_t access = (insn & HALF_16_BITS ? IR_ACCESS_16 : IR_ACCESS_8) |
                      (insn & HALF_SIGNED ? IR_ACCESS_SIGNED : 0) | privilege_bit(t);

    if (is_load(insn) && rd_of(insn) == ARM_PC) {
        exit_if_condition_fails(t);
    }
    transfer_one(t, insn, split_offset(t, insn), access);
}

void translate_doubleword(Translator *t, uint32_t insn)
{
    uint32_t rd = rd_of(insn);
    uint32_t access = MULTIPLE_WORD_ACCESS | privilege_bit(t);

    if (rd % 2 != 0 || rd == ARM_LR) {
        translate_undefined(t, insn);
        return;
    }
    Addressing addressing = address_with(t, insn, split_offset(t, insn));

    if (insn & DOUBLEWORD_STORES) {
        store(t, addressing.address, read_reg(t, rd), access);
        store(t, ir_binary_imm(t->ir, IR_ADD, addressing.address, 4), read_reg(t, rd + 1), access);
        write_back(t, insn, &addressing);
    } else {
        IrRef low = load_for(t, rd, addressing.address, access);
        IrRef high =
            load_for(t, rd + 1, ir_binary_imm(t->ir, IR_ADD, addressing.address, 4), access);

        write_back(t, insn, &addressing);
        write_loaded(t, rd, low, false);
        write_loaded(t, rd + 1, high, false);
    }
}

void translate_swap(Translator *t, uint32_t insn)
{
    uint32_t access = (insn & INSN_BYTE ? IR_ACCESS_8 : IR_ACCESS_32) | privilege_bit(t);
    uint32_t rd = rd_of(insn);
    IrRef address = read_reg(t, rn_of(insn));
    IrRef old_value = load_for(t, rd, address, access);

    store(t, address, read_reg(t, rm_of(insn)), access);
    write_reg(t, rd, old_value);
}

/* `ldm ^` and `stm ^` access the user mode's registers from another mode. Returns the offset in
 * ArmCpu at which user mode's r8-r14 is kept while the current mode has a banked copy. */
static uint32_t user_bank_slot(uint32_t reg)
{
    if (reg >= ARM_SP) {
        return reg == ARM_SP ? offsetof(ArmCpu, banks.sp[BANK_USER])
                             : offsetof(ArmCpu, banks.lr[BANK_USER]);
    }
    return (uint32_t)(offsetof(ArmCpu, banks.other_high) + (reg - 8) * sizeof(uint32_t));
}

static IrRef is_banked_in_current_mode(Translator *t, uint32_t reg)
{
    IrRef control = ir_read_state(t->ir, offsetof(ArmCpu, control));
    IrRef mode = ir_binary_imm(t->ir, IR_AND, control, PSR_MODE);

    return reg >= ARM_SP ? ir_compare_imm(t->ir, IR_NE, mode, MODE_SYSTEM)
                         : ir_compare_imm(t->ir, IR_EQ, mode, MODE_FIQ);
}

static IrRef read_user_reg(Translator *t, uint32_t reg)
{
    if (reg < 8 || reg == ARM_PC) {
        return read_reg(t, reg);
    }
    IrRef banked = ir_read_state(t->ir, user_bank_slot(reg));
    IrRef is_banked = is_banked_in_current_mode(t, reg);

    return ir_select(t->ir, is_banked, banked, read_reg(t, reg));
}

static void write_user_reg(Translator *t, uint32_t reg, IrRef value)
{
    if (reg >= 8) {
        t->predicate = is_banked_in_current_mode(t, reg);
        write_state(t, user_bank_slot(reg), value);
        t->predicate = negate_condition(t, t->predicate);
    }
    write_reg(t, reg, value);
    t->predicate = IR_NONE;
}

/* The progress of an ldm or stm. The lowest register always goes with the lowest address. */
typedef struct Multiple {
    IrRef base;
    uint32_t offset; /* of the next word, from `base` */
    uint32_t change; /* what write-back adds to the base register */
    bool user_bank;  /* transfer the user mode's registers */
} Multiple;

static IrRef next_address(Translator *t, Multiple *multiple)
{
    multiple->offset += 4;
    return ir_binary_imm(t->ir, IR_ADD, multiple->base, multiple->offset - 4);
}

static void write_back_multiple(Translator *t, uint32_t insn, const Multiple *multiple)
{
    if (insn & WRITE_BACK) {
        write_reg(t, rn_of(insn), ir_binary_imm(t->ir, IR_ADD, multiple->base, multiple->change));
    }
}

static void store_multiple(Translator *t, uint32_t insn, Multiple *multiple)
{
    for (uint32_t reg = 0; reg <= ARM_PC; reg++) {
        if (bit(insn, reg)) {
            IrRef value = multiple->user_bank ? read_user_reg(t, reg) : read_reg(t, reg);

            store(t, next_address(t, multiple), value, MULTIPLE_WORD_ACCESS | privilege_bit(t));
        }
    }
    write_back_multiple(t, insn, multiple);
}

static void load_multiple(Translator *t, uint32_t insn, Multiple *multiple)
{
    void (*write)(Translator *, uint32_t, IrRef) = multiple->user_bank ? write_user_reg : write_reg;
    uint32_t rn = rn_of(insn);
    IrRef loaded[ARM_PC + 1] = {IR_NONE};

    for (uint32_t reg = 0; reg <= ARM_PC; reg++) {
        if (bit(insn, reg)) {
            loaded[reg] = load_for(t, reg, next_address(t, multiple),
                                   MULTIPLE_WORD_ACCESS | privilege_bit(t));
            if (reg != rn && reg != ARM_PC) {
                write(t, reg, loaded[reg]);
            }
        }
    }
    write_back_multiple(t, insn, multiple);
    if (loaded[rn] && rn != ARM_PC) {
        write(t, rn, loaded[rn]);
    }
    if (loaded[ARM_PC] && (insn & MULTIPLE_CARET)) {
        return_from_exception(t, loaded[ARM_PC]);
    } else if (loaded[ARM_PC]) {
        write_loaded(t, ARM_PC, loaded[ARM_PC], true);
    }
}

void translate_multiple(Translator *t, uint32_t insn)
{
    uint32_t size = 4 * (uint32_t)__builtin_popcount(insn & MULTIPLE_REGISTERS);

    if (size == 0 || ((insn & MULTIPLE_CARET) && !t->window->privileged)) {
        translate_undefined(t, insn);
        return;
    }
    exit_if_condition_fails(t);
    Multiple multiple = {
        .base = read_reg(t, rn_of(insn)),
        .offset = (counts_up(insn) ? 0 : -size) + (is_pre_indexed(insn) == counts_up(insn) ? 4 : 0),
        .change = counts_up(insn) ? size : -size,
        .user_bank = (insn & MULTIPLE_CARET) && !(is_load(insn) && bit(insn, ARM_PC)),
    };

    (is_load(insn) ? load_multiple : store_multiple)(t, insn, &multiple);
}
