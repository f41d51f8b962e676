/* The ranges of -dfilter, which limit both the log and the page of -explore. */
#ifndef DEBUG_COMMON_FILTER_FEATURE_H
#define DEBUG_COMMON_FILTER_FEATURE_H

#include "debug/common/address-filter.h"
#include "machine/machine.h"

/* The filter to give to address_filter_passes(). Without -dfilter it is NULL, which passes all. */
const GArray *chosen_address_filter(const Machine *machine);

#endif
