/* A recording holds what the loader put into RAM, so that it replays without the boot files and
 * whatever becomes of the built-in trees. Files that the user names again are only compared. */
#include "setup.h"

#include <libdeflate.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "host/net/netdev.h"
#include "hw/core/board-builder.h"
#include "util/bytes.h"
#include "util/error.h"
#include "util/large-buffer.h"

typedef struct StoredEntry {
    uint32_t entry, r1, r2;
    uint32_t is_linux;
} StoredEntry;

/* Its bytes follow. */
typedef struct StoredSegment {
    uint32_t address;
    uint32_t zero_size;
} StoredSegment;

typedef struct __attribute__((packed)) FileDigest {
    uint64_t size; /* 0 if the file could not be read twice, like a pipe */
    uint32_t crc;
} FileDigest;

static const struct {
    const char *name; /* of both the option and the setting */
    bool is_needed;   /* the recording has no copy of it */
} boot_files[] = {{"kernel", false}, {"initrd", false}, {"dtb", false}, {"loadvm", true}};

#define BOOT_FILE_COUNT G_N_ELEMENTS(boot_files)
#define MAX_DEVICES     1024
#define MAX_SEGMENTS    65536

struct Setup {
    char *board;
    uint32_t revision;
    uint32_t ram_size;
    uint32_t shift;
    uint8_t mac_address[MAC_ADDRESS_SIZE];
    bool has_semihosting;
    bool has_semihosting_for_user;
    GPtrArray *devices; /* their names */

    bool has_file[BOOT_FILE_COUNT];
    FileDigest files[BOOT_FILE_COUNT];
    char *command_line; /* NULL without -append */

    bool has_entry;
    bool is_linux;
    BootContents boot;
    uint64_t boot_size;
};

/* The path that the user has given for boot_files[index], or NULL. */
static const char *boot_file_path(const Options *options, const MachineConfig *config, size_t index)
{
    const char *const paths[BOOT_FILE_COUNT] = {options->boot.kernel_path,
                                                options->boot.initrd_path, options->boot.tree_path,
                                                config->snapshot.path};

    return paths[index];
}

/* In pieces, because a snapshot may be as large as the card in it. */
static FileDigest digest_file(const char *path)
{
    FILE *file = g_file_test(path, G_FILE_TEST_IS_REGULAR) ? fopen(path, "rbe") : NULL;
    FileDigest digest = {0};
    uint8_t piece[64 * KIB];

    if (!file) {
        return digest;
    }
    for (size_t length = 0; (length = fread(piece, 1, sizeof piece, file)) > 0;) {
        digest.crc = libdeflate_crc32(digest.crc, piece, length);
        digest.size += length;
    }
    fclose(file);
    return digest;
}

/* ---- Writing ---- */

static void write_setting(Writer *writer, const char *name, const void *data, size_t length)
{
    writer_add(writer, (EntryHead){.type = ENTRY_SETTING, .length = (uint32_t)length}, name, data,
               length);
}

static void write_text(Writer *writer, const char *name, const char *text)
{
    write_setting(writer, name, text, strlen(text));
}

static void write_segment(Writer *writer, const Segment *segment)
{
    size_t size = 0;
    const uint8_t *data = g_bytes_get_data(segment->data, &size);
    size_t done = 0;

    do {
        uint32_t length = (uint32_t)MIN(size - done, REPLAY_MAX_ANSWER);
        StoredSegment head = {segment->address + (uint32_t)done,
                              done + length == size ? segment->zero_size : 0};

        writer_add(writer, (EntryHead){.type = ENTRY_SETTING, .length = sizeof head + length},
                   "segment", &head, sizeof head);
        writer_append(writer, size ? data + done : NULL, length);
        done += length;
    } while (done < size);
}

static void write_boot_options(Writer *writer, const Options *options, const MachineConfig *config)
{
    for (size_t i = 0; i < BOOT_FILE_COUNT; i++) {
        if (boot_file_path(options, config, i)) {
            FileDigest digest = digest_file(boot_file_path(options, config, i));

            write_setting(writer, boot_files[i].name, &digest, sizeof digest);
        }
    }
    if (options->boot.command_line) {
        write_text(writer, "append", options->boot.command_line);
    }
}

static void write_boot_plan(Writer *writer, const BootPlan *plan)
{
    const BootContents *boot = boot_plan_contents(plan);
    StoredEntry entry = {boot->entry, boot->machine_number, boot->boot_data,
                         boot_plan_summary(plan)->is_linux};

    write_setting(writer, "entry", &entry, sizeof entry);
    for (uint32_t i = 0; i < boot->seed_count; i++) {
        write_setting(writer, "seed", &boot->seed_addresses[i], sizeof(uint32_t));
    }
    for (guint i = 0; i < boot->segments->len; i++) {
        write_segment(writer, &g_array_index(boot->segments, Segment, i));
    }
}

void setup_write(Writer *writer, const Machine *machine)
{
    const MachineConfig *config = machine->config;
    const Device *device = NULL;

    write_text(writer, "board", config->board->name);
    write_setting(writer, "revision", &machine->revision, sizeof(uint32_t));
    write_setting(writer, "ram", &config->ram_size, sizeof(uint32_t));
    write_setting(writer, "shift", &config->icount.shift, sizeof(uint32_t));
    write_setting(writer, "mac", netdev_mac_address(machine->board->config.network),
                  MAC_ADDRESS_SIZE);
    if (config->semihosting != SEMIHOSTING_OFF) {
        write_text(writer, "semihosting", "");
    }
    if (config->semihosting == SEMIHOSTING_ALL_MODES) {
        write_text(writer, "userspace", "");
    }
    for (size_t i = 0; (device = board_device(machine->board, i)); i++) {
        write_text(writer, "device", device->name);
    }
    write_boot_options(writer, machine->options, config);
    if (machine->boot_plan) {
        write_boot_plan(writer, machine->boot_plan);
    }
}

/* ---- Reading: each function returns false for a value that makes no sense ---- */

static bool read_exactly(const Entry *entry, void *value, size_t size)
{
    if (entry->head.length == size) {
        memcpy(value, entry->data, size);
    }
    return entry->head.length == size;
}

static char *text_of(const Entry *entry)
{
    return g_strndup((const char *)entry->data, MIN(entry->head.length, 4 * KIB));
}

static bool read_text(const Entry *entry, char **text)
{
    g_free(*text);
    *text = text_of(entry);
    return true;
}

static bool read_segment(Setup *setup, const Entry *entry)
{
    StoredSegment head;

    setup->boot_size += entry->head.length;
    if (entry->head.length < sizeof head || setup->boot_size > RAM_POOL_SIZE ||
        setup->boot.segments->len == MAX_SEGMENTS) {
        return false;
    }
    g_autoptr(GBytes) data =
        g_bytes_new(entry->data + sizeof head, entry->head.length - sizeof head);

    memcpy(&head, entry->data, sizeof head);
    segments_add(setup->boot.segments, head.address, data, head.zero_size);
    return true;
}

static bool read_entry_point(Setup *setup, const Entry *entry)
{
    StoredEntry stored = {0};

    setup->has_entry = read_exactly(entry, &stored, sizeof stored);
    setup->boot.entry = stored.entry;
    setup->boot.machine_number = stored.r1;
    setup->boot.boot_data = stored.r2;
    setup->is_linux = stored.is_linux;
    return setup->has_entry;
}

static bool read_boot_setting(Setup *setup, const Entry *entry)
{
    BootContents *boot = &setup->boot;

    for (size_t i = 0; i < BOOT_FILE_COUNT; i++) {
        if (g_str_equal(entry->name, boot_files[i].name)) {
            setup->has_file[i] = true;
            return read_exactly(entry, &setup->files[i], sizeof(FileDigest));
        }
    }
    if (g_str_equal(entry->name, "append")) {
        return read_text(entry, &setup->command_line);
    }
    if (g_str_equal(entry->name, "entry")) {
        return read_entry_point(setup, entry);
    }
    if (g_str_equal(entry->name, "seed")) {
        return boot->seed_count < BOOT_MAX_SEEDS &&
               read_exactly(entry, &boot->seed_addresses[boot->seed_count++], sizeof(uint32_t));
    }
    return g_str_equal(entry->name, "segment") && read_segment(setup, entry);
}

static bool read_setting(Setup *setup, const Entry *entry)
{
    if (g_str_equal(entry->name, "board")) {
        return read_text(entry, &setup->board);
    }
    if (g_str_equal(entry->name, "revision")) {
        return read_exactly(entry, &setup->revision, sizeof(uint32_t)) &&
               revision_is_known(setup->revision);
    }
    if (g_str_equal(entry->name, "ram")) {
        return read_exactly(entry, &setup->ram_size, sizeof(uint32_t));
    }
    if (g_str_equal(entry->name, "shift")) {
        return read_exactly(entry, &setup->shift, sizeof(uint32_t)) &&
               setup->shift <= ICOUNT_MAX_SHIFT;
    }
    if (g_str_equal(entry->name, "mac")) {
        return read_exactly(entry, setup->mac_address, MAC_ADDRESS_SIZE);
    }
    if (g_str_equal(entry->name, "semihosting")) {
        setup->has_semihosting = true;
        return true;
    }
    if (g_str_equal(entry->name, "userspace")) {
        setup->has_semihosting_for_user = true;
        return true;
    }
    if (g_str_equal(entry->name, "device")) {
        g_ptr_array_add(setup->devices, text_of(entry));
        return setup->devices->len <= MAX_DEVICES;
    }
    return read_boot_setting(setup, entry);
}

static bool fail_unknown(GError **error, const char *what, const char *name)
{
    g_autofree char *shown = g_strescape(name, NULL);

    return fail(error, "this release cannot use its %s '%.60s'; try a newer emu-arm", what, shown);
}

static bool read_settings(Setup *setup, Reader *reader, GError **error)
{
    const Entry *entry = NULL;

    for (; (entry = reader_peek(reader)) && entry->head.type == ENTRY_SETTING;
         reader_advance(reader)) {
        if (entry->head.length > 64 * KIB && !memory_can_spare(entry->head.length)) {
            return fail(error, "the host has no memory for its boot files; raise `ulimit -v`");
        }
        if (!read_setting(setup, entry)) {
            return fail_unknown(error, "setting", entry->name);
        }
    }
    if (!entry && reader_damage(reader)) {
        return fail(error, "%s", reader_damage(reader)->message);
    }
    return entry || fail(error, "it is cut short before the guest's start; copy it again");
}

static bool choose_board(const Setup *setup, GuestFile *file, GError **error)
{
    const BoardType *const *type = board_types;

    while (*type && g_strcmp0((*type)->name, setup->board) != 0) {
        type++;
    }
    if (!*type) {
        return fail_unknown(error, "board", setup->board ? setup->board : "");
    }
    if (!board_type_takes_ram(*type, setup->ram_size)) {
        return fail_unknown(error, "setting", "ram");
    }
    file->board = *type;
    file->revision = setup->revision;
    file->ram_size = setup->ram_size;
    return true;
}

Setup *setup_read(Reader *reader, GuestFile *file, GError **error)
{
    Setup *setup = g_new0(Setup, 1);

    setup->revision = FIRST_REVISION;
    setup->devices = g_ptr_array_new_with_free_func(g_free);
    setup->boot.segments = segments_new();
    if (!read_settings(setup, reader, error) || !choose_board(setup, file, error)) {
        g_clear_pointer(&setup, setup_free);
    }
    return setup;
}

void setup_free(Setup *setup)
{
    g_free(setup->board);
    g_free(setup->command_line);
    g_ptr_array_unref(setup->devices);
    g_array_unref(setup->boot.segments);
    g_free(setup);
}

/* ---- Applying ---- */

static bool is_same_file(FileDigest recorded, const char *path)
{
    struct stat status;

    /* Comparing the sizes first spares reading a huge file that was named by mistake. */
    if (recorded.size != 0 && stat(path, &status) == 0 && S_ISREG(status.st_mode) &&
        (uint64_t)status.st_size != recorded.size) {
        return false;
    }
    FileDigest given = digest_file(path);

    return recorded.size == 0 || given.size == 0 ||
           (recorded.size == given.size && recorded.crc == given.crc);
}

/* `path` is NULL if the option was left out. */
static bool compare_file(const Setup *setup, size_t index, const char *path, GError **error)
{
    const char *name = boot_files[index].name;
    bool is_needed = boot_files[index].is_needed;

    if (!path) {
        return !is_needed || !setup->has_file[index] ||
               fail(error, "it was recorded with -%s; name the same file again", name);
    }
    if (!setup->has_file[index]) {
        return fail(error, "it was recorded without -%s; leave that out", name);
    }
    return is_same_file(setup->files[index], path) ||
           fail(error, "-%s %s differs from the file that was recorded; name that one%s", name,
                path, is_needed ? "" : ", or leave the option out to run the recording's own copy");
}

bool setup_apply_to_config(const Setup *setup, const Options *options, MachineConfig *config,
                           GError **error)
{
    IcountOptions *icount = &config->icount;

    for (size_t i = 0; i < BOOT_FILE_COUNT; i++) {
        if (!compare_file(setup, i, boot_file_path(options, config, i), error)) {
            return false;
        }
    }
    if (options->boot.command_line &&
        g_strcmp0(options->boot.command_line, setup->command_line) != 0) {
        return fail(error, "-append differs from what was recorded; leave it out");
    }
    if (icount->enabled && !icount->automatic && icount->shift != setup->shift) {
        return fail(error, "it was recorded with shift=%u; use that, or leave the shift out",
                    setup->shift);
    }
    *icount = (IcountOptions){.enabled = true, .shift = setup->shift, .align = icount->align};
    config->semihosting = !setup->has_semihosting           ? SEMIHOSTING_OFF
                          : setup->has_semihosting_for_user ? SEMIHOSTING_ALL_MODES
                                                            : SEMIHOSTING_PRIVILEGED;
    return true;
}

/* A plan that comes from -kernel keeps its summary, which has the symbols. */
static bool adopt_boot(const Setup *setup, Machine *machine, GError **error)
{
    BootPlan *plan =
        boot_plan_from_contents(&setup->boot, &(BootSummary){.is_linux = setup->is_linux});

    if (!plan) {
        return fail_unknown(error, "setting", "segment");
    }
    if (machine->boot_plan) {
        boot_plan_swap_contents(machine->boot_plan, plan);
        boot_plan_free(plan);
    } else {
        machine->boot_plan = plan;
    }
    return true;
}

bool setup_apply_to_machine(const Setup *setup, Machine *machine, GError **error)
{
    for (guint i = 0; i < setup->devices->len; i++) {
        const char *name = g_ptr_array_index(setup->devices, i);
        g_autofree char *shown = g_strescape(name, NULL);

        if (!board_find_device(machine->board, name)) {
            return fail(error, "it was recorded with the device '%.60s'; repeat its -device option",
                        shown);
        }
    }
    netdev_set_mac_address(machine->board->config.network, setup->mac_address);
    return !setup->has_entry || adopt_boot(setup, machine, error);
}
