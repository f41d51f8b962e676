/* A program for the snapshot tests. It moves data to and from the SD card, the NAND flash and
 * Ethernet (in loopback), a little at a time and under timer interrupts, so that a snapshot is
 * likely to catch a transfer half done. Each round reads back what the previous one stored. Of its
 * output, only the line "timing" depends on when the interrupts came. */
#include "imx27.h"
#include "runtime.h"

#define ROUNDS 8
#define WORDS  512 /* four blocks of the SD card, or one NAND page */

#define SDHC        0x10014000u /* the SD host controller */
#define SDHC_BUFFER (SDHC + 0x38)
#define DMA         0x10001000u
#define DMA_CHANNEL (DMA + 0x80)
#define NFC_BUFFER  0xD8000000u
#define NFC         0xD8000E00u /* the NAND flash controller */
#define FEC         0x1002B000u /* the Ethernet controller */

#define GPT1_INTERRUPT 26
#define GPT2_INTERRUPT 25

#define FRAME_PIECES 4
#define PIECE_WORDS  64

typedef struct Descriptor {
    uint32_t flags_and_length;
    uint32_t buffer;
} Descriptor;

static uint32_t data[WORDS];
static volatile uint32_t received[WORDS] __attribute__((aligned(16)));
static volatile Descriptor rx_ring[2] __attribute__((aligned(16)));
static volatile Descriptor tx_ring[FRAME_PIECES] __attribute__((aligned(16)));
static volatile uint32_t timing;
static uint32_t digest;

static __attribute__((target("thumb"), noinline)) uint32_t mix(uint32_t sum, uint32_t word)
{
    return (sum << 5 | sum >> 27) * 0x01000193u + word;
}

static void tick(ExceptionFrame *frame)
{
    write32((frame->vector == VECTOR_IRQ ? GPT1 : GPT2) + TSTAT, 1);
    timing = mix(mix(timing, frame->resume), frame->spsr);
}

static void start_timer(uint32_t base, uint32_t interrupt, uint32_t ticks)
{
    write32(base + TCMP, ticks);
    write32(base + TCTL, TCTL_TEN | TCTL_PERCLK | TCTL_COMP_EN);
    write32(AITC_INTENNUM, interrupt);
}

static void make_data(uint32_t round)
{
    for (uint32_t i = 0; i < WORDS; i++) {
        data[i] = mix(round + 1, i * 0x9E3779B9u);
    }
    data[0] = data[1] = UINT32_MAX; /* the broadcast address, when this is sent as a frame */
}

static void check_received(uint32_t words)
{
    uint32_t wrong = 0;

    for (uint32_t i = 0; i < words; i++) {
        wrong += received[i] != data[i];
        digest = mix(digest, received[i]);
        received[i] = 0;
    }
    CHECK_EQUAL(wrong, 0);
}

/* ---- The card ---- */

static void send_command(uint32_t command, uint32_t argument, uint32_t control)
{
    write32(SDHC + 0x28, command);
    write32(SDHC + 0x2C, argument);
    write32(SDHC + 0x0C, control);
}

static void select_card(void)
{
    write32(SDHC, 2);
    send_command(55, 0, 1);
    send_command(41, 0x00FF8000, 3);
    send_command(2, 0, 2);
    send_command(3, 0, 1);
    send_command(7, 1u << 16, 1);
    write32(SDHC + 0x18, 512);
    write32(SDHC + 0x1C, sizeof(data) / 512);
}

static void write_card(uint32_t round)
{
    send_command(25, round * sizeof(data), 0x19);
    for (uint32_t i = 0; i < WORDS; i++) {
        write32(SDHC_BUFFER, data[i]);
    }
    send_command(12, 0, 1);
}

/* The CPU reads the first 200 words, and DMA reads the rest in two transfers. */
static void read_card(uint32_t round)
{
    send_command(18, round * sizeof(data), 0x09);
    for (uint32_t i = 0; i < 200; i++) {
        received[i] = read32(SDHC_BUFFER);
    }
    write32(DMA, 1);
    for (uint32_t i = 200; i < WORDS; i += 156) {
        write32(DMA_CHANNEL + 0x0C, 0);
        write32(DMA_CHANNEL + 0x00, SDHC_BUFFER);
        write32(DMA_CHANNEL + 0x04, physical(&received[i]));
        write32(DMA_CHANNEL + 0x08, 156 * 4);
        write32(DMA_CHANNEL + 0x10, 6);
        write32(DMA_CHANNEL + 0x0C, 0x809);
    }
    send_command(12, 0, 1);
}

/* ---- NAND ---- */

static void operate_nand(uint32_t offset, uint32_t value, uint16_t operation)
{
    write16(NFC + offset, (uint16_t)value);
    write16(NFC + 0x1C, operation);
}

static void address_page(uint32_t command, uint32_t page)
{
    operate_nand(0x08, command, 1);
    for (uint32_t cycle = 0; cycle < 5; cycle++) {
        operate_nand(0x06, cycle == 2 ? page : cycle == 3, 2);
    }
}

static void program_page(uint32_t page)
{
    write16(NFC + 0x16, 0xFFFF);
    write16(NFC + 0x12, 4);
    address_page(0x80, page);
    for (uint32_t i = 0; i < WORDS; i++) {
        write32(NFC_BUFFER + 4 * i, data[i]);
        if (i % 128 == 127) {
            operate_nand(0x04, i / 128, 4);
        }
    }
    operate_nand(0x08, 0x10, 1);
}

static void read_page(uint32_t page)
{
    address_page(0x00, page);
    operate_nand(0x08, 0x30, 1);
    for (uint32_t i = 0; i < WORDS; i++) {
        if (i % 128 == 0) {
            operate_nand(0x04, i / 128, 8);
        }
        received[i] = read32(NFC_BUFFER + 4 * i);
    }
}

/* ---- Ethernet ---- */

static void start_ethernet(void)
{
    write32(FEC + 0x180, physical(rx_ring));
    write32(FEC + 0x184, physical(tx_ring));
    write32(FEC + 0x188, 1024);
    write32(FEC + 0x084, 0x05EE0005);
    write32(FEC + 0x024, 2);
}

/* The controller gathers the frame piece by piece, and scatters it over two buffers. */
static void loop_frame_back(void)
{
    rx_ring[0] = (Descriptor){0x8000u << 16, physical(received)};
    rx_ring[1] = (Descriptor){0xA000u << 16, physical(received + 256)};
    write32(FEC + 0x010, 0);
    for (uint32_t i = 0; i < FRAME_PIECES; i++) {
        uint32_t flags = i == FRAME_PIECES - 1 ? 0xAC00 : 0x8000;

        for (uint32_t word = 0; word < PIECE_WORDS; word++) {
            digest = mix(digest, data[i * PIECE_WORDS + word]);
        }
        tx_ring[i] = (Descriptor){flags << 16 | 4 * PIECE_WORDS, physical(data + i * PIECE_WORDS)};
        write32(FEC + 0x014, 0);
    }
}

static void run_round(uint32_t round)
{
    if (round > 0) {
        read_card(round - 1);
        check_received(WORDS);
        read_page(round - 1);
        check_received(WORDS);
    }
    make_data(round);
    write_card(round);
    program_page(round);
    loop_frame_back();
    check_received(FRAME_PIECES * PIECE_WORDS);
    __asm__ volatile("mcr p15, 0, r0, c7, c0, 4" ::: "memory"); /* wait for an interrupt */
    print("data ");
    print_hex(digest);
    print("\n");
}

int main(void)
{
    set_handler(VECTOR_IRQ, tick);
    set_handler(VECTOR_FIQ, tick);
    write32(CCM_PCCR0, PCCR0_GPT(1) | PCCR0_GPT(2));
    write32(AITC_INTTYPEL, 1u << GPT2_INTERRUPT);
    start_timer(GPT1, GPT1_INTERRUPT, 199);
    start_timer(GPT2, GPT2_INTERRUPT, 599); /* every third time, both are due at once */
    __asm__ volatile("msr cpsr_c, %0" : : "i"(MODE_SVC) : "memory");
    select_card();
    start_ethernet();
    for (uint32_t round = 0; round < ROUNDS; round++) {
        run_round(round);
    }
    print("timing ");
    print_hex(timing);
    print("\n");
    return 0;
}
