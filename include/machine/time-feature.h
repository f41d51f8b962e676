/* What a saved state needs of the feature that keeps the date. */
#ifndef MACHINE_TIME_FEATURE_H
#define MACHINE_TIME_FEATURE_H

#include "machine/machine.h"

/* Where the date at virtual time 0 is kept. */
int64_t *time_feature_date_origin_ns(const Machine *machine);

#endif
