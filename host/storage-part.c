/* The SD card's and the NAND chip's images. */
#include "host/part.h"

const PartType storage_part = {.instance_size = sizeof(Part)};
