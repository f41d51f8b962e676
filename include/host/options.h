/* The command line. */
#ifndef HOST_OPTIONS_H
#define HOST_OPTIONS_H

#include "accel.h"
#include "hw/loader.h"

/* The strings point into argv. */
typedef struct Options {
    bool answered; /* it only asked for help or the version, which has been printed */
    const BoardType *board;
    uint32_t ram_size;
    const char *ram_argument; /* as given to -m; it is judged once the board is known */
    AccelOptions accel;
    BootOptions boot;
    bool no_graphic; /* changes nothing on a board without a screen */
    bool no_reboot;
    bool no_shutdown;
    uint32_t log_categories;
    const char *log_path;
} Options;

bool options_parse(Options *options, int argc, char **argv, GError **error);

#endif
