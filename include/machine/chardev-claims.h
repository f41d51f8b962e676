/* How features get their character back ends (chardevs): the files, sockets and terminals behind a
 * serial port or a monitor. Several features may want the same one, above all standard input and
 * output. So each first only says what it wants, which is a "claim". The machine then grants the
 * claims, by opening the back ends, in an order that does not depend on the table of features. */
#ifndef MACHINE_CHARDEV_CLAIMS_H
#define MACHINE_CHARDEV_CLAIMS_H

#include "machine/machine.h"

/* Claims are granted in this order, and those of one kind in the order in which they were made.
 * That is also the order of `info chardev`, and of the users of a shared (mux=on) back end. */
typedef enum ClaimKind {
    CLAIM_DEFINITION, /* -chardev, which only defines a back end for the other kinds to name */
    CLAIM_MONITOR,    /* the monitor or QMP */
    CLAIM_DEBUGGER,
    CLAIM_SERIAL_PORT,
    CLAIM_SEMIHOSTING,
    CLAIM_KIND_COUNT
} ClaimKind;

typedef struct ChardevClaim {
    ClaimKind kind;
    const char *description; /* as after -serial; for CLAIM_DEFINITION, as after -chardev */
    const char *label;       /* the back end's name in messages, such as "serial0" */
    const char *origin;      /* put in front of an error, such as "-serial tcp::1234" */
    Chardev **result;        /* set before PHASE_OPEN; NULL for CLAIM_DEFINITION */

    /* Set for a default claim on standard input and output: if an earlier claim has taken them,
     * `description_if_stdio_taken` is opened instead, or nothing if that is NULL. */
    bool yields_stdio;
    const char *description_if_stdio_taken;
} ChardevClaim;

/* Call this in PHASE_CLAIM. It copies the strings. */
void machine_claim_chardev(Machine *machine, ChardevClaim claim);

/* Opens all that has been claimed. The machine calls this between PHASE_CLAIM and PHASE_OPEN. */
bool machine_grant_chardev_claims(Machine *machine, GError **error);

#endif
