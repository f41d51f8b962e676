/* Gives the guest access to the host's files, but only to those inside one folder. Errors are
 * returned as negative errno values. */
#ifndef DEBUG_SEMIHOSTING_FOLDER_H
#define DEBUG_SEMIHOSTING_FOLDER_H

/* `folder` is a file descriptor, and paths are relative to it. A path is refused if it is absolute,
 * leaves the folder through "..", or goes through a symbolic link. */
int folder_open(int folder, const char *path, int flags);
int folder_remove(int folder, const char *path);
int folder_rename(int folder, const char *from, const char *to);

#endif
