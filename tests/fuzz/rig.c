/* What the fuzz targets share. */
#include "rig.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include "../support/main-program.h"
#include "util/lock.h"
#include "util/log-setup.h"

static Options options;
static MachineConfig config;
static Machine *machine;
static struct {
    MainLoop *loop;
    Clocks *clocks;
    InputGate *gate;
    Chardevs *chardevs;
} around;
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

void rig_free_machine(void)
{
    if (machine) {
        machine_finish(machine);
        g_clear_pointer(&machine, machine_free);
    }
    log_close(NULL);
    chardevs_free(around.chardevs);
    input_gate_free(around.gate);
    clocks_free(around.clocks);
    main_loop_free(around.loop);
    device_unlock();
}

Machine *rig_new_machine(char **arguments)
{
    static char *const common[] = {"emu-arm",  "-nographic", "-S",      "-accel", "tcg,tb-size=1",
                                   "-monitor", "none",       "-serial", "null"};
    g_autoptr(GArray) argv = g_array_new(true, false, sizeof(char *));
    g_autoptr(GError) error = NULL;

    g_array_append_vals(argv, common, G_N_ELEMENTS(common));
    g_array_append_vals(argv, arguments, g_strv_length(arguments));
    device_lock();
    around.loop = main_loop_new();
    around.clocks = clocks_new();
    around.gate = input_gate_new();
    around.chardevs = chardevs_new(around.loop, around.clocks, around.gate);
    log_open(0, "/dev/null", NULL);
    Feature **features = features_new(feature_types, &options);

    if (options_parse(&options, features, (int)argv->len, (char **)argv->data, &error) &&
        machine_config_init(&config, &options, features, &error)) {
        machine = machine_new(&options, &config, features, around.loop, around.clocks, around.gate,
                              around.chardevs, &error);
    } else {
        features_free(features);
    }
    if (!machine || !machine_launch(machine, &error)) {
        rig_free_machine();
    }
    return machine;
}

static void build(void)
{
    static const uint32_t program[] = {0xe2800001, 0xeafffffd}; /* 1: add r0, r0, #1; b 1b */
    char *path = rig_file(RIG_FILE_PROGRAM, program, sizeof program);

    rig_new_machine((char *[]){"-M", "apf27dev", "-m", "8", "-kernel", path, NULL});
    g_assert(machine);
}

Machine *rig_machine(void)
{
    if (!machine) {
        atexit(rig_free_machine); /* the leak checker cannot follow pointers in low memory */
        build();
    } else if (main_loop_is_exiting(machine->loop)) {
        rig_free_machine();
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
