/* The board's buttons, lights and analogue lines. */
#include "host/part.h"

const PartType panel_part = {.instance_size = sizeof(Part)};
