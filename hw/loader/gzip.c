/* Unpacking gzip streams. */
#include "gzip.h"

#include <libdeflate.h>

#define ZLIB_CONST
#include <zlib.h>

#include "util/buffer.h"
#include "util/error.h"
#include "util/low-memory.h"

#define EXPECT_GZIP_HEADER 16 /* added to zlib's window size */

static bool fail_too_large(size_t limit, GError **error)
{
    return fail(error, "too large: it unpacks to more than %u MiB; raise -m or make it smaller",
                whole_mib(limit));
}

static bool inflate_all(z_stream *stream, Buffer *output, size_t limit, GError **error)
{
    int status = Z_OK;

    while (status == Z_OK && output->length <= limit) {
        if (!buffer_reserve(output, MIB, error)) {
            return false;
        }
        stream->next_out = output->data + output->length;
        stream->avail_out = MIB;
        status = inflate(stream, Z_NO_FLUSH);
        output->length = stream->total_out;
    }
    if (output->length > limit) {
        return fail_too_large(limit, error);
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

static bool unpack_with_zlib(GBytes *bytes, Buffer *output, size_t limit, size_t *packed_size,
                             GError **error)
{
    z_stream stream = {.next_in = g_bytes_get_data(bytes, NULL),
                       .avail_in = (uInt)g_bytes_get_size(bytes)};

    if (inflateInit2(&stream, MAX_WBITS + EXPECT_GZIP_HEADER) != Z_OK) {
        return fail(error, "cannot unpack it: the host is out of memory");
    }
    bool unpacked = inflate_all(&stream, output, limit, error);

    if (packed_size) {
        *packed_size = stream.total_in;
    }
    inflateEnd(&stream);
    return unpacked;
}

/* Every zImage is unpacked at start-up, and libdeflate takes a third of zlib's time. But it needs
 * all the room at once and cannot say what is wrong with bad data, so zlib gets those cases. */
static enum libdeflate_result unpack_quickly(GBytes *bytes, Buffer *output, size_t limit,
                                             size_t *packed_size)
{
    struct libdeflate_decompressor *decompressor = libdeflate_alloc_decompressor();
    enum libdeflate_result result = LIBDEFLATE_BAD_DATA;

    if (decompressor && buffer_reserve(output, limit, NULL)) {
        low_memory_prefer_huge_pages(output->data, limit);
        result = libdeflate_gzip_decompress_ex(decompressor, g_bytes_get_data(bytes, NULL),
                                               g_bytes_get_size(bytes), output->data, limit,
                                               packed_size, &output->length);
    }
    libdeflate_free_decompressor(decompressor);
    return result;
}

GBytes *gzip_unpack(GBytes *bytes, size_t limit, size_t *packed_size, GError **error)
{
    /* A real stream is never much longer than its unpacked data, so the rest of a huge file need
     * not be read. */
    size_t longest = MIN(g_bytes_get_size(bytes), 2 * limit + MIB);
    g_autoptr(GBytes) packed = g_bytes_new_from_bytes(bytes, 0, longest);
    g_auto(Buffer) output = {0};

    switch (unpack_quickly(packed, &output, limit, packed_size)) {
    case LIBDEFLATE_SUCCESS:
        return buffer_steal(&output);
    case LIBDEFLATE_INSUFFICIENT_SPACE:
        fail_too_large(limit, error);
        return NULL;
    default:
        output.length = 0;
        return unpack_with_zlib(packed, &output, limit, packed_size, error) ? buffer_steal(&output)
                                                                            : NULL;
    }
}
