/* gzip streams. */
#include "gzip.h"

#include <libdeflate.h>

#define ZLIB_CONST
#include <zlib.h>

#include "host/error.h"
#include "host/low-memory.h"

#define EXPECT_GZIP_HEADER 16 /* added to zlib's window size */

static bool inflate_all(z_stream *stream, GByteArray *output, size_t limit, GError **error)
{
    int status = Z_OK;

    while (status == Z_OK && stream->total_out <= limit) {
        g_byte_array_set_size(output, (guint)stream->total_out + MIB);
        stream->next_out = output->data + stream->total_out;
        stream->avail_out = MIB;
        status = inflate(stream, Z_NO_FLUSH);
    }
    g_byte_array_set_size(output, (guint)stream->total_out);
    if (stream->total_out > limit) {
        return fail(error, "too large: it unpacks to more than %u MiB; raise -m", whole_mib(limit));
    }
    if (status == Z_BUF_ERROR) {
        return fail(error, "truncated: the gzip data ends early; build or copy the file again");
    }
    if (status != Z_STREAM_END) {
        return fail(error, "corrupt gzip data (%s); build or copy the file again",
                    stream->msg ? stream->msg : zError(status));
    }
    return true;
}

/* Every zImage is unpacked at start-up, and libdeflate takes a third of zlib's time. But it needs
 * all the room at once and cannot say what went wrong, so zlib gets whatever it fails on. */
static GBytes *unpack_quickly(GBytes *bytes, size_t limit, size_t *packed_size)
{
    struct libdeflate_decompressor *decompressor = libdeflate_alloc_decompressor();
    g_autofree uint8_t *output = g_try_malloc(limit);
    size_t size = 0;

    if (output) {
        low_memory_prefer_huge_pages(output, limit);
    }
    bool unpacked = decompressor && output &&
                    libdeflate_gzip_decompress_ex(decompressor, g_bytes_get_data(bytes, NULL),
                                                  g_bytes_get_size(bytes), output, limit,
                                                  packed_size, &size) == LIBDEFLATE_SUCCESS;

    libdeflate_free_decompressor(decompressor);
    return unpacked ? g_bytes_new_take(g_realloc(g_steal_pointer(&output), size), size) : NULL;
}

GBytes *gzip_unpack(GBytes *bytes, size_t limit, size_t *packed_size, GError **error)
{
    GBytes *quick = unpack_quickly(bytes, limit, packed_size);

    if (quick) {
        return quick;
    }
    g_autoptr(GByteArray) output = g_byte_array_new();
    z_stream stream = {.next_in = g_bytes_get_data(bytes, NULL),
                       .avail_in = (uInt)MIN(g_bytes_get_size(bytes), UINT32_MAX)};

    if (inflateInit2(&stream, MAX_WBITS + EXPECT_GZIP_HEADER) != Z_OK) {
        fail(error, "cannot unpack it: the host is out of memory");
        return NULL;
    }
    bool unpacked = inflate_all(&stream, output, limit, error);
    if (packed_size) {
        *packed_size = stream.total_in;
    }
    inflateEnd(&stream);
    return unpacked ? g_byte_array_free_to_bytes(g_steal_pointer(&output)) : NULL;
}
