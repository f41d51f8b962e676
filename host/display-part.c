/* The window. */
#include "host/part.h"

const PartType display_part = {.instance_size = sizeof(Part)};
