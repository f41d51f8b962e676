/* The main thread's event loop, on GLib's default context. Every call needs the device lock, which
 * the loop releases only while it polls. */
#ifndef HOST_MAIN_LOOP_H
#define HOST_MAIN_LOOP_H

#include <glib.h>
#include <stdbool.h>

typedef enum ExitCause {
    EXIT_CAUSE_GUEST, /* it halted for good, or reset under -no-reboot */
    EXIT_CAUSE_USER,  /* Ctrl-A x, `quit` or the like */
    EXIT_CAUSE_SIGNAL,
    EXIT_CAUSE_TIMEOUT,
    EXIT_CAUSE_ERROR,
} ExitCause;

typedef struct MainLoop MainLoop;

MainLoop *main_loop_new(void);
void main_loop_free(MainLoop *loop);

/* Handle one round of events. Returns false, having done nothing, once an exit has been requested;
 * also if there were none and it may not wait. */
bool main_loop_turn(MainLoop *loop, bool may_wait);

/* Either thread may call this. `message`, which may be NULL, is for stderr. */
void main_loop_request_exit(MainLoop *loop, ExitCause cause, const char *message);

/* Make the exit status a failure, however the run has ended. The caller has said why. */
void main_loop_fail(MainLoop *loop);

/* Go on handling events until `done` holds. That may take any time after the guest has ended the
 * run, but only a moment once the user wants out. */
void main_loop_finish(MainLoop *loop, bool (*done)(const void *opaque), const void *opaque);

/* From now on main_loop_finish() has only that moment. */
void main_loop_limit_patience(MainLoop *loop);

bool main_loop_is_exiting(const MainLoop *loop);

/* It is exiting, and not at the guest's wish. A guest's exit may still wait for any time until its
 * output has been read, and can be overtaken meanwhile. */
bool main_loop_is_quitting(const MainLoop *loop);

/* Of the request that counts. */
ExitCause main_loop_exit_cause(const MainLoop *loop);

/* Print that request's message, and return the process's exit status. */
int main_loop_report_exit(const MainLoop *loop, int guest_status);

#endif
