/* Checking the file of -initrd before the guest starts. Linux would report a damaged one only by a
 * panic, long after the cause. An initrd may consist of several parts, each an archive that is
 * perhaps compressed. */
#include "initrd.h"

#include <string.h>

#include "framing.h"
#include "gzip.h"
#include "identify.h"
#include "uimage.h"
#include "util/error.h"

/* A cpio record in the "newc" format is a header of hexadecimal fields, a name and the data,
 * with the last two each padded to a word. */
#define CPIO_MAGIC_PREFIX "07070"
#define CPIO_HEADER_SIZE  110
#define CPIO_DATA_SIZE    54
#define CPIO_NAME_SIZE    94
#define CPIO_FIELD_DIGITS 8
#define CPIO_LAST_NAME    "TRAILER!!!"

/* Real initrds have a few parts. Any after this many are left for Linux to check. */
#define MAX_CHECKED_PARTS 256

/* The bytes that the gzip parts have unpacked to so far, and the limit for their total. */
typedef struct Unpacking {
    size_t total;
    size_t limit;
    const char *compression; /* of the latest part that has any */
} Unpacking;

static bool parse_field(const char *digits, uint32_t *value)
{
    *value = 0;
    for (size_t i = 0; i < CPIO_FIELD_DIGITS; i++) {
        if (!g_ascii_isxdigit(digits[i])) {
            return false;
        }
        *value = *value << 4 | (uint32_t)g_ascii_xdigit_value(digits[i]);
    }
    return true;
}

static bool fail_cpio(const char *problem, uint64_t offset, GError **error)
{
    return fail(error,
                "%s cpio archive, in the record at byte %" G_GUINT64_FORMAT
                "; build or copy it again",
                problem, offset);
}

/* Walk the archive that `bytes` starts with and find its length. Linux needs no trailer. */
static bool check_cpio(GBytes *bytes, size_t *length, GError **error)
{
    size_t size = g_bytes_get_size(bytes);
    uint64_t at = 0;

    for (bool last = false; !last && at < size;) {
        char header[CPIO_HEADER_SIZE];
        uint32_t name_size = 0;
        uint32_t data_size = 0;

        if (!bytes_read(bytes, at, header, sizeof header)) {
            return fail_cpio("truncated", at, error);
        }
        if (!bytes_match(bytes, at, CPIO_MAGIC_PREFIX) ||
            !parse_field(header + CPIO_NAME_SIZE, &name_size) ||
            !parse_field(header + CPIO_DATA_SIZE, &data_size)) {
            return fail_cpio("corrupt", at, error);
        }
        uint64_t end = align_up(at + sizeof header + name_size, 4) + data_size;
        if (end > size) {
            return fail_cpio("truncated", at, error);
        }
        last = bytes_match(bytes, at + sizeof header, CPIO_LAST_NAME);
        at = align_up(end, 4);
    }
    *length = MIN(at, size);
    return true;
}

/* `unpacking` is NULL inside a gzip part, where Linux does not unpack again. */
static bool check_parts(GBytes *bytes, Unpacking *unpacking, GError **error);

static bool check_gzip(GBytes *bytes, Unpacking *unpacking, size_t *length, GError **error)
{
    g_autoptr(GBytes) unpacked = gzip_unpack(bytes, unpacking->limit, length, error);

    if (!unpacked) {
        return false;
    }
    unpacking->total += g_bytes_get_size(unpacked);
    if (unpacking->total > unpacking->limit) {
        return fail(error,
                    "too large: its parts unpack to more than %u MiB; raise -m or make it smaller",
                    whole_mib(unpacking->limit));
    }
    return check_parts(unpacked, NULL, error);
}

static bool check_end(size_t length, FileType type, GError **error)
{
    return length > 0 ||
           fail(error, "truncated: the %s ends early; build or copy it again", type.description);
}

/* Linux tells the methods apart by their first two bytes. NULL for none of them. */
static const char *compression_of(GBytes *bytes)
{
    static const struct {
        uint8_t magic[2];
        const char *name;
    } methods[] = {
        {{0x1f, 0x8b}, "gzip"}, {{0x42, 0x5a}, "bzip2"}, {{0x5d, 0x00}, "lzma"},
        {{0xfd, 0x37}, "xz"},   {{0x89, 0x4c}, "lzo"},   {{0x02, 0x21}, "lz4"},
        {{0x28, 0xb5}, "zstd"},
    };
    uint8_t start[2] = {0};

    bytes_read(bytes, 0, start, sizeof start);
    for (size_t i = 0; i < G_N_ELEMENTS(methods); i++) {
        if (memcmp(start, methods[i].magic, sizeof start) == 0) {
            return methods[i].name;
        }
    }
    return NULL;
}

static void note_compression(GBytes *part, Unpacking *unpacking)
{
    if (unpacking && compression_of(part)) {
        unpacking->compression = compression_of(part);
    }
}

/* Linux also recognises these magic numbers. identify() leaves them out, because they are short
 * enough to occur by chance. */
static bool has_short_magic(GBytes *bytes)
{
    return g_strcmp0(compression_of(bytes), "lzma") == 0 || bytes_match(bytes, 0, "BZh") ||
           bytes_match(bytes, 0x438, "\x53\xef") /* ext2 to ext4 */ ||
           bytes_match(bytes, 0x410, "\x7f\x13") ||
           bytes_match(bytes, 0x410, "\x8f\x13") /* Minix */;
}

static bool check_format(FileType type, GError **error)
{
    switch (type.format) {
    case FORMAT_CPIO:
    case FORMAT_GZIP:
    case FORMAT_XZ:
    case FORMAT_ZSTD:
    case FORMAT_OTHER_COMPRESSION:
    case FORMAT_FILE_SYSTEM:
        return true;
    default:
        return fail(error,
                    "this is %s, which Linux cannot use as an initrd; make one with "
                    "`cpio -o -H newc`",
                    type.description);
    }
}

/* Check the part that `bytes` starts with. Its length stays 0 if we cannot tell. */
static bool check_part(GBytes *bytes, Unpacking *unpacking, size_t *length, GError **error)
{
    FileType type = identify(bytes);

    switch (type.format) {
    case FORMAT_CPIO:
        return check_cpio(bytes, length, error);
    case FORMAT_GZIP:
        return !unpacking || check_gzip(bytes, unpacking, length, error);
    case FORMAT_XZ:
        *length = xz_stream_length(bytes);
        return check_end(*length, type, error);
    case FORMAT_ZSTD:
        *length = zstd_frame_length(bytes);
        return check_end(*length, type, error);
    default:
        return true;
    }
}

static size_t skip_zeros(GBytes *bytes, size_t at)
{
    size_t size = 0;
    const uint8_t *data = g_bytes_get_data(bytes, &size);

    while (at < size && data[at] == 0) {
        at++;
    }
    return at;
}

/* An initramfs is any number of archives, each perhaps compressed, with zeros between them. Other
 * data may follow the last archive, such as Linux's bootconfig, and is not checked. */
static bool check_parts(GBytes *bytes, Unpacking *unpacking, GError **error)
{
    size_t at = skip_zeros(bytes, 0);
    g_autoptr(GBytes) first = bytes_from(bytes, at);

    if (identify(bytes).format == FORMAT_UNKNOWN && has_short_magic(bytes)) {
        note_compression(bytes, unpacking);
        return true;
    }
    if (at > 0 && g_bytes_get_size(first) == 0) {
        return fail(error, "it holds nothing but zeros; build or copy it again");
    }
    if (!check_format(identify(first), error)) {
        return false;
    }
    for (size_t count = 0, length = 1; length > 0 && count < MAX_CHECKED_PARTS; count++) {
        g_autoptr(GBytes) part = bytes_from(bytes, at);

        length = 0;
        note_compression(part, unpacking);
        if (!check_part(part, unpacking, &length, error)) {
            return false;
        }
        at = skip_zeros(bytes, at + length);
    }
    return true;
}

GBytes *initrd_parse(GBytes *file, const Kernel *kernel, uint32_t ram_size,
                     const char **compression, GError **error)
{
    Unpacking unpacking = {.limit = ram_size};
    bool wrapped = identify(file).format == FORMAT_UIMAGE;
    g_autoptr(GBytes) initrd = wrapped ? uimage_unwrap_ramdisk(file, error) : g_bytes_ref(file);

    if (!initrd) {
        return NULL;
    }
    /* A file that is too large for RAM is not checked. Placing it will fail, with a message that
     * says how much room it needs. */
    if (kernel->is_linux && g_bytes_get_size(initrd) <= kernel->bank.size &&
        !check_parts(initrd, &unpacking, error)) {
        return NULL;
    }
    *compression = unpacking.compression;
    return g_steal_pointer(&initrd);
}
