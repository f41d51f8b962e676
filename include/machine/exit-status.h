/* The exit statuses that tell how a guest has failed. docs/usage.md promises them. */
#ifndef MACHINE_EXIT_STATUS_H
#define MACHINE_EXIT_STATUS_H

/* They stay below 125, because shells and `git bisect run` give 125 and above special meanings. */
enum {
    EXIT_STATUS_PANIC = 1, /* as in QEMU */
    EXIT_STATUS_CRASH = 122,
    EXIT_STATUS_WATCHDOG = 123,
    EXIT_STATUS_TIMEOUT = 124, /* as in timeout(1) */
};

#endif
