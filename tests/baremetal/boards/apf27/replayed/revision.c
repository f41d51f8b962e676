/* After each key, prints the values that differ between the board's revisions. The key 'r' then
 * reboots, and 'q' ends the program. */
#include "runtime.h"

#define UART1_RECEIVE 0x1000A000u
#define UART1_STATUS2 0x1000A098u
#define DATA_READY    (1u << 0)
#define WATCHDOG      0x10002000u

static const uint32_t registers[] = {
    0x1000A094, /* USR1: UART status 1 */
    0x1000A098, /* USR2: UART status 2 */
    0x10027814, /* FMCR: function multiplexing control */
    0x10027818, /* GPCR: global peripheral control */
    0xD8001000, /* ESDCTL0: control of SDRAM bank 0 */
    0xD8001008, /* ESDCTL1: control of SDRAM bank 1 */
};

static volatile uint32_t undefined_count;

static void count_undefined(ExceptionFrame *frame)
{
    (void)frame;
    undefined_count++;
}

static void show(const char *name, uint32_t value)
{
    print(name);
    print_hex(value);
}

static void report(void)
{
    undefined_count = 0;
    __asm__ volatile("mcr p15, 7, r0, c15, c0, 0; mrc p14, 0, r0, c0, c0, 0;"
                     /* the semihosting call SYS_ERRNO, made with hlt */
                     "mov r0, #0x13; .inst 0xe10f0070"
                     :
                     :
                     : "r0", "memory");
    show("id ", CP15_READ(CP15_ID));
    show(" undefined ", undefined_count);
    for (size_t i = 0; i < sizeof registers / sizeof registers[0]; i++) {
        show(" ", read32(registers[i]));
    }
    print("\n");
}

int main(void)
{
    set_handler(VECTOR_UNDEFINED, count_undefined);
    print("ready\n");
    for (;;) {
        while (!(read32(UART1_STATUS2) & DATA_READY)) {
        }
        char key = (char)read32(UART1_RECEIVE);

        report();
        if (key == 'r') {
            write16(WATCHDOG, 0);
        } else if (key == 'q') {
            halt();
        }
    }
}
