/* Semihosting lets a program without an operating system use the host's terminal and files. The
 * program makes a call with a special instruction such as `svc 0x123456`, and a debugger, or here
 * the emulator, carries it out. This is version 2 of the interface, as Arm's document "Semihosting
 * for AArch32 and AArch64" specifies it. */
#ifndef DEBUG_SEMIHOSTING_CALLS_H
#define DEBUG_SEMIHOSTING_CALLS_H

#include "streams.h"
#include "util/units.h"

#define SEMIHOST_MAX_HANDLES  64
#define SEMIHOST_MAX_TRANSFER (64 * MIB) /* bytes in one read or write */

typedef enum HandleKind {
    HANDLE_CLOSED,
    HANDLE_FILE,     /* a file of the host */
    HANDLE_STREAM,   /* standard input, output or error */
    HANDLE_FEATURES, /* the special file ":semihosting-features" */
} HandleKind;

/* A file that the guest has opened. The guest refers to it by its index in Semihost's `handles`. */
typedef struct Handle {
    HandleKind kind;
    int fd;           /* the host's file descriptor, or for a stream 0, 1 or 2 */
    uint8_t position; /* the read position of a HANDLE_FEATURES */
} Handle;

/* The host's side of semihosting. */
typedef struct Semihost {
    Machine *machine;
    Streams *streams;
    int folder; /* a file descriptor for the folder that holds the guest's files */
    GString *command_line;
    const int64_t *date_origin_ns;
    Handle handles[SEMIHOST_MAX_HANDLES]; /* 0 is not a valid handle */
    uint32_t last_errno; /* of the last call that failed, as the guest numbers errors */
} Semihost;

Semihost *semihost_of(const Machine *machine);

/* The VcpuHostCallHook: carries out the call that the CPU has reached. `opaque` is the Semihost. */
bool semihost_serve(void *opaque);

void semihost_close_handles(Semihost *host);

#endif
