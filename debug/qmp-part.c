/* QMP. */
#include "host/part.h"

const PartType qmp_part = {.instance_size = sizeof(Part)};
