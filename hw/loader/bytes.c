/* Reading image files, and looking into them without ever reading past the end. */
#include "hw/loader/bytes.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "host/error.h"

#define TEXT_SAMPLE_SIZE 512

bool bytes_read(GBytes *bytes, uint64_t offset, void *data, size_t length)
{
    size_t size = 0;
    const uint8_t *start = g_bytes_get_data(bytes, &size);

    if (offset >= size || length > size - offset) {
        return false;
    }
    memcpy(data, start + offset, length);
    return true;
}

uint32_t bytes_le32(GBytes *bytes, uint64_t offset)
{
    uint32_t word = 0;

    bytes_read(bytes, offset, &word, sizeof word);
    return GUINT32_FROM_LE(word);
}

uint32_t bytes_be32(GBytes *bytes, uint64_t offset)
{
    return __builtin_bswap32(bytes_le32(bytes, offset));
}

bool bytes_match(GBytes *bytes, uint64_t offset, const char *magic)
{
    size_t size = 0;
    const uint8_t *start = g_bytes_get_data(bytes, &size);
    size_t length = strlen(magic);

    return offset < size && length <= size - offset && memcmp(start + offset, magic, length) == 0;
}

bool bytes_contain(GBytes *bytes, const void *pattern, size_t length)
{
    size_t size = 0;
    const void *start = g_bytes_get_data(bytes, &size);

    return size > 0 && memmem(start, size, pattern, length);
}

bool bytes_look_like_text(GBytes *bytes)
{
    size_t size = 0;
    const char *text = g_bytes_get_data(bytes, &size);
    const char *valid_end = NULL;
    size_t sample = MIN(size, TEXT_SAMPLE_SIZE);

    for (size_t i = 0; i < sample; i++) {
        if (g_ascii_iscntrl(text[i]) && !g_ascii_isspace(text[i])) {
            return false;
        }
    }
    /* Validate a little further, because the sample may end inside a character. */
    g_utf8_validate_len(text, MIN(size, sample + 3), &valid_end);
    return size > 0 && valid_end >= text + sample;
}

GBytes *bytes_from(GBytes *bytes, size_t offset)
{
    return g_bytes_new_from_bytes(bytes, offset, g_bytes_get_size(bytes) - offset);
}

static GBytes *read_stream(int fd, size_t limit, GError **error)
{
    g_autoptr(GByteArray) contents = g_byte_array_new();
    uint8_t block[64 * KIB];
    ssize_t count = 0;

    while ((count = TEMP_FAILURE_RETRY(read(fd, block, sizeof block))) > 0) {
        if (contents->len + (size_t)count > limit) {
            fail(error, "too large: more than the board's %u MiB of RAM; raise -m",
                 whole_mib(limit));
            return NULL;
        }
        g_byte_array_append(contents, block, (guint)count);
    }
    if (count < 0) {
        fail(error, "cannot read it: %s", g_strerror(errno));
        return NULL;
    }
    return g_byte_array_free_to_bytes(g_steal_pointer(&contents));
}

/* Mapping spares reading what is not needed, such as a vmlinux's debug information. */
static GBytes *map_or_read(int fd, size_t stream_limit, GError **error)
{
    struct stat status;

    if (fstat(fd, &status) == 0 && S_ISREG(status.st_mode) && status.st_size > 0) {
        g_autoptr(GMappedFile) mapping = g_mapped_file_new_from_fd(fd, false, NULL);
        if (mapping) {
            return g_mapped_file_get_bytes(mapping);
        }
    }
    return read_stream(fd, stream_limit, error);
}

GBytes *bytes_from_file(const char *path, size_t stream_limit, GError **error)
{
    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);

    if (fd < 0) {
        fail(error, "cannot open it: %s", g_strerror(errno));
        return NULL;
    }
    g_autoptr(GBytes) bytes = map_or_read(fd, stream_limit, error);
    close(fd);
    if (bytes && g_bytes_get_size(bytes) == 0) {
        fail(error, "the file is empty; build or copy it again");
        return NULL;
    }
    return g_steal_pointer(&bytes);
}
