/* What a saved state needs of the part that keeps the date. */
#ifndef HOST_TIME_PART_H
#define HOST_TIME_PART_H

#include "host/machine.h"

/* Where the date at virtual time 0 is kept. */
int64_t *time_part_date_origin_ns(const Machine *machine);

#endif
