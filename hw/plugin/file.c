/* Loading a plug-in's shared object, and saying what is wrong with one that does not load. */
#include "hw/plugin/file.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "util/elf.h"
#include "util/error.h"

#define MAX_NAME_LENGTH 24
#define HOW_TO_BUILD    "build it with `cc -shared -fPIC $(pkg-config --cflags emu-arm)`"

/* dlopen() would map the missing end of a truncated file, and then crash with SIGBUS. */
static bool is_whole(const ElfFile *file)
{
    GElf_Phdr segment;

    for (uint32_t i = 0; i < file->header.e_phnum; i++) {
        if (!elf_file_segment(file, i, &segment) || !elf_file_holds_segment(file, &segment)) {
            return false;
        }
    }
    return true;
}

static bool check_elf(GBytes *bytes, GError **error)
{
    g_auto(ElfFile) file = {0};

    if (!elf_file_open(&file, bytes) || file.header.e_type != ET_DYN) {
        return fail(error, "this is not a shared object; " HOW_TO_BUILD);
    }
    if (elf_file_is_for_arm(&file) && sizeof(void *) == sizeof(uint64_t)) {
        return fail(error, "this is built for the guest's ARM, but a plug-in runs on the host; "
                           "build it with the host's compiler");
    }
    return is_whole(&file) || fail(error, "the file is truncated; build or copy it again");
}

static bool check_contents(int fd, GError **error)
{
    struct stat status;

    if (fstat(fd, &status) != 0 || !S_ISREG(status.st_mode)) {
        return fail(error, "this is not a regular file; name the plug-in's .so");
    }
    g_autoptr(GMappedFile) mapping = g_mapped_file_new_from_fd(fd, false, NULL);

    if (!mapping) {
        return fail(error, "cannot map the plug-in into memory; check that it is the right file");
    }
    g_autoptr(GBytes) bytes = g_mapped_file_get_bytes(mapping);
    return check_elf(bytes, error);
}

static bool check_file(const char *path, GError **error)
{
    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);

    if (fd < 0) {
        return fail(error,
                    "cannot open the plug-in: %s; check the path after file=", g_strerror(errno));
    }
    bool is_valid = check_contents(fd, error);

    close(fd);
    return is_valid;
}

static void *open_library(const char *path, GError **error)
{
    /* With no slash in it, dlopen() would search the system's libraries. */
    g_autofree char *exact = g_strconcat(strchr(path, '/') ? "" : "./", path, NULL);
    void *library = dlopen(exact, RTLD_NOW | RTLD_LOCAL);
    const char *reason = library ? NULL : dlerror();
    const char *newer = reason ? strstr(reason, "undefined symbol: emu_arm_") : NULL;

    if (newer) {
        fail(error,
             "it calls %s(), which is not in this emu-arm's plug-in API, version %d; upgrade "
             "emu-arm or build the plug-in against this one",
             strstr(newer, "emu_arm_"), EMU_ARM_API_VERSION);
    } else if (!library) {
        fail(error, "cannot load the plug-in: %s; link it with all that it needs", reason);
    }
    return library;
}

bool plugin_check_name(const char *what, const char *name, GError **error)
{
    size_t length = strspn(name, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "-_");

    return (length > 0 && length <= MAX_NAME_LENGTH && !name[length]) ||
           fail(error, "%s must be 1 to %d letters, digits, '-' and '_', not '%s'", what,
                MAX_NAME_LENGTH, name);
}

static bool check_plugin(const EmuArmPlugin *plugin, GError **error)
{
    if (!plugin) {
        return fail(error, "this is no emu-arm plug-in; it must define `const EmuArmPlugin "
                           "emu_arm_plugin`, as emu-arm-plugin.h declares it");
    }
    if (plugin->api_version == 0) {
        return fail(error, "it names no version; set .api_version = EMU_ARM_API_VERSION");
    }
    if (plugin->api_version > EMU_ARM_API_VERSION) {
        return fail(error,
                    "it needs version %u of the plug-in API, but this emu-arm has version %d; "
                    "upgrade emu-arm or build the plug-in against this one",
                    plugin->api_version, EMU_ARM_API_VERSION);
    }
    if (!plugin->name || !plugin->create || !plugin->read || !plugin->write) {
        return fail(error, "its emu_arm_plugin must set .name, .create, .read and .write");
    }
    return plugin_check_name("its .name", plugin->name, error);
}

const EmuArmPlugin *plugin_file_load(const char *path, GError **error)
{
    void *library = check_file(path, error) ? open_library(path, error) : NULL;

    if (!library) {
        return NULL;
    }
    const EmuArmPlugin *plugin = dlsym(library, "emu_arm_plugin");

    return check_plugin(plugin, error) ? plugin : NULL;
}
