/* The system control coprocessor (CP15) and the debug coprocessor (CP14), each as a table of its
 * registers and operations. */
#include "translate.h"

#define ANY 0xff

#define MAIN_ID              0x41069264u /* ARM926EJ-S r0p4 */
#define OLD_MAIN_ID          0x41069265u /* without FIX_CPU_ID */
#define EMBEDDED_ICE_VERSION (6u << 28)
#define CACHE_TYPE           0x1d152152u /* two caches of 16 KiB: four ways, 32-byte lines */
#define CACHE_IS_CLEAN       (1u << 30)  /* the Z flag, which ends a test-and-clean loop */

typedef enum WriteEffect {
    WRITE_IGNORED,
    WRITE_STORES,
    WRITE_CALLS_HELPER, /* which may change the address space */
    WRITE_WAITS,
} WriteEffect;

typedef struct CoprocessorRegister {
    uint8_t opcode1, crn, crm, opcode2;
    WriteEffect write;
    uint32_t field;    /* its place in the CPU state; 0 if it reads as a constant */
    uint32_t constant; /* for a field, the bits that are always set */
    uint32_t writable;
    ArmHelper helper;
    bool is_cleared_by_read;
    bool is_open_to_user;
} CoprocessorRegister;

#define FIELD(name) .field = offsetof(ArmCpu, cp15.name)

/* The first match counts. Caches are not modelled, so their operations do nothing. */
static const CoprocessorRegister cp15_registers[] = {
    {0, 0, 0, 1, WRITE_IGNORED, .constant = CACHE_TYPE},
    {0, 0, 0, 2, WRITE_IGNORED, .constant = 0}, /* no tightly coupled memory */
    {0, 0, ANY, ANY, WRITE_IGNORED, .constant = MAIN_ID},
    {0, 1, 0, 0, WRITE_CALLS_HELPER, FIELD(control), .helper = HELPER_WRITE_CP15_CONTROL},
    {0, 2, 0, 0, WRITE_STORES, FIELD(table_base), .writable = UINT32_MAX},
    {0, 3, ANY, ANY, WRITE_CALLS_HELPER, FIELD(domains), .helper = HELPER_WRITE_DOMAINS},
    {0, 5, 0, 0, WRITE_STORES, FIELD(data_fault_status), .writable = 0xff},
    {0, 5, 0, 1, WRITE_STORES, FIELD(prefetch_fault_status), .writable = 0xff},
    {0, 6, 0, 0, WRITE_STORES, FIELD(fault_address), .writable = UINT32_MAX},
    {0, 7, 0, 4, WRITE_WAITS, .constant = 0},
    {0, 7, 10, 3, WRITE_IGNORED, .constant = CACHE_IS_CLEAN},
    {0, 7, 14, 3, WRITE_IGNORED, .constant = CACHE_IS_CLEAN},
    {0, 7, ANY, ANY, WRITE_IGNORED, .constant = 0},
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

/* The debug channel acts as if a debugger took each word, just after the program has seen it
 * waiting: some programs poll until the channel is full, and others until it is free. */
static const CoprocessorRegister cp14_registers[] = {
    {0, 0, 0, 0, WRITE_IGNORED, .field = offsetof(ArmCpu, cp14.channel_status),
     .constant = EMBEDDED_ICE_VERSION, .is_cleared_by_read = true, .is_open_to_user = true},
    {0, 1, 0, 0, WRITE_CALLS_HELPER, .helper = HELPER_SEND_TO_DEBUGGER, .is_open_to_user = true},
    {0, 2, 0, 0, WRITE_STORES, .field = offsetof(ArmCpu, cp14.debug_status), .writable = 0x1},
    {7, 0, 0, 0, WRITE_IGNORED, .constant = 0}, /* these three say that Jazelle runs no bytecode */
    {7, 1, 0, 0, WRITE_IGNORED, .constant = 0},
    {7, 2, 0, 0, WRITE_IGNORED, .constant = 0},
};

static bool fits(uint8_t wanted, uint32_t value)
{
    return wanted == ANY || wanted == value;
}

/* NULL if the access is undefined. */
static const CoprocessorRegister *find_register(const Translator *t, uint32_t insn)
{
    bool is_cp15 = bits(insn, 11, 8) == 15;
    const CoprocessorRegister *table = is_cp15 ? cp15_registers : cp14_registers;
    size_t count = is_cp15 ? G_N_ELEMENTS(cp15_registers) : G_N_ELEMENTS(cp14_registers);
    bool is_debug_register = !is_cp15 || bits(insn, 23, 21) != 0;

    if (is_debug_register && !revision_has_fix(t->revision, FIX_CPU_DEBUG_REGISTERS)) {
        return NULL;
    }
    for (const CoprocessorRegister *reg = table; reg < table + count; reg++) {
        if (fits(reg->opcode1, bits(insn, 23, 21)) && fits(reg->crn, bits(insn, 19, 16)) &&
            fits(reg->crm, bits(insn, 3, 0)) && fits(reg->opcode2, bits(insn, 7, 5))) {
            return t->window->privileged || reg->is_open_to_user ? reg : NULL;
        }
    }
    return NULL;
}

void translate_read_coprocessor(Translator *t, uint32_t insn)
{
    const CoprocessorRegister *reg = find_register(t, insn);

    if (!reg) {
        translate_undefined(t, insn);
        return;
    }
    bool is_old_id = reg->constant == MAIN_ID && !revision_has_fix(t->revision, FIX_CPU_ID);
    IrRef value = ir_const(t->ir, is_old_id ? OLD_MAIN_ID : reg->constant);

    if (reg->field) {
        value = ir_binary(t->ir, IR_OR, ir_read_state(t->ir, reg->field), value);
    }
    if (bits(insn, 15, 12) == ARM_PC) {
        flags_write(t, value);
    } else {
        write_reg(t, bits(insn, 15, 12), value);
    }
    if (reg->is_cleared_by_read) {
        write_state(t, reg->field, ir_const(t->ir, 0));
    }
}

static void call_and_refetch(Translator *t, ArmHelper helper, IrRef value)
{
    leave_unless_passed(t);
    ir_emit(t->ir, (IrOp){.code = IR_CALL, .a = value, .imm = helper});
    ir_emit(t->ir, (IrOp){.code = IR_JUMP, .attr = IR_JUMP_REMAPPED, .imm = t->next});
    t->ended = true;
}

void translate_write_coprocessor(Translator *t, uint32_t insn)
{
    const CoprocessorRegister *reg = find_register(t, insn);
    IrRef value = read_reg(t, bits(insn, 15, 12));

    if (!reg) {
        translate_undefined(t, insn);
    } else if (reg->write == WRITE_STORES) {
        write_state(t, reg->field, ir_binary_imm(t->ir, IR_AND, value, reg->writable));
    } else if (reg->write == WRITE_CALLS_HELPER) {
        call_and_refetch(t, reg->helper, value);
    } else if (reg->write == WRITE_WAITS) {
        transfer(t, HELPER_SLEEP, t->next, ir_const(t->ir, ARM_WAITING));
    }
}
