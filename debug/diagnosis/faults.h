/* Records the exceptions that a guest takes, and recognises patterns that mean a crash. Call these
 * functions on the vCPU thread, or while the CPU is paused. */
#ifndef DEBUG_DIAGNOSIS_FAULTS_H
#define DEBUG_DIAGNOSIS_FAULTS_H

#include "debug/common/symbols.h"
#include "target-arm/cpu.h"

#define MAX_FAULT_LOOP_LENGTH 4

typedef struct Fault {
    ArmException exception; /* EXCEPTION_RESET if there has been none */
    uint32_t pc;            /* bit 0 is set in Thumb state */
    uint32_t vector;        /* the address at which the handler was entered */
    uint32_t mode, link;    /* the handler's mode, and its lr on entry */

    /* These three are set only for aborts. */
    uint32_t address;     /* that could not be accessed */
    uint32_t status;      /* the fault status register */
    uint32_t caller_link; /* lr of the code that was aborted */
} Fault;

/* Zero it before use. */
typedef struct FaultHistory {
    Fault latest; /* the latest exception of any kind, including interrupts */
    Fault first;  /* the start of the current chain of faults, and so the one to report */
    /* A ring buffer with a hash of the PC and registers of each of the last faults. */
    uint32_t recent[MAX_FAULT_LOOP_LENGTH];
    uint32_t count;   /* of all faults so far */
    uint32_t repeats; /* how many faults in a row have matched one in `recent` */
} FaultHistory;

typedef enum Symptom {
    SYMPTOM_NONE,
    SYMPTOM_LOOP,        /* faults repeat, although a handler runs each time */
    SYMPTOM_VECTOR_LOOP, /* the vectors themselves cannot be fetched */
    SYMPTOM_NO_HANDLER,  /* the CPU has stopped in an exception's handler */
    SYMPTOM_NULL_JUMP,   /* the CPU spins at the vectors after a jump to address 0 */
} Symptom;

/* Call this when the CPU has just entered an exception, raised at `pc`. `is_expected` means that an
 * operating system handles it, so it does not count as a fault. */
Symptom faults_record(FaultHistory *history, const ArmCpu *cpu, ArmException exception, uint32_t pc,
                      bool is_expected);

/* Call this with the device lock when the CPU goes to sleep. It may change history->first to the
 * exception that caused the symptom. */
Symptom faults_check_sleep(FaultHistory *history, const ArmCpu *cpu, bool is_permanent);

/* Append a sentence that describes the symptom and the first fault. Needs the device lock. */
void faults_describe(const FaultHistory *history, Symptom symptom, const ArmCpu *cpu,
                     const SymbolTable *symbols, GString *text);

/* Was the first fault a semihosting call that the emulator did not handle? Needs the device
 * lock. */
bool faults_began_with_semihosting(const FaultHistory *history, const ArmCpu *cpu);

#endif
