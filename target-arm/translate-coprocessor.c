/* Translates mrc and mcr. The system control coprocessor (CP15) and the debug coprocessor (CP14)
 * are each a table of registers and operations. */
#include "translate.h"

/* The fields of `mrc coprocessor, opcode1, rd, crn, crm, opcode2`, and of mcr. */
#define MRC_OPCODE1     BIT_RANGE(23, 21)
#define MRC_CRN         BIT_RANGE(19, 16)
#define MRC_COPROCESSOR BIT_RANGE(11, 8)
#define MRC_OPCODE2     BIT_RANGE(7, 5)
#define MRC_CRM         BIT_RANGE(3, 0)

#define ANY 0xff /* matches every value of an instruction's field */

/* Read into the PC, this sets the Z flag, which ends a guest's test-and-clean loop. */
#define CACHE_IS_CLEAN (1u << 30)

typedef enum WriteEffect {
    WRITE_IGNORED,
    WRITE_STORES,       /* to `field` */
    WRITE_CALLS_HELPER, /* the helper may change how addresses are mapped */
    WRITE_WAITS,        /* for an interrupt */
} WriteEffect;

/* The values that identify the CPU, and so come from its model. */
typedef enum Identity {
    ID_NONE,
    ID_MAIN,
    ID_CACHE_TYPE,
    ID_DEBUG_VERSION,
} Identity;

/* A read returns the OR of `field`, `constant` and `identity`. */
typedef struct CoprocessorRegister {
    uint8_t opcode1, crn, crm, opcode2; /* as in `mrc p15, opcode1, rd, crn, crm, opcode2` */
    WriteEffect write;
    uint32_t field; /* an offset into ArmCpu, or 0 for none */
    uint32_t constant;
    Identity identity;
    uint32_t writable; /* the bits that WRITE_STORES keeps */
    ArmHelper helper;  /* for WRITE_CALLS_HELPER */
    uint32_t features; /* without these the register does not exist */
    bool is_cleared_by_read;
    bool is_open_to_user;
} CoprocessorRegister;

#define FIELD(name) .field = offsetof(ArmCpu, cp15.name)

/* Each row starts with opcode1, crn, crm and opcode2. The first row that matches wins. Caches are
 * not modelled, so cache operations do nothing. */
static const CoprocessorRegister cp15_registers[] = {
    {0, 0, 0, 1, WRITE_IGNORED, .identity = ID_CACHE_TYPE},
    {0, 0, 0, 2, WRITE_IGNORED, .constant = 0}, /* no tightly coupled memory */
    {0, 0, ANY, ANY, WRITE_IGNORED, .identity = ID_MAIN},
    {0, 1, 0, 0, WRITE_CALLS_HELPER, FIELD(control), .helper = HELPER_WRITE_CP15_CONTROL},
    {0, 2, 0, 0, WRITE_STORES, FIELD(table_base), .writable = UINT32_MAX},
    {0, 3, ANY, ANY, WRITE_CALLS_HELPER, FIELD(domains), .helper = HELPER_WRITE_DOMAINS},
    {0, 5, 0, 0, WRITE_STORES, FIELD(data_fault_status), .writable = 0xff},
    {0, 5, 0, 1, WRITE_STORES, FIELD(prefetch_fault_status), .writable = 0xff},
    {0, 6, 0, 0, WRITE_STORES, FIELD(fault_address), .writable = UINT32_MAX},
    {0, 7, 0, 4, WRITE_WAITS, .constant = 0},
    {0, 7, 10, 3, WRITE_IGNORED, .constant = CACHE_IS_CLEAN},
    {0, 7, 14, 3, WRITE_IGNORED, .constant = CACHE_IS_CLEAN},
    {0, 7, ANY, ANY, WRITE_IGNORED, .constant = 0}, /* the other cache operations */
    {0, 8, ANY, 0, WRITE_CALLS_HELPER, .helper = HELPER_INVALIDATE_TLB},
    {0, 8, ANY, 1, WRITE_CALLS_HELPER, .helper = HELPER_INVALIDATE_TLB_ENTRY},
    {0, 9, 0, 0, WRITE_STORES, FIELD(data_lockdown), .constant = 0xfff0, .writable = 0xf},
    {0, 9, 0, 1, WRITE_STORES, FIELD(code_lockdown), .constant = 0xfff0, .writable = 0xf},
    {0, 9, 1, ANY, WRITE_IGNORED, .constant = 0}, /* the regions of tightly coupled memory */
    {0, 10, 0, 0, WRITE_STORES, FIELD(tlb_lockdown), .writable = 0x1c000001},
    {0, 13, 0, 0, WRITE_CALLS_HELPER, FIELD(process_id), .helper = HELPER_WRITE_PROCESS_ID},
    {0, 13, 0, 1, WRITE_STORES, FIELD(context_id), .writable = UINT32_MAX},
    {0, 15, 8, 2, WRITE_WAITS, .constant = 0},
    {7, 15, 0, 0, WRITE_STORES, FIELD(cache_debug), .writable = 0x7},
    {ANY, 15, ANY, ANY, WRITE_IGNORED, .constant = 0}, /* test and debug */
};

/* No debugger is attached to the debug communications channel. After a write (c1), its status (c0)
 * reads as full once and then as empty, as if a debugger had taken the word. Both states are
 * needed: some programs poll until the channel is full, and others until it is empty. */
static const CoprocessorRegister cp14_registers[] = {
    {0, 0, 0, 0, WRITE_IGNORED, .field = offsetof(ArmCpu, cp14.channel_status),
     .identity = ID_DEBUG_VERSION, .is_cleared_by_read = true, .is_open_to_user = true},
    {0, 1, 0, 0, WRITE_CALLS_HELPER, .helper = HELPER_SEND_TO_DEBUGGER, .is_open_to_user = true},
    {0, 2, 0, 0, WRITE_STORES, .field = offsetof(ArmCpu, cp14.debug_status), .writable = 0x1},
    /* Jazelle's three registers read as 0, which says that it runs no bytecode. */
    {7, 0, 0, 0, WRITE_IGNORED, .features = V5TEJ},
    {7, 1, 0, 0, WRITE_IGNORED, .features = V5TEJ},
    {7, 2, 0, 0, WRITE_IGNORED, .features = V5TEJ},
};

static bool matches(uint8_t wanted, uint32_t value)
{
    return wanted == ANY || wanted == value;
}

/* Returns NULL if the access is an undefined instruction. */
static const CoprocessorRegister *find_register(const Translator *t, uint32_t insn)
{
    bool is_cp15 = get_field(insn, MRC_COPROCESSOR) == 15;
    const CoprocessorRegister *table = is_cp15 ? cp15_registers : cp14_registers;
    size_t count = is_cp15 ? G_N_ELEMENTS(cp15_registers) : G_N_ELEMENTS(cp14_registers);
    bool is_debug_register = !is_cp15 || get_field(insn, MRC_OPCODE1) != 0;

    if (is_debug_register && !revision_has_fix(t->revision, FIX_CPU_DEBUG_REGISTERS)) {
        return NULL;
    }
    for (const CoprocessorRegister *reg = table; reg < table + count; reg++) {
        if (matches(reg->opcode1, get_field(insn, MRC_OPCODE1)) &&
            matches(reg->crn, get_field(insn, MRC_CRN)) &&
            matches(reg->crm, get_field(insn, MRC_CRM)) &&
            matches(reg->opcode2, get_field(insn, MRC_OPCODE2))) {
            bool is_allowed = t->window->privileged || reg->is_open_to_user;

            return is_allowed && has_features(t, reg->features) ? reg : NULL;
        }
    }
    return NULL;
}

static uint32_t identity_value(const Translator *t, Identity identity)
{
    switch (identity) {
    case ID_MAIN:
        return revision_has_fix(t->revision, FIX_CPU_ID) ? t->model->main_id
                                                         : t->model->main_id_before_fix;
    case ID_CACHE_TYPE:
        return t->model->cache_type;
    case ID_DEBUG_VERSION:
        return t->model->debug_version << 28;
    default:
        return 0;
    }
}

void translate_read_coprocessor(Translator *t, uint32_t insn)
{
    const CoprocessorRegister *reg = find_register(t, insn);

    if (!reg) {
        translate_undefined(t, insn);
        return;
    }
    IrRef value = ir_const(t->ir, reg->constant | identity_value(t, reg->identity));

    if (reg->field) {
        value = ir_binary(t->ir, IR_OR, ir_read_state(t->ir, reg->field), value);
    }
    if (rd_of(insn) == ARM_PC) {
        flags_write(t, value); /* a read into the PC sets the flags instead */
    } else {
        write_reg(t, rd_of(insn), value);
    }
    if (reg->is_cleared_by_read) {
        write_state(t, reg->field, ir_const(t->ir, 0));
    }
}

/* Calls the helper and ends the unit. The next instruction is looked up afresh, because its address
 * may now map to other code. */
static void call_and_refetch(Translator *t, ArmHelper helper, IrRef value)
{
    exit_if_condition_fails(t);
    ir_emit(t->ir, (IrOp){.code = IR_CALL, .a = value, .imm = helper});
    ir_emit(t->ir, (IrOp){.code = IR_JUMP, .attr = IR_JUMP_REMAPPED, .imm = t->next});
    t->ended = true;
}

void translate_write_coprocessor(Translator *t, uint32_t insn)
{
    const CoprocessorRegister *reg = find_register(t, insn);
    IrRef value = read_reg(t, rd_of(insn));

    if (!reg) {
        translate_undefined(t, insn);
    } else if (reg->write == WRITE_STORES) {
        write_state(t, reg->field, ir_binary_imm(t->ir, IR_AND, value, reg->writable));
    } else if (reg->write == WRITE_CALLS_HELPER) {
        call_and_refetch(t, reg->helper, value);
    } else if (reg->write == WRITE_WAITS) {
        exit_to_helper(t, HELPER_SLEEP, t->next, ir_const(t->ir, ARM_WAITING));
    }
}
