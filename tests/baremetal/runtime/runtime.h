/* What a bare-metal test can call. main() starts in supervisor mode with interrupts masked and the
 * MMU on: the vectors are at 0, and from 1 MiB up every address maps to itself. */
#ifndef RUNTIME_H
#define RUNTIME_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "arm926.h"
#include "board.h"

int main(void);

/* Print the count of checks and halt, as returning from main() does. */
_Noreturn void finish(void);

/* Mask interrupts and branch to self, which makes the emulator exit. */
_Noreturn void halt(void);

/* Output goes to the board's console. */
void print_char(char character);
void print(const char *text);
void print_hex(uint32_t value);
void print_decimal(uint32_t value);

#define CHECK(condition)              check_range(!!(condition), 1, 1, #condition, __LINE__)
#define CHECK_EQUAL(value, expected)  check_equal(value, expected, #value, __LINE__)
#define CHECK_RANGE(value, low, high) check_range(value, low, high, #value, __LINE__)

bool check_equal(uint32_t value, uint32_t expected, const char *text, uint32_t line);
bool check_range(uint32_t value, uint32_t low, uint32_t high, const char *text, uint32_t line);

typedef enum Vector {
    VECTOR_RESET,
    VECTOR_UNDEFINED,
    VECTOR_SVC,
    VECTOR_PREFETCH_ABORT,
    VECTOR_DATA_ABORT,
    VECTOR_RESERVED,
    VECTOR_IRQ,
    VECTOR_FIQ,
    VECTOR_COUNT
} Vector;

/* A handler may change r, resume and spsr. */
typedef struct ExceptionFrame {
    uint32_t r[13];
    uint32_t lr; /* as the CPU set it */
    uint32_t vector;
    uint32_t resume; /* the return address: the aborted instruction, or else the next one to run */
    uint32_t spsr;
    uint32_t cpsr; /* on entry to the handler */
} ExceptionFrame;

typedef void ExceptionHandler(ExceptionFrame *frame);

/* An exception without a handler fails the test. */
void set_handler(Vector vector, ExceptionHandler *handler);

/* The exception vectors: eight instructions that jump through the eight words after them. */
extern uint32_t vector_page[1024];

#define FIRST_LEVEL_TABLE ((volatile uint32_t *)(SDRAM_BASE + 0x4000))

/* The physical address of something in SDRAM, for page tables and DMA. */
uint32_t physical(const volatile void *pointer);

/* Whether the program is running on QEMU, where the tests run it to check their own
 * expectations. */
bool on_qemu(void);

/* Each program sees the same sequence, unless it sets another seed (not zero). */
void set_random_seed(uint32_t seed);
uint32_t random_word(void);

void *memcpy(void *to, const void *from, size_t length);
void *memset(void *to, int value, size_t length);

static inline uint32_t read32(uint32_t address)
{
    return *(volatile uint32_t *)address;
}

static inline uint16_t read16(uint32_t address)
{
    return *(volatile uint16_t *)address;
}

static inline uint8_t read8(uint32_t address)
{
    return *(volatile uint8_t *)address;
}

static inline void write32(uint32_t address, uint32_t value)
{
    *(volatile uint32_t *)address = value;
}

static inline void write16(uint32_t address, uint16_t value)
{
    *(volatile uint16_t *)address = value;
}

static inline void write8(uint32_t address, uint8_t value)
{
    *(volatile uint8_t *)address = value;
}

#endif
