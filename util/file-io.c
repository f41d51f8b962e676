/* pread() and pwrite() that carry on after a signal or a partial transfer. */
#include "util/file-io.h"

#include <errno.h>
#include <unistd.h>

ssize_t file_read_at(int fd, uint64_t offset, void *data, size_t length)
{
    size_t done = 0;

    while (done < length) {
        ssize_t count = TEMP_FAILURE_RETRY(
            pread(fd, (uint8_t *)data + done, length - done, (off_t)(offset + done)));

        if (count < 0) {
            return -1;
        }
        if (count == 0) {
            break;
        }
        done += (size_t)count;
    }
    return (ssize_t)done;
}

bool file_write_at(int fd, uint64_t offset, const void *data, size_t length)
{
    for (size_t done = 0; done < length;) {
        ssize_t count = TEMP_FAILURE_RETRY(
            pwrite(fd, (const uint8_t *)data + done, length - done, (off_t)(offset + done)));

        if (count < 0) {
            return false;
        }
        done += (size_t)count;
    }
    return true;
}
