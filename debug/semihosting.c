/* Semihosting. */
#include "host/part.h"

const PartType semihosting_part = {.instance_size = sizeof(Part)};
