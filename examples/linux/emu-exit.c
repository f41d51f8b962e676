/* emu-exit [STATUS]: from inside the guest, end the emulator with that exit status. */
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <termios.h>
#include <unistd.h>

#define SYS_EXIT_EXTENDED 0x20
#define APPLICATION_EXIT  0x20026
#define MAX_STATUS        255

static void explain_refusal(int number)
{
    static const char text[] = "emu-exit: start emu-arm with -semihosting-config userspace=on\n";

    (void)number;
    _exit(write(STDERR_FILENO, text, sizeof text - 1) < 0 ? 2 : 1);
}

/* Of the two semihosting instructions, `hlt #0xf000` is the safe one: if nobody serves it, it is
 * undefined, whereas Linux would take `svc` for a system call. ARMv5's assembler has no name for
 * it.
 */
static void exit_emulator(uint32_t status)
{
    const uint32_t arguments[] = {APPLICATION_EXIT, status};
    register uint32_t operation __asm__("r0") = SYS_EXIT_EXTENDED;
    register const uint32_t *pointer __asm__("r1") = arguments;

    __asm__ volatile(".inst 0xe10f0070" : "+r"(operation) : "r"(pointer) : "memory");
}

int main(int argc, char **argv)
{
    const char *text = argc > 1 ? argv[1] : "0";
    char *end = NULL;
    long status = strtol(text, &end, 10);

    if (argc > 2 || end == text || *end || status < 0 || status > MAX_STATUS) {
        fprintf(stderr, "usage: emu-exit [STATUS], from 0 to %d\n", MAX_STATUS);
        return 2;
    }
    /* The run ends at once, so first let the disks and the terminal catch up. */
    sync();
    tcdrain(STDOUT_FILENO);
    tcdrain(STDERR_FILENO);
    signal(SIGILL, explain_refusal);
    exit_emulator((uint32_t)status);
    return 1;
}
