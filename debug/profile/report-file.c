/* Checks and writes the file that holds a profiler's report. */
#include "report-file.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "util/error.h"

static bool cannot_write(const char *path, GError **error)
{
    return fail(error, "cannot write '%s': %s", path, g_strerror(errno));
}

static bool check_can_create(const char *path, GError **error)
{
    int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);

    if (file < 0) {
        return cannot_write(path, error);
    }
    close(file);
    unlink(path);
    return true;
}

static bool holds_binary_data(const char *path)
{
    char start[4096];
    int file = open(path, O_RDONLY | O_CLOEXEC);

    if (file < 0) {
        return false;
    }
    ssize_t length = read(file, start, sizeof start);

    close(file);
    return length > 0 && memchr(start, 0, (size_t)length);
}

/* Binary files are refused because `-profile vmlinux` is an easy mistake, and would destroy the
 * kernel. */
bool report_file_check(const char *path, GError **error)
{
    struct stat status;

    if (stat(path, &status) != 0) {
        return check_can_create(path, error);
    }
    if (S_ISDIR(status.st_mode)) {
        return fail(error, "'%s' is a folder; name the file to write", path);
    }
    if (S_ISREG(status.st_mode) && holds_binary_data(path)) {
        return fail(error,
                    "'%s' is a binary file, which the report would replace; name the file to write",
                    path);
    }
    return access(path, W_OK) == 0 || cannot_write(path, error);
}

bool report_file_is_same(const char *path, const char *other)
{
    g_autofree char *first = g_canonicalize_filename(path, NULL);
    g_autofree char *second = g_canonicalize_filename(other, NULL);

    return strcmp(first, second) == 0;
}

bool report_file_write(const char *path, const ProfilerType *type, void *profiler, GError **error)
{
    if (!report_file_check(path, error)) {
        return false;
    }
    FILE *file = fopen(path, "we");

    if (!file) {
        return cannot_write(path, error);
    }
    type->write(profiler, file);

    bool written = !ferror(file);

    return (fclose(file) == 0 && written) || cannot_write(path, error);
}
