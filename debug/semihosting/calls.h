/* The operations of Arm's semihosting interface, version 2. */
#ifndef DEBUG_SEMIHOSTING_CALLS_H
#define DEBUG_SEMIHOSTING_CALLS_H

#include "streams.h"

#define SEMIHOST_MAX_HANDLES  64
#define SEMIHOST_MAX_TRANSFER (64u << 20)

typedef enum HandleKind {
    HANDLE_CLOSED,
    HANDLE_FILE,
    HANDLE_STREAM,
    HANDLE_FEATURES,
} HandleKind;

typedef struct Handle {
    HandleKind kind;
    int fd;
    uint8_t position; /* in the features */
} Handle;

typedef struct Semihost {
    Machine *machine;
    Streams *streams;
    int folder;
    GString *command_line;
    const int64_t *date_origin_ns;
    Handle handles[SEMIHOST_MAX_HANDLES]; /* 0 is not a valid handle */
    uint32_t last_errno;
} Semihost;

Semihost *semihost_of(const Machine *machine);

/* A VcpuSemihostingHook, for a Semihost. */
bool semihost_serve(void *opaque);

void semihost_close_handles(Semihost *host);

#endif
