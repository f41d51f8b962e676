/* Host files for the guest, all inside one folder. */
#include "folder.h"

#include <errno.h>
#include <fcntl.h>
#include <glib.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

/* The last part of a path, and the folder that holds it. */
typedef struct Place {
    int parent; /* or a negative errno */
    char *name;
} Place;

static int result_of(int status)
{
    return status < 0 ? -errno : status;
}

/* No link is ever followed, so ".." can be resolved in the text. NULL if the path leads out. */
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

static Place find_place(int folder, const char *path)
{
    g_autoptr(GPtrArray) names = split_path(path);

    if (!names) {
        return (Place){.parent = -EACCES};
    }
    int parent = result_of(fcntl(folder, F_DUPFD_CLOEXEC, 0));

    for (uint32_t i = 0; i + 1 < names->len && parent >= 0; i++) {
        int next = result_of(openat(parent, g_ptr_array_index(names, i),
                                    O_PATH | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC));

        close(parent);
        parent = next;
    }
    return (Place){parent, g_strdup(g_ptr_array_index(names, names->len - 1))};
}

static int leave(const Place *place, int result)
{
    if (place->parent >= 0) {
        close(place->parent);
    }
    g_free(place->name);
    return place->parent < 0 ? place->parent : result;
}

/* A pipe or a device could block the CPU for good. */
static int open_regular_file(const Place *place, int flags)
{
    struct stat status;

    if (fstatat(place->parent, place->name, &status, AT_SYMLINK_NOFOLLOW) == 0 &&
        !S_ISREG(status.st_mode)) {
        return S_ISDIR(status.st_mode) ? -EISDIR : -EACCES;
    }
    return result_of(openat(place->parent, place->name,
                            flags | O_NOFOLLOW | O_NONBLOCK | O_NOCTTY | O_CLOEXEC, 0666));
}

int folder_open(int folder, const char *path, int flags)
{
    Place place = find_place(folder, path);

    return leave(&place, place.parent < 0 ? 0 : open_regular_file(&place, flags));
}

int folder_remove(int folder, const char *path)
{
    Place place = find_place(folder, path);

    return leave(&place, place.parent < 0 ? 0 : result_of(unlinkat(place.parent, place.name, 0)));
}

int folder_rename(int folder, const char *from, const char *to)
{
    Place source = find_place(folder, from);
    Place target = find_place(folder, to);
    int result = source.parent < 0 || target.parent < 0
                     ? 0
                     : result_of(renameat(source.parent, source.name, target.parent, target.name));

    return leave(&source, leave(&target, result));
}
