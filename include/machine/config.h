/* Which machine to build. This is worked out once, from the command line and from any snapshot or
 * recording that it names, and is constant from then on. */
#ifndef MACHINE_CONFIG_H
#define MACHINE_CONFIG_H

#include "machine/actions.h"
#include "machine/icount.h"
#include "machine/options.h"

typedef enum ReplayMode {
    REPLAY_OFF,
    REPLAY_RECORDING,
    REPLAY_PLAYING,
} ReplayMode;

typedef enum SemihostingMode {
    SEMIHOSTING_OFF,
    SEMIHOSTING_PRIVILEGED, /* calls from user mode are ordinary system calls */
    SEMIHOSTING_ALL_MODES,
} SemihostingMode;

/* A snapshot or a recording: a file that contains a guest, and says which machine it needs. */
typedef struct GuestFile {
    const char *option; /* the option that names the file */
    const char *path;   /* NULL if there is no such file */
    const BoardType *board;
    uint32_t revision;
    uint32_t ram_size;
} GuestFile;

typedef struct MachineConfig {
    /* Each of these is filled in by the configure() hook of one feature. A replay may then
     * overrule() some. */
    GuestFile snapshot;      /* -loadvm */
    GuestFile recording;     /* -replay */
    bool boots_from_storage; /* a flash image is given, so -kernel may be left out */
    ReplayMode replay_mode;
    IcountOptions icount;
    SemihostingMode semihosting;
    Actions actions; /* at the start; the monitor can change machine->actions later */

    /* machine_config_init() derives these. */
    const BoardType *board;
    const ArmCpuModel *cpu;
    uint32_t revision; /* at the start; a snapshot can change machine->revision later */
    uint32_t ram_size;
    bool has_fixed_entropy; /* the guest gets the same "random" seed in every run */
} MachineConfig;

/* Fails if the options contradict each other, or give nothing to run. */
bool machine_config_init(MachineConfig *config, const Options *options, Feature *const *features,
                         GError **error);

/* The recording if there is one, else the snapshot, else NULL. */
const GuestFile *machine_config_guest_file(const MachineConfig *config);

#endif
