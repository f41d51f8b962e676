/* The settings of the translator that the user can choose, mostly with -accel. */
#ifndef TCG_ACCEL_H
#define TCG_ACCEL_H

#include "tcg/backends.h"

#define ACCEL_CACHE_MIB_MIN     1
#define ACCEL_CACHE_MIB_DEFAULT 256
#define ACCEL_CACHE_MIB_MAX     512

struct AccelOptions {
    const BackendType *backend; /* backend=NAME; NULL selects the default */
    uint32_t cache_mib;         /* tb-size=MIB: the size of the code buffer */
    bool baseline_host_isa;     /* host-isa=baseline: avoid the host's optional instructions */
    bool perf_map;              /* -perfmap: name generated code for Linux's perf */
};

/* The syntax of -accel's value, for -help. The string is never freed. */
const char *accel_syntax(void);

/* Prints the answer to `-accel help`. */
void accel_print_help(void);

/* Handles backend=NAME. The error for an unknown name lists the choices. */
bool accel_choose_backend(AccelOptions *options, const char *name, GError **error);

#endif
