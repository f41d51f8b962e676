/* The network. */
#include "host/part.h"

const PartType network_part = {.instance_size = sizeof(Part)};
