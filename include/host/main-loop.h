/* The main thread's event loop, on GLib's default context. Every call needs the device lock, which
 * the loop releases only while it polls. */
#ifndef HOST_MAIN_LOOP_H
#define HOST_MAIN_LOOP_H

#include <glib.h>
#include <stdbool.h>

typedef enum ExitCause {
    EXIT_CAUSE_GUEST, /* it halted for good, or reset under -no-reboot */
    EXIT_CAUSE_USER,  /* Ctrl-A x or a signal */
    EXIT_CAUSE_ERROR,
} ExitCause;

typedef struct MainLoop MainLoop;

MainLoop *main_loop_new(void);
void main_loop_free(MainLoop *loop);

/* Handle events until an exit is requested. */
void main_loop_run(MainLoop *loop);

/* Either thread may call this. `message`, which may be NULL, is for stderr. */
void main_loop_request_exit(MainLoop *loop, ExitCause cause, const char *message);

/* Go on handling events until `done` holds. That may take any time after the guest has ended the
 * run, but only a moment once the user wants out. */
void main_loop_finish(MainLoop *loop, bool (*done)(const void *opaque), const void *opaque);

/* Print the message of the request that counts, and return the process's exit status. */
int main_loop_report_exit(const MainLoop *loop);

#endif
