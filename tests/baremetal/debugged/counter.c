/* A program for the debugger tests. It has ARM and Thumb functions, variables to watch, and a loop
 * to interrupt. */
#include "runtime.h"

volatile uint32_t total;
volatile uint32_t step = 3;
volatile uint32_t laps;
volatile bool keep_going = true;
volatile uint32_t block[4];

__attribute__((noipa)) static void add_in_arm(uint32_t amount)
{
    total += amount;
}

__attribute__((noipa, target("thumb"))) static void add_in_thumb(uint32_t amount)
{
    total += amount * step;
}

__attribute__((noipa)) static void fill_block(void)
{
    __asm__ volatile("mov r0, #5; mov r1, #6; mov r2, #7; mov r3, #8; stm %0, {r0-r3}"
                     :
                     : "r"(block)
                     : "r0", "r1", "r2", "r3", "memory");
}

int main(void)
{
    for (uint32_t i = 1; i <= 3; i++) {
        add_in_arm(i);
        add_in_thumb(10 * i);
    }
    fill_block();
    print("spinning\n");
    while (keep_going) {
        laps++;
    }
    print("total ");
    print_decimal(total);
    print("\n");
    halt();
}
