/* The system control coprocessor, as one table of its registers and operations. */
#include "translate.h"

#define ANY 0xff

#define MAIN_ID        0x41069265u
#define CACHE_TYPE     0x1d152152u /* two caches of 16 KiB: four ways, 32-byte lines */
#define CACHE_IS_CLEAN (1u << 30)  /* the Z flag, which ends a test-and-clean loop */

typedef enum Cp15Write {
    WRITE_IGNORED,
    WRITE_STORES,
    WRITE_CALLS_HELPER, /* which may change the address space */
    WRITE_WAITS,
} Cp15Write;

typedef struct Cp15Register {
    uint8_t crn, crm, opcode;
    Cp15Write write;
    uint32_t field;    /* its place in the CPU state; 0 if it reads as a constant */
    uint32_t constant; /* for a field, the bits that are always set */
    uint32_t writable;
    ArmHelper helper;
} Cp15Register;

#define FIELD(name) .field = offsetof(ArmCpu, cp15.name)

/* The first match counts. Caches are not modelled, so their operations do nothing. */
static const Cp15Register registers[] = {
    {0, 0, 1, WRITE_IGNORED, .constant = CACHE_TYPE},
    {0, 0, 2, WRITE_IGNORED, .constant = 0}, /* no tightly coupled memory */
    {0, ANY, ANY, WRITE_IGNORED, .constant = MAIN_ID},
    {1, 0, 0, WRITE_CALLS_HELPER, FIELD(control), .helper = HELPER_WRITE_CP15_CONTROL},
    {2, 0, 0, WRITE_STORES, FIELD(table_base), .writable = UINT32_MAX},
    {3, ANY, ANY, WRITE_CALLS_HELPER, FIELD(domains), .helper = HELPER_WRITE_DOMAINS},
    {5, 0, 0, WRITE_STORES, FIELD(data_fault_status), .writable = 0xff},
    {5, 0, 1, WRITE_STORES, FIELD(prefetch_fault_status), .writable = 0xff},
    {6, 0, 0, WRITE_STORES, FIELD(fault_address), .writable = UINT32_MAX},
    {7, 0, 4, WRITE_WAITS, .constant = 0},
    {7, 10, 3, WRITE_IGNORED, .constant = CACHE_IS_CLEAN},
    {7, 14, 3, WRITE_IGNORED, .constant = CACHE_IS_CLEAN},
    {7, ANY, ANY, WRITE_IGNORED, .constant = 0},
    {8, ANY, 0, WRITE_CALLS_HELPER, .helper = HELPER_INVALIDATE_TLB},
    {8, ANY, 1, WRITE_CALLS_HELPER, .helper = HELPER_INVALIDATE_TLB_ENTRY},
    {9, 0, 0, WRITE_STORES, FIELD(data_lockdown), .constant = 0xfff0, .writable = 0xf},
    {9, 0, 1, WRITE_STORES, FIELD(code_lockdown), .constant = 0xfff0, .writable = 0xf},
    {9, 1, ANY, WRITE_IGNORED, .constant = 0}, /* the regions of tightly coupled memory */
    {10, 0, 0, WRITE_STORES, FIELD(tlb_lockdown), .writable = 0x1c000001},
    {13, 0, 0, WRITE_CALLS_HELPER, FIELD(process_id), .helper = HELPER_WRITE_PROCESS_ID},
    {13, 0, 1, WRITE_STORES, FIELD(context_id), .writable = UINT32_MAX},
    {15, 8, 2, WRITE_WAITS, .constant = 0},
    {15, ANY, ANY, WRITE_IGNORED, .constant = 0}, /* test and debug */
};

/* NULL if the access is undefined. */
static const Cp15Register *find_register(const Translator *t, uint32_t insn)
{
    for (size_t i = 0; t->window->privileged && i < G_N_ELEMENTS(registers); i++) {
        const Cp15Register *reg = &registers[i];

        if (reg->crn == bits(insn, 19, 16) && (reg->crm == ANY || reg->crm == bits(insn, 3, 0)) &&
            (reg->opcode == ANY || reg->opcode == bits(insn, 7, 5))) {
            return reg;
        }
    }
    return NULL;
}

void translate_read_cp15(Translator *t, uint32_t insn)
{
    const Cp15Register *reg = find_register(t, insn);

    if (!reg) {
        translate_undefined(t, insn);
        return;
    }
    IrRef value = ir_const(t->ir, reg->constant);

    if (reg->field) {
        value = ir_binary(t->ir, IR_OR, ir_read_state(t->ir, reg->field), value);
    }
    if (bits(insn, 15, 12) == ARM_PC) {
        flags_write(t, value);
    } else {
        write_reg(t, bits(insn, 15, 12), value);
    }
}

static void call_and_refetch(Translator *t, ArmHelper helper, IrRef value)
{
    leave_unless_passed(t);
    ir_emit(t->ir, (IrOp){.code = IR_CALL, .a = value, .imm = helper});
    ir_emit(t->ir, (IrOp){.code = IR_JUMP, .attr = IR_JUMP_REMAPPED, .imm = t->next});
    t->ended = true;
}

void translate_write_cp15(Translator *t, uint32_t insn)
{
    const Cp15Register *reg = find_register(t, insn);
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
