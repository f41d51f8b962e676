/* Recording the boot options, and comparing a replay's options with them. */
#include "boot-options.h"

#include <stdio.h>
#include <sys/stat.h>

#include "setting.h"
#include "util/crc32.h"
#include "util/error.h"
#include "util/units.h"

/* The value of a file's setting. */
typedef struct __attribute__((packed)) FileDigest {
    uint64_t size; /* 0 for a file that cannot be read twice, such as a pipe */
    uint32_t crc;
} FileDigest;

static const struct {
    const char *name; /* of both the option and the setting */
    bool is_required; /* a replay needs the file, as the recording has no copy of it */
} boot_files[] = {{"kernel", false}, {"initrd", false}, {"dtb", false}, {"loadvm", true}};

#define BOOT_FILE_COUNT G_N_ELEMENTS(boot_files)

struct RecordedBootOptions {
    bool has_file[BOOT_FILE_COUNT];
    FileDigest files[BOOT_FILE_COUNT];
    char *command_line; /* NULL without -append */
};

/* The path that the user has given for boot_files[index], or NULL. */
static const char *boot_file_path(const Options *options, const MachineConfig *config, size_t index)
{
    const char *const paths[BOOT_FILE_COUNT] = {options->boot.kernel_path,
                                                options->boot.initrd_path, options->boot.tree_path,
                                                config->snapshot.path};

    return paths[index];
}

/* The file is read in pieces, because a snapshot may be as large as the card in it. */
static FileDigest digest_file(const char *path)
{
    FILE *file = g_file_test(path, G_FILE_TEST_IS_REGULAR) ? fopen(path, "rbe") : NULL;
    FileDigest digest = {0};
    uint8_t piece[64 * KIB];

    if (!file) {
        return digest;
    }
    for (size_t length = 0; (length = fread(piece, 1, sizeof piece, file)) > 0;) {
        digest.crc = crc32_continue(digest.crc, piece, length);
        digest.size += length;
    }
    fclose(file);
    return digest;
}

void boot_options_write(Writer *writer, const Options *options, const MachineConfig *config)
{
    for (size_t i = 0; i < BOOT_FILE_COUNT; i++) {
        if (boot_file_path(options, config, i)) {
            FileDigest digest = digest_file(boot_file_path(options, config, i));

            setting_write(writer, boot_files[i].name, &digest, sizeof digest);
        }
    }
    if (options->boot.command_line) {
        setting_write_text(writer, "append", options->boot.command_line);
    }
}

RecordedBootOptions *boot_options_new(void)
{
    return g_new0(RecordedBootOptions, 1);
}

void boot_options_free(RecordedBootOptions *recorded)
{
    g_free(recorded->command_line);
    g_free(recorded);
}

bool boot_options_read(RecordedBootOptions *recorded, const Entry *entry)
{
    for (size_t i = 0; i < BOOT_FILE_COUNT; i++) {
        if (g_str_equal(entry->name, boot_files[i].name)) {
            recorded->has_file[i] = true;
            return setting_read(entry, &recorded->files[i], sizeof(FileDigest));
        }
    }
    if (g_str_equal(entry->name, "append")) {
        g_free(recorded->command_line);
        recorded->command_line = setting_read_text(entry);
        return true;
    }
    return false;
}

static bool is_same_file(FileDigest recorded, const char *path)
{
    struct stat status;

    /* The sizes are compared first, so that a huge file that was named by mistake is not read. */
    if (recorded.size != 0 && stat(path, &status) == 0 && S_ISREG(status.st_mode) &&
        (uint64_t)status.st_size != recorded.size) {
        return false;
    }
    FileDigest given = digest_file(path);

    return recorded.size == 0 || given.size == 0 ||
           (recorded.size == given.size && recorded.crc == given.crc);
}

/* `path` is NULL if the option was left out. */
static bool compare_file(const RecordedBootOptions *recorded, size_t index, const char *path,
                         GError **error)
{
    const char *name = boot_files[index].name;
    bool is_required = boot_files[index].is_required;

    if (!path) {
        return !is_required || !recorded->has_file[index] ||
               fail(error, "it was recorded with -%s; name the same file again", name);
    }
    if (!recorded->has_file[index]) {
        return fail(error, "it was recorded without -%s; leave that out", name);
    }
    return is_same_file(recorded->files[index], path) ||
           fail(error, "-%s %s differs from the file that was recorded; name that one%s", name,
                path,
                is_required ? "" : ", or leave the option out to run the recording's own copy");
}

bool boot_options_compare(const RecordedBootOptions *recorded, const Options *options,
                          const MachineConfig *config, GError **error)
{
    for (size_t i = 0; i < BOOT_FILE_COUNT; i++) {
        if (!compare_file(recorded, i, boot_file_path(options, config, i), error)) {
            return false;
        }
    }
    if (options->boot.command_line &&
        g_strcmp0(options->boot.command_line, recorded->command_line) != 0) {
        return fail(error, "-append differs from what was recorded; leave it out");
    }
    return true;
}
