/* pread() and pwrite() that carry on after a signal or a partial transfer. */
#ifndef UTIL_FILE_IO_H
#define UTIL_FILE_IO_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

/* Returns how many bytes were read, which is less than `length` only at the end of the file. On
 * failure it returns -1 and sets errno. */
ssize_t file_read_at(int fd, uint64_t offset, void *data, size_t length);

/* Writes all the bytes. On failure it returns false and sets errno. */
bool file_write_at(int fd, uint64_t offset, const void *data, size_t length);

#endif
