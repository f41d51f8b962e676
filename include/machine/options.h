/* The command line: how an option is declared, and the general options, which no feature owns. */
#ifndef MACHINE_OPTIONS_H
#define MACHINE_OPTIONS_H

#include "hw/loader/boot-plan.h"
#include "target-arm/models.h"
#include "tcg/accel.h"

typedef struct Feature Feature;
typedef struct FeatureType FeatureType;

/* One option. It has exactly one of `parse`, `field` and `shorthand_for`. Its target is the struct
 * of the feature that declares it, or the Options if it is a general option. */
typedef struct OptionSpec {
    const char *name;
    const char *alias;
    const char *argument; /* as -help shows it; NULL if the option takes none */
    const char *description;

    /* The caller puts the option and its value in front of an error's message. */
    bool (*parse)(void *target, const char *value, GError **error);

    /* The offset in the target of a `const char *` that gets the argument, or, for an option
     * without one, of a `bool` that is set. */
    size_t field;

    const char *shorthand_for[2]; /* a feature's option and its value */
    bool may_be_empty;            /* "" is a valid argument */

    /* Optional: adjusts the two texts for -help, if they depend on the board or on the build. It
     * may replace either with a string from g_intern_string(). */
    void (*adapt_help)(struct OptionSpec *copy, const BoardType *board);
} OptionSpec;

/* The general options, exactly as the user gave them. Nothing changes them after parsing; what
 * follows from them is in the MachineConfig. The strings point into argv. */
typedef struct Options {
    bool answered; /* an option such as -help has done all that was asked */
    bool wants_help;
    bool wants_version;
    const BoardType *named_board; /* NULL without -M */
    uint32_t named_revision;      /* 0 without revision= */
    const ArmCpuModel *named_cpu; /* NULL without -cpu */
    const char *ram_argument;     /* of -m; it can be validated only once the board is known */
    AccelOptions accel;
    BootOptions boot;
    bool no_graphic; /* changes nothing on a board without a screen */
    bool start_paused;
    uint32_t log_categories;
    const char *log_path;
} Options;

/* Fills in `options` and the features' own structs. */
bool options_parse(Options *options, Feature **features, int argc, char **argv, GError **error);

/* While the command line is parsed: acts as if the user had given a feature's option `name`. This
 * is for an option that is another spelling of that one. */
bool options_apply(Feature **features, const char *name, const char *value, GError **error);

/* Adds the log categories of a comma-separated list, as after -d, to `categories`. */
bool parse_log_items(const char *list, uint32_t *categories, GError **error);

#endif
