/* Trace logs, symbols and diagnoses. */
#include "host/part.h"

const PartType debug_tools_part = {.instance_size = sizeof(Part)};
