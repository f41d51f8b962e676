/* Raw mode for the terminal on standard input. */
#include "host/terminal.h"

#include <fcntl.h>
#include <limits.h>
#include <stdatomic.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

/* Global, because signal handlers need them. */
static struct termios original_modes;
static atomic_bool must_restore;
static atomic_bool is_raw;

static bool in_background(void)
{
    pid_t foreground = tcgetpgrp(STDIN_FILENO); /* fails where there is no job control */

    return foreground > 0 && foreground != getpgrp();
}

static void enter_raw_mode(TerminalStyle style)
{
    struct termios raw = original_modes;

    cfmakeraw(&raw);
    raw.c_oflag = original_modes.c_oflag; /* a bare "\n" still starts a line, as in QEMU */
    raw.c_lflag |= style == TERMINAL_RAW_WITH_SIGNALS ? ISIG : 0;
    must_restore = true;
    is_raw = true;
    tcsetattr(STDIN_FILENO, TCSANOW, &raw);
}

bool terminal_claim(TerminalStyle style)
{
    if (in_background()) {
        return false;
    }
    if (style != TERMINAL_UNCHANGED && !is_raw &&
        (must_restore || tcgetattr(STDIN_FILENO, &original_modes) == 0)) {
        enter_raw_mode(style);
    }
    return true;
}

void terminal_restore(void)
{
    if (must_restore && !in_background()) {
        tcsetattr(STDIN_FILENO, TCSANOW, &original_modes);
    }
    must_restore = false;
    is_raw = false;
}

void terminal_mark_stale(void)
{
    is_raw = false;
}

int terminal_reopen(int fd, int access_mode)
{
    char path[PATH_MAX] = "";
    unsigned number = 0;

    /* Opening the master side of a pseudo-terminal again would create another one. */
    if (ttyname_r(fd, path, sizeof path) != 0 || ioctl(fd, TIOCGPTN, &number) == 0) {
        return -1;
    }
    return open(path, access_mode | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
}

void terminal_reserve_standard_streams(void)
{
    int fd = 0;

    do {
        fd = open("/dev/null", O_RDWR);
    } while (fd >= 0 && fd <= STDERR_FILENO);
    if (fd >= 0) {
        close(fd);
    }
}
