/* The MMU lesson: give memory a second address, map it on demand, and catch a write. */
#include "console.h"
#include "imx27.h"

/* The translation table has an entry for each of the 4,096 MiB that an address can reach. The entry
 * of a "section" holds the top 12 bits of a physical address, and these flags. 0 means unmapped. */
#define SECTION       0x12u
#define READ_ONLY     (0u << 10) /* given CONTROL_SYSTEM, and in the privileged modes */
#define READ_WRITE    (3u << 10)
#define SECTION_SHIFT 20

#define CONTROL_MMU    (1u << 0)
#define CONTROL_SYSTEM (1u << 8)

/* Every entry here is in domain 0, and a "client" of a domain must obey the permissions. */
#define CLIENT_OF_DOMAIN_0 1u

/* The low bits of the fault status register. */
#define FAULT_KIND        0xFu
#define FAULT_TRANSLATION 0x5u
#define FAULT_PERMISSION  0xDu

/* Physical memory that the program does not occupy, and virtual addresses that we make up. */
#define SPARE_RAM 0xA0100000u
#define MORE_RAM  0xA0200000u
#define ALIAS     0x40000000u
#define ON_DEMAND 0x50000000u

#define WORD_AT(address) (*(volatile uint32_t *)(address))

void abort_entry(void); /* in mmu-entry.S, which calls handle_abort() */
void handle_abort(void);

/* The MMU reads the table by itself, and wants it on a 16 KiB boundary. */
static _Alignas(16384) volatile uint32_t table[4096];

static void map(uint32_t address, uint32_t physical, uint32_t permission)
{
    table[address >> SECTION_SHIFT] = physical | permission | SECTION;

    /* The TLB remembers translations, and does not notice that the table has changed. Empty it. */
    __asm__ volatile("mcr p15, 0, %0, c8, c7, 0" : : "r"(0) : "memory");
}

/* The MMU's registers are in coprocessor 15: mcr writes one, and mrc reads one. */
static void enable_mmu(void)
{
    uint32_t control;

    __asm__ volatile("mcr p15, 0, %0, c2, c0, 0" : : "r"(table));
    __asm__ volatile("mcr p15, 0, %0, c3, c0, 0" : : "r"(CLIENT_OF_DOMAIN_0));
    __asm__ volatile("mrc p15, 0, %0, c1, c0, 0" : "=r"(control));
    control |= CONTROL_MMU | CONTROL_SYSTEM;
    __asm__ volatile("mcr p15, 0, %0, c1, c0, 0" : : "r"(control) : "memory");
}

static void show(const char *text, uint32_t value)
{
    put_text(text);
    put_hex(value);
    put_char('\n');
}

/* Remove the cause of the fault. The instruction then runs again, and never knows. */
void handle_abort(void)
{
    uint32_t status;
    uint32_t address;

    __asm__ volatile("mrc p15, 0, %0, c5, c0, 0" : "=r"(status));
    __asm__ volatile("mrc p15, 0, %0, c6, c0, 0" : "=r"(address));

    if ((status & FAULT_KIND) == FAULT_TRANSLATION) {
        show("  translation fault at ", address);
        map(address, MORE_RAM, READ_ONLY);
    } else if ((status & FAULT_KIND) == FAULT_PERMISSION) {
        show("  permission fault at ", address);
        map(address, MORE_RAM, READ_WRITE);
    } else {
        show("  unexpected fault, with status ", status);
        for (;;) {
        }
    }
}

int main(void)
{
    console_init();
    DATA_ABORT_POINTER = (uintptr_t)abort_entry;
    WORD_AT(MORE_RAM + 8) = 0x22222222;

    /* Once the MMU is on, every address is virtual, even the PC. So what is in use must stay put.
     */
    map(0xA0000000, 0xA0000000, READ_WRITE); /* this program, its table and its stacks */
    map(0x10000000, 0x10000000, READ_WRITE); /* the devices */
    map(0x00000000, 0x00000000, READ_ONLY);  /* the exception vectors */
    map(0xFFF00000, 0xFFF00000, READ_ONLY);  /* the pointers that they jump through */
    enable_mmu();

    put_text("1. Two addresses for one word\n");
    map(SPARE_RAM, SPARE_RAM, READ_WRITE);
    map(ALIAS, SPARE_RAM, READ_WRITE);
    WORD_AT(SPARE_RAM) = 0x11111111;
    show("  read ", WORD_AT(ALIAS));

    put_text("2. Reading what is not mapped\n");
    show("  read ", WORD_AT(ON_DEMAND + 8));

    put_text("3. Writing what is read-only\n");
    WORD_AT(ON_DEMAND + 8) = 0x33333333;
    show("  read ", WORD_AT(ON_DEMAND + 8));
    return 0;
}
