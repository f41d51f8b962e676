/* The GDB stub. */
#include "host/part.h"

const PartType gdb_part = {.instance_size = sizeof(Part)};
