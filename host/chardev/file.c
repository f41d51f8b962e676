/* The two character back ends without input: file and null. */
#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "backends.h"
#include "output-buffer.h"
#include "util/error.h"

typedef struct File {
    MainLoop *loop;
    Chardev *chardev;
    OutputBuffer *output;
    const char *path;
    int fd;
    bool must_truncate;
} File;

static void output_failed(void *opaque, int reason)
{
    const File *file = opaque;
    g_autofree char *message =
        g_strdup_printf("cannot write the serial output to %s: %s", file->path, g_strerror(reason));

    main_loop_request_exit(file->loop, EXIT_CAUSE_ERROR, message);
}

/* The file is emptied here and not when it is opened, so that an error later in the command line
 * leaves its old contents. Pipes and devices cannot be emptied. */
static void start(void *opaque)
{
    File *file = opaque;

    if (file->must_truncate && ftruncate(file->fd, 0) != 0 && errno != EINVAL) {
        output_failed(file, errno);
    }
    file->must_truncate = false;
}

static size_t write_output(void *opaque, const uint8_t *data, size_t length)
{
    return output_buffer_write(((File *)opaque)->output, data, length);
}

static bool is_drained(const void *opaque)
{
    return output_buffer_is_drained(((const File *)opaque)->output);
}

static void output_writable(void *opaque)
{
    chardev_notify_writable(((File *)opaque)->chardev);
}

static void free_file(void *opaque)
{
    File *file = opaque;

    output_buffer_free(file->output);
    close(file->fd);
    g_free(file);
}

Chardev *file_open(const CharContext *context, const CharSettings *settings, GString *place,
                   GError **error)
{
    static const CharBackend backend = {
        .write = write_output, .start = start, .is_drained = is_drained, .free = free_file};
    static const OutputEvents events = {.writable = output_writable, .failed = output_failed};

    if (!settings->path || !*settings->path) {
        fail(error, "name the file, as in file:PATH or path=PATH");
        return NULL;
    }
    int fd = open(settings->path, O_WRONLY | O_CREAT | O_APPEND | O_NOCTTY | O_CLOEXEC, 0666);
    if (fd < 0) {
        fail(error, "cannot create %s: %s", settings->path, g_strerror(errno));
        return NULL;
    }
    File *file = g_new0(File, 1);

    fcntl(fd, F_SETFL, O_APPEND | O_NONBLOCK);
    *file = (File){.loop = context->loop,
                   .chardev = chardev_new(context->gate, &backend, file),
                   .output = output_buffer_new(fd, context->clocks, &events, file),
                   .path = settings->path,
                   .fd = fd,
                   .must_truncate = !settings->append};
    g_string_printf(place, "file:%s", settings->path);
    return file->chardev;
}

static size_t discard(void *opaque G_GNUC_UNUSED, const uint8_t *data G_GNUC_UNUSED, size_t length)
{
    return length;
}

Chardev *null_open(const CharContext *context, const CharSettings *settings G_GNUC_UNUSED,
                   GString *place, GError **error G_GNUC_UNUSED)
{
    static const CharBackend backend = {.write = discard};

    g_string_assign(place, "null");
    return chardev_new(context->gate, &backend, NULL);
}
