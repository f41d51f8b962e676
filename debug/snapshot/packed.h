/* Bulk data as a group of records: blocks that are compressed one by one, so that they can be
 * unpacked in parallel or on demand, and without their blank pages. */
#ifndef DEBUG_SNAPSHOT_PACKED_H
#define DEBUG_SNAPSHOT_PACKED_H

#include "record.h"

#define PACKED_PAGE_SIZE  ((size_t)4096)
#define PACKED_BLOCK_SIZE (64 * PACKED_PAGE_SIZE)

/* ---- Writing ---- */

typedef struct Packer Packer;

/* Nothing else may be appended to `output` until the end, which frees the packer. */
Packer *packer_begin(GString *output, const char *name, uint64_t size, uint8_t blank);
void packer_end(Packer *packer);

/* In ascending order; a block that is left out is blank. Only the last may be short. */
void packer_add_block(Packer *packer, uint64_t offset, const uint8_t *data);

void packed_write(GString *output, const char *name, const uint8_t *data, size_t size);

/* ---- Reading ---- */

typedef struct Packed {
    Record group;
    uint64_t size;
    uint8_t blank;
    Record blocks, pages, ends, frames;
} Packed;

/* This checks the index. A frame may still turn out to be bad. */
bool packed_open(Packed *packed, Record group, GError **error);

/* The start of the first stored block from the one that holds `offset` on, or else the size. */
uint64_t packed_next_block(const Packed *packed, uint64_t offset);
size_t packed_block_length(const Packed *packed, uint64_t start);
bool packed_read_block(const Packed *packed, uint64_t start, uint8_t *data);

/* All of it, into memory that is blank already. With NULL, only try the frames. */
bool packed_read(const Packed *packed, uint8_t *data, GError **error);

#endif
