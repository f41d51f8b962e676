/* A snapshot's outline is a copy of its records without their bulk. In place of its content, each
 * record "frames" of packed data has two numbers, which say where in the file that content is. */
#ifndef STATE_SNAPSHOT_OUTLINE_H
#define STATE_SNAPSHOT_OUTLINE_H

#include "record.h"

#define OUTLINE_FRAMES_OFFSET 0
#define OUTLINE_FRAMES_SIZE   1

/* `size` is that of the records. The result is well formed. */
GBytes *outline_read(int fd, uint64_t size, GError **error);

#endif
