/* The host's file behind an image: opening and locking it, and refusing formats other than raw. */
#include "image-file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "qemu-timer.h"
#include "util/error.h"
#include "util/file-io.h"

#define MAGIC(offset, bytes) offset, bytes, sizeof(bytes) - 1
#define CONVERT              "convert it with 'qemu-img convert -O raw'"

static const struct {
    size_t offset;
    const char *magic;
    size_t length;
    const char *name;
    const char *advice;
} other_formats[] = {
    {MAGIC(0, "QFI\xFB"), "a qcow2 image", CONVERT},
    {MAGIC(0, "KDMV"), "a VMDK image", CONVERT},
    {MAGIC(0, "vhdxfile"), "a VHDX image", CONVERT},
    {MAGIC(0, "conectix"), "a VHD image", CONVERT},
    {MAGIC(64, "\x7F\x10\xDA\xBE"), "a VDI image", CONVERT},
    {MAGIC(0, "\x3A\xFF\x26\xED"), "an Android sparse image", "convert it with simg2img"},
    {MAGIC(0, "\x1F\x8B\x08"), "compressed with gzip", "unpack it with gunzip"},
    {MAGIC(0, "\3757zXZ\0"), "compressed with xz", "unpack it with unxz"},
    {MAGIC(0, "\x28\xB5\x2F\xFD"), "compressed with zstd", "unpack it with unzstd"},
    {MAGIC(4, "1AY&SY"), "compressed with bzip2", "unpack it with bunzip2"},
    {MAGIC(0, "\x04\x22\x4D\x18"), "compressed with lz4", "unpack it with unlz4"},
    {MAGIC(0, "PK\3\4"), "a zip archive", "unpack it with unzip"},
    {MAGIC(0, "7z\xBC\xAF\x27\x1C"), "a 7-Zip archive", "unpack it with '7z x'"},
};

bool image_file_read(int file, uint64_t offset, uint8_t *data, size_t length, uint8_t blank)
{
    ssize_t count = file_read_at(file, offset, data, length);

    if (count >= 0) {
        memset(data + count, blank, length - (size_t)count);
    }
    return count >= 0;
}

uint64_t image_file_next_data(int file, uint64_t offset)
{
    off_t next = lseek(file, (off_t)offset, SEEK_DATA);

    if (next < 0) {
        return errno == ENXIO ? IMAGE_NO_DATA : offset;
    }
    return (uint64_t)next;
}

bool image_file_punch_hole(int file, uint64_t offset, uint64_t length)
{
    return fallocate(file, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, (off_t)offset,
                     (off_t)length) == 0;
}

static bool changes_file(const ImageOptions *options)
{
    return !options->read_only && !options->snapshot;
}

static bool check_format(int file, GError **error)
{
    uint8_t start[128];

    if (!image_file_read(file, 0, start, sizeof(start), 0xFF)) {
        return fail(error, "cannot read it: %s", g_strerror(errno));
    }
    for (size_t i = 0; i < G_N_ELEMENTS(other_formats); i++) {
        if (memcmp(start + other_formats[i].offset, other_formats[i].magic,
                   other_formats[i].length) == 0) {
            return fail(error,
                        "it is %s, and only raw images are supported; %s (if it is raw after "
                        "all, use -drive with force-raw=on)",
                        other_formats[i].name, other_formats[i].advice);
        }
    }
    return true;
}

/* Take a shared lock for reading, or an exclusive one for writing. QEMU takes the same kind of
 * lock, and the host releases it when the process ends. */
static bool lock(int file, const ImageOptions *options, GError **error)
{
    struct flock whole = {.l_type = changes_file(options) ? F_WRLCK : F_RDLCK};

    if (fcntl(file, F_OFD_SETLK, &whole) == 0) {
        return true;
    }
    if (errno == EAGAIN || errno == EACCES) {
        return fail(error, "it is in use by another emulator or drive; quit that one, work on a "
                           "copy, or start both with -snapshot");
    }
    fprintf(stderr, "emu-arm: %s: cannot lock it (%s), so start no second emulator on it\n",
            options->path, g_strerror(errno));
    return true;
}

static bool find_size(int file, uint64_t *size, GError **error)
{
    struct stat status;

    if (fstat(file, &status) != 0 || !(S_ISREG(status.st_mode) || S_ISBLK(status.st_mode))) {
        return fail(error, "it is not a regular file or a block device; name a raw image");
    }
    off_t end = lseek(file, 0, SEEK_END); /* a block device has no st_size */

    *size = (uint64_t)end;
    return end >= 0 || fail(error, "cannot find its size: %s", g_strerror(errno));
}

int image_file_open(const ImageOptions *options, uint64_t *size, GError **error)
{
    /* O_NONBLOCK, so that naming a pipe gives an error and not a wait. */
    int flags = (changes_file(options) ? O_RDWR : O_RDONLY) | O_CLOEXEC | O_NONBLOCK | O_NOCTTY |
                (options->cache == IMAGE_CACHE_WRITE_THROUGH ? O_DSYNC : 0);
    int file = open(options->path, flags);

    if (file < 0) {
        int cause = errno;
        bool may_read = cause != EISDIR && access(options->path, R_OK) == 0;

        fail(error, "cannot open it%s: %s%s", may_read ? " for writing" : "", g_strerror(cause),
             may_read ? "; -snapshot or readonly=on needs only to read it" : "");
        return -1;
    }
    if (!lock(file, options, error) || !find_size(file, size, error) ||
        (!options->force_raw && !check_format(file, error))) {
        close(file);
        return -1;
    }
    return file;
}

int image_open_temporary_file(GError **error)
{
    /* As in QEMU, the default is not /tmp, which is often small. */
    const char *folder =
        g_getenv("TMPDIR") && *g_getenv("TMPDIR") ? g_getenv("TMPDIR") : "/var/tmp";
    g_autofree char *path = g_build_filename(folder, "emu-arm-XXXXXX", NULL);
    int file = g_mkstemp_full(path, O_RDWR | O_CLOEXEC, 0600);

    if (file < 0) {
        fail(error, "cannot keep its changes in %s: %s; set TMPDIR to another folder", folder,
             g_strerror(errno));
    } else {
        unlink(path);
    }
    return file;
}
