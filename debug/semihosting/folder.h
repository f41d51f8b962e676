/* Host files for the guest, all inside one folder. Errors are returned as negative errno values. */
#ifndef DEBUG_SEMIHOSTING_FOLDER_H
#define DEBUG_SEMIHOSTING_FOLDER_H

/* `folder` is a descriptor. A path may not be absolute, climb out, or use a symbolic link. */
int folder_open(int folder, const char *path, int flags);
int folder_remove(int folder, const char *path);
int folder_rename(int folder, const char *from, const char *to);

#endif
