/* Confines the guest's paths to one folder. A path is opened one component at a time, so that a
 * symbolic link cannot lead out of the folder. */
#include "folder.h"

#include <errno.h>
#include <fcntl.h>
#include <glib.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

/* Where a file is: the folder that holds it, and its name in that folder. */
typedef struct Location {
    int parent; /* a file descriptor, or a negative errno if the path was refused or not found */
    char *name;
} Location;

static int errno_if_failed(int status)
{
    return status < 0 ? -errno : status;
}

/* Splits a path into its components: "a/./b/../c" gives "a" and "c". Since no symbolic link is
 * followed, ".." simply cancels the component before it. Returns NULL if the path does not name
 * something inside the folder. */
static GPtrArray *split_path(const char *path)
{
    g_auto(GStrv) words = g_strsplit(path, "/", -1);
    g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);

    for (size_t i = 0; words[i]; i++) {
        if (g_str_equal(words[i], "..")) {
            if (names->len == 0) {
                return NULL;
            }
            g_ptr_array_remove_index(names, names->len - 1);
        } else if (*words[i] && !g_str_equal(words[i], ".")) {
            g_ptr_array_add(names, g_strdup(words[i]));
        }
    }
    return path[0] == '/' || names->len == 0 ? NULL : g_steal_pointer(&names);
}

static Location find_location(int folder, const char *path)
{
    g_autoptr(GPtrArray) names = split_path(path);

    if (!names) {
        return (Location){.parent = -EACCES};
    }
    int parent = errno_if_failed(fcntl(folder, F_DUPFD_CLOEXEC, 0));

    for (uint32_t i = 0; i + 1 < names->len && parent >= 0; i++) {
        int next = errno_if_failed(openat(parent, g_ptr_array_index(names, i),
                                          O_PATH | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC));

        close(parent);
        parent = next;
    }
    return (Location){parent, g_strdup(g_ptr_array_index(names, names->len - 1))};
}

/* Frees a Location. Returns its error if it has one, and otherwise `result`. */
static int release_location(const Location *location, int result)
{
    if (location->parent >= 0) {
        close(location->parent);
    }
    g_free(location->name);
    return location->parent < 0 ? location->parent : result;
}

/* Only regular files are allowed, because a pipe or a device could block the vCPU thread
 * forever. */
static int open_regular_file(const Location *location, int flags)
{
    struct stat status;

    if (fstatat(location->parent, location->name, &status, AT_SYMLINK_NOFOLLOW) == 0 &&
        !S_ISREG(status.st_mode)) {
        return S_ISDIR(status.st_mode) ? -EISDIR : -EACCES;
    }
    return errno_if_failed(openat(location->parent, location->name,
                                  flags | O_NOFOLLOW | O_NONBLOCK | O_NOCTTY | O_CLOEXEC, 0666));
}

int folder_open(int folder, const char *path, int flags)
{
    Location location = find_location(folder, path);

    return release_location(&location,
                            location.parent < 0 ? 0 : open_regular_file(&location, flags));
}

int folder_remove(int folder, const char *path)
{
    Location location = find_location(folder, path);

    return release_location(
        &location,
        location.parent < 0 ? 0 : errno_if_failed(unlinkat(location.parent, location.name, 0)));
}

int folder_rename(int folder, const char *from, const char *to)
{
    Location source = find_location(folder, from);
    Location target = find_location(folder, to);
    int result =
        source.parent < 0 || target.parent < 0
            ? 0
            : errno_if_failed(renameat(source.parent, source.name, target.parent, target.name));

    return release_location(&source, release_location(&target, result));
}
