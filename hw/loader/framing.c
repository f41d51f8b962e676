/* Finding where a compressed stream ends without unpacking it. */
#include "framing.h"

#include <string.h>

#include "util/crc32.h"

/* An xz stream is a multiple of four bytes long. It ends with a CRC, the six bytes that the CRC
 * covers, and a magic number. */
#define XZ_FOOTER_SIZE    12
#define XZ_FOOTER_COVERED 6
#define XZ_FOOTER_MAGIC   "YZ"

/* A zstd frame is a magic number, a descriptor byte, the fields that the descriptor calls for, a
 * chain of blocks, and perhaps a checksum. */
#define ZSTD_DESCRIPTOR        4
#define ZSTD_HAS_CHECKSUM      0x04
#define ZSTD_SINGLE_SEGMENT    0x20
#define ZSTD_BLOCK_IS_LAST     0x01
#define ZSTD_BLOCK_KIND        0x06
#define ZSTD_BLOCK_KIND_REPEAT 0x02 /* one byte, whatever its size field says */

size_t xz_stream_length(GBytes *bytes)
{
    size_t size = 0;
    const uint8_t *data = g_bytes_get_data(bytes, &size);

    for (size_t at = 0; at + XZ_FOOTER_SIZE <= size; at += 4) {
        if (memcmp(data + at + 4 + XZ_FOOTER_COVERED, XZ_FOOTER_MAGIC, 2) == 0 &&
            bytes_le32(bytes, at) == crc32_of(data + at + 4, XZ_FOOTER_COVERED)) {
            return at + XZ_FOOTER_SIZE;
        }
    }
    return 0;
}

static uint32_t zstd_header_length(uint8_t descriptor)
{
    static const uint8_t dictionary_id_length[] = {0, 1, 2, 4};
    static const uint8_t content_size_length[] = {0, 2, 4, 8};
    uint32_t content_size = content_size_length[descriptor >> 6];

    /* A single segment has no window byte, but at least one byte of content size. */
    uint32_t sizes = descriptor & ZSTD_SINGLE_SEGMENT ? MAX(content_size, 1) : content_size + 1;

    return ZSTD_DESCRIPTOR + 1 + sizes + dictionary_id_length[descriptor & 3];
}

size_t zstd_frame_length(GBytes *bytes)
{
    size_t length = 0;
    const uint8_t *data = g_bytes_get_data(bytes, &length);
    uint8_t descriptor = 0;
    uint8_t block[3] = {0};

    bytes_read(bytes, ZSTD_DESCRIPTOR, &descriptor, 1);
    uint64_t end = zstd_header_length(descriptor);

    while (!(block[0] & ZSTD_BLOCK_IS_LAST)) {
        if (end + sizeof block > length) {
            return 0;
        }
        memcpy(block, data + end, sizeof block);
        /* The size fills the header above its three flag bits. */
        uint32_t size = (uint32_t)(block[0] >> 3 | block[1] << 5 | block[2] << 13);
        end += sizeof block + ((block[0] & ZSTD_BLOCK_KIND) == ZSTD_BLOCK_KIND_REPEAT ? 1 : size);
    }
    end += descriptor & ZSTD_HAS_CHECKSUM ? 4 : 0;
    return end <= length ? end : 0;
}
