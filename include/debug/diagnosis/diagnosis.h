/* A guest that fails explains itself: when the cause is evident, it is said once on stderr. */
#ifndef DEBUG_DIAGNOSIS_DIAGNOSIS_H
#define DEBUG_DIAGNOSIS_DIAGNOSIS_H

#include "debug/common/symbols.h"
#include "machine/machine.h"

typedef struct Diagnosis Diagnosis;

Diagnosis *diagnosis_new(Machine *machine, const SymbolTable *symbols);
void diagnosis_free(Diagnosis *diagnosis);

/* Judge the boot files. `serial_ports` has a bit for each UART with a cable. */
void diagnosis_start(Diagnosis *diagnosis, uint32_t serial_ports);

void diagnosis_notify(Diagnosis *diagnosis, MachineEvent event);

/* On the vCPU thread; see the features' cpu_sleeps(). */
void diagnosis_cpu_sleeps(Diagnosis *diagnosis, bool is_for_good);

/* The guest now comes from a snapshot. */
void diagnosis_after_load(Diagnosis *diagnosis);

#endif
