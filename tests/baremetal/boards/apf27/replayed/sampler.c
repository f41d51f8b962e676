/* A program for the replay tests. It reads one-letter commands, and answers each with a line that
 * depends on exactly when the letter arrived. So any difference in a replay shows in the output. */
#include "imx27.h"
#include "interrupts.h"

#define RTC_SECONDS 0x10007004u
#define PORT_F_PINS 0x10015524u
#define BUTTON      (1u << 13)
#define NFC_BUFFER  0xD8000000u
#define NFC_ADDRESS 0xD8000E06u
#define NFC_COMMAND 0xD8000E08u
#define NFC_OPERATE 0xD8000E1Cu
#define SYS_TIME    0x11

static volatile uint32_t laps;
static volatile uint32_t ticks;
static volatile uint32_t mixture; /* a hash of where each interrupt was taken */

static void tick(ExceptionFrame *frame)
{
    ticks++;
    mixture = mixture * 31 + frame->resume + laps;
    start_alarm();
}

static char receive(bool sleeps)
{
    while (read32(UART1 + UTS) & UTS_RXEMPTY) {
        for (uint32_t i = 0; i < 200; i++) {
            laps++;
        }
        if (sleeps) {
            __asm__ volatile("mcr p15, 0, %0, c7, c0, 4" : : "r"(0));
        }
    }
    return (char)read32(UART1 + URXD);
}

static void operate_nand(uint32_t latch, uint16_t value, uint16_t operation)
{
    write16(latch, value);
    write16(NFC_OPERATE, operation);
    while (!(read16(NFC_OPERATE) & 0x8000)) {
    }
}

static uint32_t read_nand(void)
{
    operate_nand(NFC_COMMAND, 0x00, 1);
    for (uint32_t i = 0; i < 5; i++) {
        operate_nand(NFC_ADDRESS, 0, 2);
    }
    operate_nand(NFC_COMMAND, 0x30, 1);
    operate_nand(NFC_ADDRESS, 0, 8);
    return read32(NFC_BUFFER);
}

static uint32_t ask_host_for_time(void)
{
    register uint32_t r0 __asm__("r0") = SYS_TIME;

    __asm__ volatile("svc 0x123456" : "+r"(r0) : : "memory");
    return r0;
}

static uint32_t obey(char letter)
{
    switch (letter) {
    case 'b':
        return read32(PORT_F_PINS) & BUTTON;
    case 'd':
        return read32(RTC_SECONDS);
    case 'n':
        return read_nand();
    case 't':
        return ask_host_for_time();
    case 'r':
        write16(WATCHDOG_WCR, 0);
        halt();
    default:
        return 0;
    }
}

int main(void)
{
    set_handler(VECTOR_IRQ, tick);
    write32(CCM_PCCR0, read32(CCM_PCCR0) | PCCR0_GPT(1));
    start_alarm();
    __asm__ volatile("msr cpsr_c, #0x53"); /* supervisor mode, with IRQs enabled */
    print("ready\n");
    for (char letter = 0; (letter = receive(letter == 's')) != 'q';) {
        const uint32_t values[] = {obey(letter), laps, ticks, mixture};

        print_char(letter);
        for (size_t i = 0; i < 4; i++) {
            print(" ");
            print_hex(values[i]);
        }
        print("\n");
    }
    CHECK(ticks > 0);
    return 0;
}
