/* The command line. */
#ifndef MACHINE_OPTIONS_H
#define MACHINE_OPTIONS_H

#include "hw/loader/boot-plan.h"
#include "machine/actions.h"
#include "machine/icount.h"
#include "tcg/accel.h"

typedef struct Feature Feature;

/* An option either has a parser, or stores its argument (or, without one, `true`) in a field.
 * The target is the feature that declares the option, or else the Options. */
typedef struct OptionSpec {
    const char *name;
    const char *alias;
    const char *argument; /* as -help shows it; NULL if it takes none */
    const char *description;
    bool (*parse)(void *target, const char *value, GError **error); /* errors get its name */
    size_t field;
    bool may_be_empty;
} OptionSpec;

typedef enum ReplayMode {
    REPLAY_OFF,
    REPLAY_RECORDING,
    REPLAY_PLAYING,
} ReplayMode;

/* The strings point into argv. */
typedef struct Options {
    bool answered; /* it only asked for help or the like, which has been printed */
    const BoardType *board;
    uint32_t revision; /* at the start; 0 while it is not chosen */
    uint32_t ram_size;
    const char *ram_argument; /* as given to -m; it is judged once the board is known */

    /* A file that brings its own guest fixes the board and its RAM, and needs no -kernel. */
    const BoardType *needed_board;
    uint32_t needed_revision;
    uint32_t needed_ram_size;
    const char *needed_by; /* the option that names the file */

    const char *snapshot_path;
    ReplayMode replay_mode;
    bool semihosting; /* these two are known once the features are open */
    bool semihosting_for_user;
    AccelOptions accel;
    IcountOptions icount;
    BootOptions boot;
    bool boots_from_storage;     /* set by a feature, so that -kernel may be left out */
    bool no_graphic;             /* changes nothing on a board without a screen */
    uint32_t named_serial_ports; /* a bit for each -serial, even `none` */
    bool no_reboot;
    bool no_shutdown;
    PanicAction panic_action;
    WatchdogAction watchdog_action;
    bool start_paused;
    uint32_t log_categories;
    const char *log_path;
    Feature **features; /* ends with NULL */
} Options;

/* Whatever the result, call options_free(), which closes the features. */
bool options_parse(Options *options, int argc, char **argv, GError **error);
void options_free(Options *options);

/* Add the categories of a list as after -d. */
bool parse_log_items(const char *list, uint32_t *categories, GError **error);

#endif
