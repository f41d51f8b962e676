/* Signal handlers. They exit cleanly where that is possible, and always restore the terminal. The
 * state is global because a handler has no argument to carry it. */
#include "host/signals.h"

#include <errno.h>
#include <glib-unix.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/common_interface_defs.h>
#endif

#include "host/terminal.h"

/* If an orderly exit takes longer than this, SIGALRM ends the process. */
#define EXIT_DEADLINE_SECONDS 5

typedef void Handler(int number, siginfo_t *info, void *context);

static struct {
    MainLoop *loop;
    void (*continued)(void *opaque);
    void *opaque;
    int wake_fd;
    guint wake_watch;
    atomic_int exit_signal;
    atomic_bool was_continued;
    struct sigaction inherited[NSIG];
} signals;

static void set_handler(int number, Handler *handler)
{
    struct sigaction action = {.sa_sigaction = handler,
                               .sa_flags = SA_SIGINFO | SA_RESTART | SA_ONSTACK | SA_NODEFER};

    sigaction(number, &action, NULL);
}

static void wake_main_loop(void)
{
    int saved_errno = errno;

    eventfd_write(signals.wake_fd, 1);
    errno = saved_errno;
}

static void on_exit_signal(int number, siginfo_t *info G_GNUC_UNUSED, void *context G_GNUC_UNUSED)
{
    if (atomic_exchange(&signals.exit_signal, number) == 0) {
        alarm(EXIT_DEADLINE_SECONDS);
    }
    wake_main_loop();
}

static void on_continue(int number G_GNUC_UNUSED, siginfo_t *info G_GNUC_UNUSED,
                        void *context G_GNUC_UNUSED)
{
    signals.was_continued = true;
    wake_main_loop();
}

static void on_stop(int number, siginfo_t *info, void *context)
{
    int saved_errno = errno;

    terminal_restore();
    sigaction(number, &signals.inherited[number], NULL);
    raise(number); /* returns when we are continued, or at once if no shell could continue us */
    set_handler(number, on_stop);
    on_continue(number, info, context);
    errno = saved_errno;
}

static bool is_fault(int number)
{
    return number == SIGSEGV || number == SIGBUS || number == SIGILL || number == SIGFPE;
}

static void on_fatal_signal(int number, siginfo_t *info, void *context G_GNUC_UNUSED)
{
    terminal_restore();
    sigaction(number, &signals.inherited[number], NULL);
    /* After a real fault, returning runs the faulting instruction again, so a debugger or sanitizer
     * sees where it happened. Any other signal has to be raised again. */
    if (!is_fault(number) || info->si_code <= 0) {
        raise(number);
    }
}

static Handler *choose_handler(int number, const struct sigaction *inherited)
{
    bool is_default = inherited->sa_handler == SIG_DFL;

    switch (number) {
    case SIGINT:
    case SIGTERM:
        return on_exit_signal;
    case SIGHUP:
        return is_default ? on_exit_signal
                          : NULL; /* an ignored SIGHUP, as under nohup, stays ignored */
    case SIGCONT:
        return on_continue;
    case SIGTSTP:
    case SIGTTIN:
    case SIGTTOU:
        return is_default ? on_stop : NULL;
    case SIGKILL:
    case SIGSTOP:
    case SIGCHLD:
    case SIGURG:
    case SIGWINCH:
        return NULL;
    default:
        return is_default || is_fault(number) ? on_fatal_signal : NULL;
    }
}

static gboolean handle_in_main_loop(int fd, GIOCondition condition G_GNUC_UNUSED,
                                    void *opaque G_GNUC_UNUSED)
{
    eventfd_t count = 0;

    eventfd_read(fd, &count);
    if (atomic_exchange(&signals.was_continued, false)) {
        signals.continued(signals.opaque);
    }
    if (signals.exit_signal) {
        g_autofree char *message = g_strdup_printf("terminating on signal %d", signals.exit_signal);
        main_loop_request_exit(signals.loop, EXIT_CAUSE_SIGNAL, message);
    }
    return G_SOURCE_CONTINUE;
}

/* Ignore SIGXFSZ, so that a write beyond `ulimit -f` fails with EFBIG instead of killing the
 * process. This runs before main(), because some options write their files as soon as they are
 * parsed. */
__attribute__((constructor)) static void survive_file_size_limit(void)
{
    signal(SIGXFSZ, SIG_IGN);
}

void signals_install(MainLoop *loop, void (*continued)(void *opaque), void *opaque)
{
    signals.loop = loop;
    signals.continued = continued;
    signals.opaque = opaque;
    signals.wake_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    signals.wake_watch = g_unix_fd_add(signals.wake_fd, G_IO_IN, handle_in_main_loop, NULL);

    signal(SIGPIPE, SIG_IGN); /* the write then fails with EPIPE */

    for (int number = 1; number < NSIG; number++) {
        if (sigaction(number, NULL, &signals.inherited[number]) == 0) {
            Handler *handler = choose_handler(number, &signals.inherited[number]);
            if (handler) {
                set_handler(number, handler);
            }
        }
    }
    atexit(terminal_restore);
#ifdef __SANITIZE_ADDRESS__
    __sanitizer_set_death_callback(terminal_restore);
#endif
}

void signals_detach(void)
{
    g_clear_handle_id(&signals.wake_watch, g_source_remove);
}
