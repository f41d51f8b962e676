/* SHIM */
#include "machine/machine.h"
#define time_feature_date_origin_ns(machine) (&((Machine *)(machine))->date_origin_ns)
