/* -loadvm, and the monitor's savevm and loadvm. */
#include "host/part.h"

extern const PartType snapshot_part;
const PartType snapshot_part = {.instance_size = sizeof(Part)};
