/* Explains why a guest has crashed or prints nothing. When the cause is evident, it is reported
 * once on stderr. */
#ifndef DEBUG_DIAGNOSIS_DIAGNOSIS_H
#define DEBUG_DIAGNOSIS_DIAGNOSIS_H

#include "debug/common/symbols.h"
#include "machine/machine.h"

typedef struct Diagnosis Diagnosis;

Diagnosis *diagnosis_new(Machine *machine, const SymbolTable *symbols);
void diagnosis_free(Diagnosis *diagnosis);

/* Check the boot files and the kernel's arguments, before the guest starts. */
void diagnosis_start(Diagnosis *diagnosis);

void diagnosis_notify(Diagnosis *diagnosis, MachineEvent event);

/* Call this on the vCPU thread when the CPU goes to sleep. `is_permanent` means that nothing can
 * wake it. */
void diagnosis_cpu_sleeps(Diagnosis *diagnosis, bool is_permanent);

/* Call this after a snapshot has replaced the guest. */
void diagnosis_after_load(Diagnosis *diagnosis);

#endif
