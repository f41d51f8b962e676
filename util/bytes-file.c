/* Reading the file that an option names, which may be huge, a device or a pipe without an end. */
#include "util/bytes.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "util/buffer.h"
#include "util/elf.h"
#include "util/error.h"

#define READ_SIZE (64 * KIB)

/* An ELF file may be larger than any RAM bank, because its debug information is not loaded. */
static size_t limit_for(const Buffer *contents, size_t stream_limit)
{
    bool is_elf = elf_has_magic(contents->data, contents->length);

    return is_elf ? stream_limit : MIN(stream_limit, MAX_IMAGE_SIZE);
}

static GBytes *read_stream(int fd, size_t limit, GError **error)
{
    g_auto(Buffer) contents = {0};

    while (contents.length <= limit_for(&contents, limit)) {
        if (!buffer_reserve(&contents, READ_SIZE, error)) {
            return NULL;
        }
        ssize_t count = TEMP_FAILURE_RETRY(read(fd, contents.data + contents.length, READ_SIZE));

        if (count < 0) {
            fail(error, "cannot read it: %s", g_strerror(errno));
            return NULL;
        }
        if (count == 0) {
            return buffer_steal(&contents);
        }
        contents.length += (size_t)count;
    }
    fail(error,
         "too large: it has not ended after %u MiB, the limit for a pipe or device; check where "
         "it comes from, or save it as a file",
         whole_mib(limit_for(&contents, limit)));
    return NULL;
}

/* With a mapping, the host never reads what is not used, such as a vmlinux's debug information. */
static GBytes *map_or_read(int fd, size_t stream_limit, GError **error)
{
    struct stat status;

    if (fstat(fd, &status) == 0 && S_ISREG(status.st_mode) && status.st_size > 0) {
        g_autoptr(GMappedFile) mapping = g_mapped_file_new_from_fd(fd, false, NULL);

        if (mapping) {
            return g_mapped_file_get_bytes(mapping);
        }
        if ((uint64_t)status.st_size > stream_limit) {
            fail(error,
                 "too large: it has %u MiB, and the limit for a file that the host cannot map is "
                 "%u MiB; check that it is the right file, or raise `ulimit -v`",
                 whole_mib((uint64_t)status.st_size), whole_mib(stream_limit));
            return NULL;
        }
    }
    return read_stream(fd, stream_limit, error);
}

/* Character devices are refused before they are opened: /dev/zero never ends, a terminal waits for
 * input, and even opening a serial port can block. */
static bool is_character_device(const char *path)
{
    struct stat status;

    return stat(path, &status) == 0 && S_ISCHR(status.st_mode);
}

GBytes *bytes_from_file(const char *path, size_t stream_limit, GError **error)
{
    if (is_character_device(path)) {
        fail(error, "this is a character device, which may never end; give a file or a pipe");
        return NULL;
    }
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
