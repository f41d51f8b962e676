/* The main thread's event loop, on GLib's default context. Every call needs the device lock, which
 * the loop releases only while it polls. */
#ifndef HOST_MAIN_LOOP_H
#define HOST_MAIN_LOOP_H

#include <glib.h>
#include <stdbool.h>

typedef enum ExitCause {
    EXIT_CAUSE_GUEST, /* it halted permanently, or reset under -no-reboot */
    EXIT_CAUSE_USER,  /* Ctrl-A x, `quit` or the like */
    EXIT_CAUSE_SIGNAL,
    EXIT_CAUSE_TIMEOUT,
    EXIT_CAUSE_ERROR,
} ExitCause;

typedef struct MainLoop MainLoop;

MainLoop *main_loop_new(void);
void main_loop_free(MainLoop *loop);

/* Handle one round of events. Once an exit has been requested, this does nothing and returns false.
 * It also returns false if `may_wait` is false and there was no event. */
bool main_loop_turn(MainLoop *loop, bool may_wait);

/* Ask the loop to end. `message`, which may be NULL, is printed to stderr at exit. May be called
 * from either thread. */
void main_loop_request_exit(MainLoop *loop, ExitCause cause, const char *message);

/* Make the exit status a failure, however the run ends. The caller prints the reason. */
void main_loop_fail(MainLoop *loop);

/* At exit, keep handling events until `done` returns true. If the guest ended the run, there is no
 * time limit. For any other cause, this gives up after a grace period of one second. */
void main_loop_finish(MainLoop *loop, bool (*done)(const void *opaque), const void *opaque);

/* Start that grace period now. */
void main_loop_start_grace_period(MainLoop *loop);

bool main_loop_is_exiting(const MainLoop *loop);

/* Has something other than the guest requested the exit? After the guest's own request, the
 * emulator waits until its output has been read, and the user may still quit during that wait. */
bool main_loop_is_quitting(const MainLoop *loop);

/* The cause of the exit request that is in force. */
ExitCause main_loop_exit_cause(const MainLoop *loop);

/* Print the message of that request, and return the process's exit status. */
int main_loop_report_exit(const MainLoop *loop, int guest_status);

#endif
