/* Bulk data as a group of records: blocks that are compressed one by one, so that they can be
 * unpacked in parallel or on demand, and without their blank pages. */
#ifndef STATE_SNAPSHOT_PACKED_H
#define STATE_SNAPSHOT_PACKED_H

#include <zstd.h>

#include "file.h"
#include "writer.h"

#define PACKED_PAGE_SIZE     ((size_t)4096)
#define PACKED_BLOCK_SIZE    (64 * PACKED_PAGE_SIZE)
#define PACKED_LARGEST_FRAME ZSTD_COMPRESSBOUND(PACKED_BLOCK_SIZE)

/* ---- Writing ---- */

typedef struct Packer Packer;

/* Nothing else may be appended to the writer until the end, which frees the packer. The writer
 * keeps any error. */
Packer *packer_begin(SnapshotWriter *writer, const char *name, uint64_t size, uint8_t blank);
void packer_end(Packer *packer);

/* In ascending order; a block that is left out is blank. Only the last may be short. */
void packer_add_block(Packer *packer, uint64_t offset, const uint8_t *data);

void packed_write(SnapshotWriter *writer, const char *name, const uint8_t *data, size_t size);

/* ---- Reading ---- */

typedef struct Packed {
    Record group;
    uint64_t size;
    uint8_t blank;
    Record blocks, pages, ends;

    /* The frames are in the file, unless someone has copied them to memory. */
    SnapshotFile *file;
    uint64_t frames_offset, frames_size;
    const uint8_t *frames;
} Packed;

/* What one thread needs to unpack blocks. */
typedef struct Unpacker Unpacker;

Unpacker *unpacker_new(void);
void unpacker_free(Unpacker *unpacker);

/* `group` is from the file's outline. This checks the index; a frame may still turn out bad. */
bool packed_open(Packed *packed, SnapshotFile *file, Record group, GError **error);

/* The start of the first stored block from the one that holds `offset` on, or else the size. */
uint64_t packed_next_block(const Packed *packed, uint64_t offset);
size_t packed_block_length(const Packed *packed, uint64_t start);

/* Only a stored block. On failure this sets errno. */
bool packed_read_block(const Packed *packed, Unpacker *unpacker, uint64_t start, uint8_t *data);

/* All of it, into memory that is blank already. With NULL, only try the frames. */
bool packed_read(const Packed *packed, uint8_t *data, GError **error);

#endif
