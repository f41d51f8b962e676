/* SHIM */
#include "debug/common/filter-feature.h"
#include "debug/common/symbols-feature.h"
#define debug_tools_symbols(options) guest_symbols(&(Machine){.features = (options)->features})
#define debug_tools_filter_passes(options, address)                                                \
    address_filter_passes(chosen_address_filter(&(Machine){.features = (options)->features}),      \
                          address)
