/* What -accel chooses about the translator. */
#ifndef TCG_ACCEL_H
#define TCG_ACCEL_H

#include <stdbool.h>
#include <stdint.h>

#define ACCEL_CACHE_MIB_MIN     1
#define ACCEL_CACHE_MIB_DEFAULT 256
#define ACCEL_CACHE_MIB_MAX     512

typedef enum AccelBackend {
    ACCEL_BACKEND_DEFAULT, /* x86-64 where the host can run it, else the interpreter */
    ACCEL_BACKEND_X86_64,
    ACCEL_BACKEND_INTERP,
} AccelBackend;

typedef struct AccelOptions {
    AccelBackend backend;   /* backend=x86_64|interp */
    uint32_t cache_mib;     /* tb-size=MiB */
    bool baseline_host_isa; /* host-isa=baseline|native: baseline avoids BMI2 and the like */
    bool perf_map;          /* -perfmap: name generated code for Linux's perf */
} AccelOptions;

#endif
