/* The monitor. */
#include "host/part.h"

const PartType monitor_part = {.instance_size = sizeof(Part)};
