/* The console, the checks and exception dispatch of a bare-metal test. */
#include "runtime.h"

#include "paging.h"

#define FAILURES_SHOWN 30

/* Called from start.S. */
void runtime_main(uint32_t loaded_at);
void runtime_exception(ExceptionFrame *frame);

static uint32_t ram_base;
static uint32_t uart;
static uint32_t random_state = 0x2545F491;
static uint32_t checks_passed;
static uint32_t checks_failed;
static ExceptionHandler *volatile handlers[VECTOR_COUNT];
static _Alignas(1024) uint32_t first_megabyte[256];

uint32_t physical(const volatile void *pointer)
{
    return (uint32_t)pointer - SDRAM_BASE + ram_base;
}

bool on_qemu(void)
{
    return ram_base != SDRAM_BASE;
}

void set_random_seed(uint32_t seed)
{
    random_state = seed;
}

uint32_t random_word(void)
{
    random_state ^= random_state << 13;
    random_state ^= random_state >> 17;
    random_state ^= random_state << 5;
    return random_state;
}

void print_char(char character)
{
    while (read32(uart + UART_STATUS) & UART_TX_FULL) {
    }
    write32(uart + UART_TRANSMIT, (uint8_t)character);
}

void print(const char *text)
{
    while (*text) {
        print_char(*text++);
    }
}

void print_hex(uint32_t value)
{
    for (int32_t shift = 28; shift >= 0; shift -= 4) {
        print_char("0123456789abcdef"[(value >> shift) & 15]);
    }
}

void print_decimal(uint32_t value)
{
    if (value >= 10) {
        print_decimal(value / 10);
    }
    print_char('0' + value % 10);
}

bool check_range(uint32_t value, uint32_t low, uint32_t high, const char *text, uint32_t line)
{
    if (value >= low && value <= high) {
        checks_passed++;
        return true;
    }
    if (++checks_failed > FAILURES_SHOWN) {
        return false;
    }
    print("FAILED at line ");
    print_decimal(line);
    print(": ");
    print(text);
    print(" is 0x");
    print_hex(value);
    print(", not 0x");
    print_hex(low);
    if (high != low) {
        print("..0x");
        print_hex(high);
    }
    print("\n");
    return false;
}

bool check_equal(uint32_t value, uint32_t expected, const char *text, uint32_t line)
{
    return check_range(value, expected, expected, text, line);
}

void finish(void)
{
    print("checks: ");
    print_decimal(checks_passed);
    print(" passed, ");
    print_decimal(checks_failed);
    print(" failed\n");
    halt();
}

void set_handler(Vector vector, ExceptionHandler *handler)
{
    handlers[vector] = handler;
}

void runtime_exception(ExceptionFrame *frame)
{
    if (handlers[frame->vector]) {
        handlers[frame->vector](frame);
        return;
    }
    checks_failed++;
    print("FAILED: unexpected exception ");
    print_decimal(frame->vector);
    print(", lr 0x");
    print_hex(frame->lr);
    print(", spsr 0x");
    print_hex(frame->spsr);
    print(", fault address 0x");
    print_hex(CP15_READ(CP15_FAULT_ADDRESS));
    print("\n");
    finish();
}

void runtime_main(uint32_t loaded_at)
{
    ram_base = loaded_at;
    uart = on_qemu() ? ORACLE_CONSOLE_UART : CONSOLE_UART;
    uart_enable(uart);

    first_megabyte[0] = small_page(vector_page, AP_FULL);
    FIRST_LEVEL_TABLE[0] = coarse_table(first_megabyte, 0);
    invalidate_tlb();

    main();
    finish();
}

/* The compiler calls these two for structure copies; volatile stops it from doing so here. */
void *memcpy(void *to, const void *from, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        ((volatile uint8_t *)to)[i] = ((const uint8_t *)from)[i];
    }
    return to;
}

void *memset(void *to, int value, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        ((volatile uint8_t *)to)[i] = (uint8_t)value;
    }
    return to;
}

/* libgcc's division calls this on a zero divisor. */
int raise(int signal);
int raise(int signal)
{
    CHECK_EQUAL(signal, 0);
    finish();
}
