/* What the fuzz targets share. */
#include "rig.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include "host/lock.h"
#include "host/log-setup.h"

static Options options;
static Machine *machine;
static struct rlimit usual_limit;

static void fill(int fd, const void *data, size_t size)
{
    bool filled = pwrite(fd, data, size, 0) == (ssize_t)size && ftruncate(fd, (off_t)size) == 0;

    g_assert(filled);
}

char *rig_file(RigFile slot, const void *data, size_t size)
{
    static int files[RIG_FILE_COUNT];
    static char paths[RIG_FILE_COUNT][32];

    if (!files[slot]) {
        files[slot] = memfd_create("fuzz", 0);
        snprintf(paths[slot], sizeof paths[slot], "/proc/self/fd/%d", files[slot]);
    }
    fill(files[slot], data, size);
    return paths[slot];
}

static void build(void)
{
    static const uint32_t program[] = {0xe2800001, 0xeafffffd}; /* 1: add r0, r0, #1; b 1b */
    char *path = rig_file(RIG_FILE_PROGRAM, program, sizeof program);
    char *argv[] = {
        "emu-arm",       "-M",       "apf27dev", "-m",      "8",    "-nographic", "-S", "-accel",
        "tcg,tb-size=1", "-monitor", "none",     "-serial", "null", "-kernel",    path, NULL};
    MainLoop *loop = main_loop_new();
    Clocks *clocks = clocks_new();
    InputGate *gate = input_gate_new();
    GError *error = NULL;

    options_parse(&options, G_N_ELEMENTS(argv) - 1, argv, &error);
    g_assert_no_error(error);
    machine = machine_new(&options, loop, clocks, gate, chardevs_new(loop, clocks, gate), &error);
    g_assert_no_error(error);
    log_open(0, "/dev/null", &error);
    machine_launch(machine, &error);
    g_assert_no_error(error);
}

static void take_apart(void)
{
    Machine remains = *machine;

    machine_finish(machine);
    machine_free(machine);
    log_close(NULL);
    chardevs_free(remains.chardevs);
    input_gate_free(remains.gate);
    clocks_free(remains.clocks);
    main_loop_free(remains.loop);
    options_free(&options);
}

Machine *rig_machine(void)
{
    if (!machine) {
        device_lock();
        atexit(take_apart); /* the leak checker cannot follow pointers in low memory */
        build();
    } else if (main_loop_is_exiting(machine->loop)) {
        take_apart();
        build();
    }
    machine_stop(machine);
    log_set_categories(0);
    machine_reset(machine);
    return machine;
}

void rig_confine(const uint8_t *data, size_t size)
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

void rig_release(void)
{
    if (usual_limit.rlim_max) {
        setrlimit(RLIMIT_NOFILE, &usual_limit);
    }
}

/* The sanitizers call these before a report, for which they open files. */
void __asan_on_error(void);
void __ubsan_on_report(void);

void __asan_on_error(void)
{
    rig_release();
}

void __ubsan_on_report(void)
{
    rig_release();
}

/* GLib abandons its own table of these each time that it grows, which would count as a leak. */
const char *g_intern_string(const char *text)
{
    static GStringChunk *strings;

    if (!strings) {
        strings = g_string_chunk_new(4096);
    }
    return text ? g_string_chunk_insert_const(strings, text) : NULL;
}
