/* The exceptions that a guest has taken, and whether they amount to a crash. All of this is for the
 * vCPU thread, unless it is paused. */
#ifndef DEBUG_DIAGNOSIS_FAULTS_H
#define DEBUG_DIAGNOSIS_FAULTS_H

#include "debug/common/symbols.h"
#include "target-arm/cpu.h"

#define MAX_FAULT_LOOP_LENGTH 4

typedef struct Fault {
    ArmException exception; /* EXCEPTION_RESET if there has been none */
    uint32_t pc;            /* bit 0 is set in Thumb state */
    uint32_t vector;
    uint32_t mode, link; /* the handler's mode, and its lr on entry */

    /* Only for aborts. */
    uint32_t address;
    uint32_t status;
    uint32_t caller_link; /* lr of the code that was aborted */
} Fault;

/* It starts zeroed. */
typedef struct FaultHistory {
    Fault latest; /* of any kind, interrupts too */
    Fault first;  /* the one that led to the latest abort or undefined instruction */
    uint32_t recent[MAX_FAULT_LOOP_LENGTH];
    uint32_t count;
    uint32_t repeats;
} FaultHistory;

typedef enum Trouble {
    TROUBLE_NONE,
    TROUBLE_LOOP,        /* faults repeat, although a handler runs each time */
    TROUBLE_VECTOR_LOOP, /* the vectors themselves cannot be fetched */
    TROUBLE_NO_HANDLER,
    TROUBLE_NULL_JUMP,
} Trouble;

/* The CPU has just entered an exception. `is_expected` if an operating system deals with it. */
Trouble faults_note(FaultHistory *history, ArmCpu *cpu, ArmException exception, uint32_t pc,
                    bool is_expected);

/* The CPU sleeps. This may change `first` to the exception that is to blame. Needs the lock. */
Trouble faults_judge_sleep(FaultHistory *history, const ArmCpu *cpu, bool is_for_good);

/* Append a sentence that names the trouble and where it came from. Needs the lock. */
void faults_describe(const FaultHistory *history, Trouble trouble, const ArmCpu *cpu,
                     const SymbolTable *symbols, GString *text);

/* Was the first fault a semihosting call that nobody served? Needs the lock. */
bool faults_began_with_semihosting(const FaultHistory *history, const ArmCpu *cpu);

#endif
