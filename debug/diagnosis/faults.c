/* The exceptions that a guest has taken, and whether they amount to a crash. */
#include "faults.h"

#include "arm-branch.h"
#include "debug/common/cpu-print.h"
#include "target-arm/debug.h"

/* Faults form an endless loop once this many in a row each repeat one of the last few. */
#define LOOP_FAULTS 100000

#define VECTOR_TABLE_SIZE 0x20
#define MAX_VECTOR_JUMPS  4

#define LOAD_PC_MASK         0xff7ff000u
#define LOAD_PC_FROM_PC      0xe51ff000u /* ldr pc, [pc, #offset] */
#define LOAD_OFFSET_IS_ADDED (1u << 23)
#define LOAD_OFFSET          0xfffu

static bool is_abort(ArmException exception)
{
    return exception == EXCEPTION_PREFETCH_ABORT || exception == EXCEPTION_DATA_ABORT;
}

static bool is_fault_mode(uint32_t psr)
{
    return (psr & PSR_MODE) == MODE_ABORT || (psr & PSR_MODE) == MODE_UNDEFINED;
}

/* ---- Exceptions as they are taken ---- */

static void add_abort_details(Fault *fault, const ArmCpu *cpu)
{
    const ArmCp15 *cp15 = arm_cp15(cpu);
    uint32_t spsr = arm_read_spsr(cpu);
    bool is_data = fault->exception == EXCEPTION_DATA_ABORT;

    fault->address = is_data ? cp15->fault_address : fault->pc & ~1u;
    fault->status = is_data ? cp15->data_fault_status : cp15->prefetch_fault_status;
    if (!is_fault_mode(spsr)) {
        fault->caller_link = arm_read_banked_register(cpu, spsr & PSR_MODE, ARM_LR);
    }
}

/* Is this fault the same as a recent one? Bit 0 of the hash is set so that it cannot match an
 * unused slot. */
static bool count_repeat(FaultHistory *history, const ArmCpu *cpu, uint32_t pc)
{
    uint32_t hash = cpu_hash_registers(cpu, pc) | 1;
    bool is_repeat = false;

    for (size_t i = 0; i < MAX_FAULT_LOOP_LENGTH; i++) {
        is_repeat |= history->recent[i] == hash;
    }
    history->recent[history->count++ % MAX_FAULT_LOOP_LENGTH] = hash;
    history->repeats = is_repeat ? history->repeats + 1 : 0;
    return is_repeat;
}

/* A fault starts a new chain unless it repeats a recent one or comes from a fault handler. If it is
 * at the vector of the previous exception, that exception had no handler, and so is the real
 * cause. */
static void record_fault(FaultHistory *history, const ArmCpu *cpu, const Fault *fault)
{
    bool is_repeat = count_repeat(history, cpu, fault->pc);
    bool is_at_vector = history->latest.exception != EXCEPTION_RESET &&
                        fault->pc == history->latest.vector &&
                        (arm_read_spsr(cpu) & PSR_MODE) == history->latest.mode;

    if (history->first.exception == EXCEPTION_RESET ||
        !(is_repeat || is_fault_mode(arm_read_spsr(cpu)))) {
        history->first = is_at_vector ? history->latest : *fault;
    }
}

Symptom faults_record(FaultHistory *history, const ArmCpu *cpu, ArmException exception, uint32_t pc,
                      bool is_expected)
{
    Fault fault = {.exception = exception,
                   .pc = pc,
                   .vector = arm_read_interworking_pc(cpu),
                   .mode = arm_current_mode(cpu),
                   .link = arm_read_register(cpu, ARM_LR)};
    bool is_fault = is_fault_mode(arm_current_mode(cpu)) && !is_expected;

    if (is_abort(exception)) {
        add_abort_details(&fault, cpu);
    }
    if (is_fault) {
        record_fault(history, cpu, &fault);
    } else if (exception != EXCEPTION_IRQ && exception != EXCEPTION_FIQ) {
        history->repeats = 0;
    }
    history->latest = fault;

    /* A prefetch abort at its own vector repeats endlessly. The abort must come from a fault mode:
     * user code that jumps to the vector may only lack the permission to execute it. */
    if (exception == EXCEPTION_PREFETCH_ABORT && pc == fault.vector &&
        is_fault_mode(arm_read_spsr(cpu))) {
        return SYMPTOM_VECTOR_LOOP;
    }
    return is_fault && history->repeats == LOOP_FAULTS ? SYMPTOM_LOOP : SYMPTOM_NONE;
}

/* ---- A CPU that sleeps ---- */

/* If the instruction at `address` is a plain jump, replace the address by its target. */
static bool follow_jump(const ArmCpu *cpu, uint32_t *address)
{
    uint32_t insn = 0;

    if (*address & 3 || !arm_debug_peek(cpu, *address, &insn, sizeof insn)) {
        return false;
    }
    if (arm_is_branch(insn) && arm_condition(insn) == ARM_ALWAYS) {
        *address = arm_branch_target(insn, *address);
        return true;
    }
    uint32_t offset = insn & LOAD_OFFSET_IS_ADDED ? insn & LOAD_OFFSET : -(insn & LOAD_OFFSET);

    return (insn & LOAD_PC_MASK) == LOAD_PC_FROM_PC &&
           arm_debug_peek(cpu, *address + 8 + offset, address, sizeof *address);
}

/* Has the CPU only followed jumps from the exception's vector to the `b .` where it now spins? The
 * default handlers of most start-up files look like that, and so does a boot ROM's handler when the
 * guest has not installed its own. */
static bool spins_in_empty_handler(const Fault *fault, const ArmCpu *cpu)
{
    uint32_t address = fault->vector;
    uint32_t pc = arm_read_interworking_pc(cpu);

    if (fault->exception == EXCEPTION_RESET || fault->mode != arm_current_mode(cpu) ||
        fault->link != arm_read_register(cpu, ARM_LR)) {
        return false;
    }
    for (uint32_t i = 0; i < MAX_VECTOR_JUMPS && address != pc; i++) {
        if (!follow_jump(cpu, &address)) {
            return false;
        }
    }
    return address == pc;
}

Symptom faults_check_sleep(FaultHistory *history, const ArmCpu *cpu, bool is_permanent)
{
    bool spins = arm_sleep_state(cpu) == ARM_SPINNING;

    if (spins && spins_in_empty_handler(&history->latest, cpu)) {
        if (!is_fault_mode(arm_current_mode(cpu)) && !is_fault_mode(arm_read_spsr(cpu))) {
            history->first = history->latest;
        }
        return SYMPTOM_NO_HANDLER;
    }
    /* A process of an operating system may have its own code at address 0. */
    if (spins && arm_read_interworking_pc(cpu) < VECTOR_TABLE_SIZE &&
        (arm_is_privileged(cpu) || !arm_mmu_is_on(cpu))) {
        return SYMPTOM_NULL_JUMP;
    }
    bool is_stuck = is_permanent || (spins && arm_read_cpsr(cpu) & PSR_MASK_IRQ);

    return is_stuck && is_fault_mode(arm_current_mode(cpu)) &&
                   history->first.exception != EXCEPTION_RESET
               ? SYMPTOM_NO_HANDLER
               : SYMPTOM_NONE;
}

/* ---- Messages ---- */

/* Find the call from its return address. An ARM call has 4 bytes. A Thumb call through a register
 * has 2, and also sets bit 0 of lr. */
static void describe_last_call(uint32_t link, const SymbolTable *symbols, GString *text)
{
    g_string_append(text, "; the last call was at ");
    symbols_append_address(symbols, link & 1 ? link - 3 : link - 4, text);
}

static void describe_null_jump(const ArmCpu *cpu, const SymbolTable *symbols, GString *text)
{
    g_string_append(text,
                    "the guest has jumped to address 0, as a call through a null pointer does");
    if (arm_read_register(cpu, ARM_LR) != 0) {
        describe_last_call(arm_read_register(cpu, ARM_LR), symbols, text);
    } else {
        g_string_append(text,
                        "; lr is 0 too, so if the entry point has returned, end it with `b .`");
    }
}

static void describe_fault(const Fault *fault, const SymbolTable *symbols, GString *text)
{
    g_string_append_printf(text, "; the first fault: %s at PC ",
                           cpu_exception_name(fault->exception));
    symbols_append_address(symbols, fault->pc & ~1u, text);
    if (is_abort(fault->exception)) {
        g_string_append_printf(text, ", address 0x%08x (%s)", fault->address,
                               cpu_fault_name(fault->status));
    }
    if (fault->exception == EXCEPTION_PREFETCH_ABORT && fault->caller_link != 0) {
        describe_last_call(fault->caller_link, symbols, text);
    }
}

void faults_describe(const FaultHistory *history, Symptom symptom, const ArmCpu *cpu,
                     const SymbolTable *symbols, GString *text)
{
    if (symptom == SYMPTOM_NULL_JUMP) {
        describe_null_jump(cpu, symbols, text);
        return;
    }
    g_string_append(text, symptom == SYMPTOM_NO_HANDLER
                              ? "the guest has stopped at a fault that it does not handle"
                          : symptom == SYMPTOM_LOOP
                              ? "the guest is caught in an endless abort loop"
                              : "the guest has faulted while its vectors are not mapped");
    describe_fault(&history->first, symbols, text);
}

bool faults_began_with_semihosting(const FaultHistory *history, const ArmCpu *cpu)
{
    const Fault *fault = &history->first;
    bool thumb = fault->pc & 1;
    uint32_t insn = 0;

    return (fault->exception == EXCEPTION_SUPERVISOR_CALL ||
            fault->exception == EXCEPTION_UNDEFINED) &&
           arm_debug_peek(cpu, fault->pc & ~1u, &insn, thumb ? 2 : 4) &&
           arm_is_semihosting_call(insn, thumb);
}
