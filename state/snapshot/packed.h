/* Packed data: how a snapshot stores a large array of bytes, such as RAM or a card's contents.
 *
 * The bytes are cut into blocks of 64 pages. A page is left out if all its bytes have the `blank`
 * value (0, or 0xFF for erased flash). The remaining pages of a block are compressed into one zstd
 * frame. Frames are independent, so they can be unpacked in parallel or on demand.
 * docs/snapshots.md lists the records. */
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

/* Write `size` bytes as the group `name`. Nothing else may be appended to the writer until
 * packer_end(), which also frees the packer. Any error is left in `writer->error`. */
Packer *packer_begin(SnapshotWriter *writer, const char *name, uint64_t size, uint8_t blank);
void packer_end(Packer *packer);

/* Add the block that starts at `offset`. Blocks must be added in ascending order, and one that is
 * skipped is blank. Only the block that ends at `size` may be shorter than PACKED_BLOCK_SIZE. */
void packer_add_block(Packer *packer, uint64_t offset, const uint8_t *data);

/* The three functions above in one call, for data that is in memory and whose blank value is 0. */
void packed_write(SnapshotWriter *writer, const char *name, const uint8_t *data, size_t size);

/* ---- Reading ---- */

typedef struct Packed {
    Record group;
    uint64_t size; /* of the unpacked data, in bytes */
    uint8_t blank;

    /* The index. For the Nth stored block, element N of these arrays has the block's number, a bit
     * mask of its stored pages, and the offset at which its frame ends. */
    Record blocks, pages, ends;

    /* The frames are read from `file`, unless `frames` points to a copy of them in memory. */
    SnapshotFile *file;
    uint64_t frames_offset, frames_size;
    const uint8_t *frames;
} Packed;

/* A zstd context and a buffer. Each thread that unpacks blocks needs its own. */
typedef struct Unpacker Unpacker;

Unpacker *unpacker_new(void);
void unpacker_free(Unpacker *unpacker);

/* `group` must come from snapshot_file_root(). This validates the index but not the frames, so
 * unpacking can still fail. */
bool packed_open(Packed *packed, SnapshotFile *file, Record group, GError **error);

/* The start of the first stored block that ends after `offset`, or `packed->size` if there is
 * none. */
uint64_t packed_next_block(const Packed *packed, uint64_t offset);
size_t packed_block_length(const Packed *packed, uint64_t start);

/* Unpack the block at `start`, which must be a stored one. On failure this sets errno. */
bool packed_read_block(const Packed *packed, Unpacker *unpacker, uint64_t start, uint8_t *data);

/* Unpack all stored blocks into `data`, which must already be filled with the blank value. If
 * `data` is NULL, this only verifies that they can be unpacked. */
bool packed_read(const Packed *packed, uint8_t *data, GError **error);

#endif
