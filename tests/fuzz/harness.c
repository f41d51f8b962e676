/* What the fuzz targets share. */
#include "harness.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include "../support/machine-rig.h"
#include "util/log-setup.h"

static MachineRig *rig;
static Machine *machine;
static struct rlimit usual_limit;

static void fill(int fd, const void *data, size_t size)
{
    bool filled = pwrite(fd, data, size, 0) == (ssize_t)size && ftruncate(fd, (off_t)size) == 0;

    g_assert(filled);
}

char *harness_file(HarnessFile slot, const void *data, size_t size)
{
    static int files[HARNESS_FILE_COUNT];
    static char paths[HARNESS_FILE_COUNT][32];

    if (!files[slot]) {
        files[slot] = memfd_create("fuzz", 0);
        snprintf(paths[slot], sizeof paths[slot], "/proc/self/fd/%d", files[slot]);
    }
    fill(files[slot], data, size);
    return paths[slot];
}

void harness_free_machine(void)
{
    if (machine) {
        machine_finish(machine);
        machine = NULL;
    }
    g_clear_pointer(&rig, machine_rig_free);
    log_close(NULL);
}

Machine *harness_new_machine(char **arguments)
{
    static char *const common[] = {"emu-arm",  "-nographic", "-S",      "-accel", "tcg,tb-size=1",
                                   "-monitor", "none",       "-serial", "null"};
    g_autoptr(GArray) argv = g_array_new(true, false, sizeof(char *));
    g_autoptr(GError) error = NULL;

    g_array_append_vals(argv, common, G_N_ELEMENTS(common));
    g_array_append_vals(argv, arguments, g_strv_length(arguments));
    log_open(0, "/dev/null", NULL);
    rig = machine_rig_new((char **)argv->data, &error);
    if (rig && machine_rig_build(rig, &error)) {
        machine = rig->machine;
    }
    if (!machine || !machine_launch(machine, &error)) {
        harness_free_machine();
    }
    return machine;
}

static void build(void)
{
    static const uint32_t program[] = {0xe2800001, 0xeafffffd}; /* 1: add r0, r0, #1; b 1b */
    char *path = harness_file(HARNESS_FILE_PROGRAM, program, sizeof program);

    harness_new_machine((char *[]){"-M", "apf27dev", "-m", "8", "-kernel", path, NULL});
    g_assert(machine);
}

Machine *harness_machine(void)
{
    if (!machine) {
        atexit(harness_free_machine); /* the leak checker cannot follow pointers in low memory */
        build();
    } else if (main_loop_is_exiting(machine->loop)) {
        harness_free_machine();
        build();
    }
    machine_stop(machine);
    log_set_categories(0);
    machine_reset(machine);
    return machine;
}

void harness_confine(const uint8_t *data, size_t size)
{
    static int copy;

    if (!copy) {
        copy = open("last-input", O_WRONLY | O_CREAT, 0666);
        getrlimit(RLIMIT_NOFILE, &usual_limit);
    }
    fill(copy, data, size);

    int lowest_free = dup(copy);

    close(lowest_free);
    int status = setrlimit(RLIMIT_NOFILE, &(struct rlimit){lowest_free, usual_limit.rlim_max});
    g_assert(status == 0);
}

void harness_release(void)
{
    if (usual_limit.rlim_max) {
        setrlimit(RLIMIT_NOFILE, &usual_limit);
    }
}

/* The sanitizers call these before they print a report, for which they need to open files. */
void __asan_on_error(void);
void __ubsan_on_report(void);

void __asan_on_error(void)
{
    harness_release();
}

void __ubsan_on_report(void)
{
    harness_release();
}

/* Replaces GLib's function of this name. GLib's version never frees its old table when it grows,
 * which the leak checker would report. */
const char *g_intern_string(const char *text)
{
    static GStringChunk *strings;

    if (!strings) {
        strings = g_string_chunk_new(4096);
    }
    return text ? g_string_chunk_insert_const(strings, text) : NULL;
}
