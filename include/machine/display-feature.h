/* What other features may ask about the display. */
#ifndef MACHINE_DISPLAY_FEATURE_H
#define MACHINE_DISPLAY_FEATURE_H

#include "machine/machine.h"

/* Is the guest's screen shown in a window? The answer is known from PHASE_WARN on. */
bool display_has_window(const Machine *machine);

#endif
