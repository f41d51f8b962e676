/* The guest side of the differential tests. It runs each generated case, and prints a digest (a
 * hash) of all that the case did: the registers at every exception and at the end, and the memory
 * that the case could reach. Two emulators agree if they print the same digests. */
#include "interrupts.h"
#include "paging.h"

#define CODE_ADDRESS 0x60000000u
#define CODE_ALIAS   0x08300000u /* the code is mapped again this much higher */
#define CODE_TABLES  16
#define DATA_ADDRESS 0x40000000u
#define DATA_PAGES   12
#define PAGE_SIZE    4096u
#define LAZY_PAGE    3 /* unmapped as a run starts; the first fault maps it */
#define STACK_PAGE   5
#define GUARDED_PAGE 9  /* user mode may only read it */
#define MISSING_PAGE 10 /* never mapped */
#define WINDOW_WORDS 64 /* cases access only this many words on each side of a page boundary */

#define PSR_DEFINED 0xF80000FFu
#define SVC_EXIT    0xFF

/* Each case runs with two sets of inputs, three times each: when newly translated, again once its
 * blocks are chained, and at the code's second address. */
#define RUNS            6
#define FIRST_ALIAS_RUN 4

typedef struct Case {
    uint32_t entry;
    uint32_t cpsr;
    uint32_t anchor_register;
    uint32_t seed;
} Case;

typedef struct Batch {
    uint32_t code_pages;
    uint32_t traced_case;
    uint32_t interrupted;
    uint32_t count;
    Case cases[];
} Batch;

typedef struct Banks {
    uint32_t user[2]; /* sp, lr */
    uint32_t irq[2];
    uint32_t irq_spsr;
    uint32_t fiq[7]; /* r8 to lr */
    uint32_t fiq_spsr;
} Banks;

/* In driver.S. */
extern const Batch batch;
extern const uint8_t case_code[];
void save_banks(Banks *banks);
void load_banks(const Banks *banks);

static const uint32_t window_pages[] = {1, LAZY_PAGE, STACK_PAGE, GUARDED_PAGE, MISSING_PAGE + 1};
static const uint32_t edge_values[16] = {
    0,      1,      2,          31,         32,         33,         0xFF,       0x7FFF,
    0x8000, 0xFFFF, 0x40000000, 0x7FFFFFFF, 0x80000000, 0x80008000, 0xFFFF0000, 0xFFFFFFFF,
};

static _Alignas(1024) uint32_t code_tables[CODE_TABLES * 256];
static _Alignas(1024) volatile uint32_t data_table[256];
static _Alignas(4096) uint32_t data_frames[DATA_PAGES][PAGE_SIZE / 4];

static ExceptionFrame driver_frame;
static ExceptionFrame case_frame;
static uint32_t digest;
static uint32_t runs_started;
static uint32_t runs_finished;
static volatile uint32_t interrupts;
static bool tracing;

static uint32_t random_value(void)
{
    uint32_t word = random_word();
    return word & 0x300 ? random_word() : edge_values[word & 15];
}

static void trace(const char *name, uint32_t index, uint32_t value)
{
    print("trace ");
    print(name);
    print(" ");
    print_hex(index);
    print(" ");
    print_hex(value);
    print("\n");
}

/* Mixes a value into the digest. Each step is invertible, so one wrong value always changes the
 * result. */
static inline void record(const char *name, uint32_t index, uint32_t value)
{
    digest = ((digest << 5 | digest >> 27) ^ value) * 0x9E3779B1u;
    if (tracing) {
        trace(name, index, value);
    }
}

/* The physical page behind a data page. These are in reverse order, so that an emulator which
 * misses a page boundary accesses the wrong data. */
static uint32_t *frame_of(uint32_t page)
{
    return data_frames[DATA_PAGES - 1 - page];
}

static void map_data_page(uint32_t page)
{
    data_table[page] = small_page(frame_of(page), page == GUARDED_PAGE ? AP_USER_READ : AP_FULL);
}

static void map_memory(void)
{
    for (uint32_t page = 0; page < batch.code_pages; page++) {
        code_tables[page] = small_page(case_code + (page ^ 1) * PAGE_SIZE, AP_FULL);
    }
    for (uint32_t i = 0; i < CODE_TABLES; i++) {
        map_megabyte(CODE_ADDRESS + i * MIB, coarse_table(&code_tables[256 * i], 0));
        map_megabyte(CODE_ADDRESS + CODE_ALIAS + i * MIB, coarse_table(&code_tables[256 * i], 0));
    }
    for (uint32_t page = 0; page < DATA_PAGES; page++) {
        map_data_page(page);
    }
    data_table[MISSING_PAGE] = 0;
    map_megabyte(DATA_ADDRESS, coarse_table(data_table, 0));
}

static void fill_windows(void)
{
    for (size_t i = 0; i < sizeof window_pages / sizeof window_pages[0]; i++) {
        uint32_t *below = frame_of(window_pages[i] - 1) + PAGE_SIZE / 4 - WINDOW_WORDS;
        uint32_t *above = frame_of(window_pages[i]);
        for (uint32_t word = 0; word < WINDOW_WORDS; word++) {
            below[word] = random_word();
            above[word] = random_value();
        }
    }
}

static void record_memory(uint32_t page, uint32_t first_word, uint32_t words)
{
    for (uint32_t word = first_word; word < first_word + words; word++) {
        record("memory", DATA_ADDRESS + page * PAGE_SIZE + 4 * word, frame_of(page)[word]);
    }
}

static void record_windows(void)
{
    for (size_t i = 0; i < sizeof window_pages / sizeof window_pages[0]; i++) {
        record_memory(window_pages[i] - 1, PAGE_SIZE / 4 - WINDOW_WORDS, WINDOW_WORDS);
        record_memory(window_pages[i], 0, WINDOW_WORDS);
    }
}

/* `unknown` is the set of registers whose values the architecture leaves open. */
static void record_registers(const ExceptionFrame *frame, uint32_t unknown)
{
    Banks banks;
    save_banks(&banks);
    record("exception", frame->vector, frame->lr);
    record("spsr", frame->vector, frame->spsr & PSR_DEFINED);
    for (uint32_t r = 0; r < 15; r++) {
        if (unknown >> r & 1) {
            continue;
        }
        record("register", r, r < 13 ? frame->r[r] : banks.user[r - 13]);
        if (r >= 8) {
            record("fiq-register", r, banks.fiq[r - 8]);
        }
        if (r >= 13 && !batch.interrupted) {
            record("irq-register", r, banks.irq[r - 13]);
        }
    }
    record("irq-spsr", 0, batch.interrupted ? 0 : banks.irq_spsr & PSR_DEFINED);
    record("fiq-spsr", 0, banks.fiq_spsr & PSR_DEFINED);
}

static uint32_t instruction_size(const ExceptionFrame *frame)
{
    return frame->spsr & PSR_T ? 2 : 4;
}

/* After an aborted ldm, the registers in its list are unpredictable, except the base. Returns that
 * set. */
static uint32_t half_loaded_registers(const ExceptionFrame *frame)
{
    if (frame->spsr & PSR_T) {
        uint32_t code = read16(frame->resume);
        return (code & 0xF800) == 0xC800 ? code & 0xFF & ~(1u << (code >> 8 & 7)) : 0;
    }
    uint32_t code = read32(frame->resume);
    uint32_t base = code & 1u << 22 ? 0 : 1u << (code >> 16 & 15);
    return (code & 0x0E100000) == 0x08100000 ? code & 0xFFFF & ~base : 0;
}

static void on_data_abort(ExceptionFrame *frame)
{
    uint32_t address = CP15_READ(CP15_FAULT_ADDRESS);
    record_registers(frame, half_loaded_registers(frame));
    record("fault-status", 0, CP15_READ(CP15_DATA_FAULT_STATUS) & 0xFF);
    record("fault-address", 0, address);
    if ((address - DATA_ADDRESS) / PAGE_SIZE == LAZY_PAGE) {
        map_data_page(LAZY_PAGE);
    } else {
        frame->resume += instruction_size(frame);
    }
}

static void on_breakpoint(ExceptionFrame *frame)
{
    record_registers(frame, 0);
    if (!CHECK_EQUAL(CP15_READ(CP15_FETCH_FAULT_STATUS) & 15, FAULT_DEBUG)) {
        finish(); /* a wild jump */
    }
    frame->resume += instruction_size(frame);
}

static void on_undefined(ExceptionFrame *frame)
{
    record_registers(frame, 0);
}

static void on_interrupt(ExceptionFrame *frame)
{
    (void)frame;
    interrupts++;
    start_alarm();
}

/* The driver enters a case through svc, and the case leaves through another. */
static void on_svc(ExceptionFrame *frame)
{
    if ((frame->spsr & MODE_MASK) == MODE_SVC) {
        driver_frame = *frame;
        *frame = case_frame;
        return;
    }
    record_registers(frame, 0);
    if (read8(frame->lr - instruction_size(frame)) == SVC_EXIT) {
        runs_finished++;
        *frame = driver_frame;
    }
}

static void set_up_registers(const Case *test, uint32_t run)
{
    uint32_t anchor = DATA_ADDRESS + window_pages[run % 2] * PAGE_SIZE;
    uint32_t stack = DATA_ADDRESS + STACK_PAGE * PAGE_SIZE + (random_word() & 0x3C) - 16;
    Banks banks;

    for (uint32_t r = 0; r < 13; r++) {
        case_frame.r[r] = r == test->anchor_register ? anchor : random_value();
    }
    for (uint32_t r = 8; r < 15; r++) {
        banks.fiq[r - 8] = r == test->anchor_register ? anchor : random_value();
    }
    banks.user[0] = banks.fiq[5] = stack;
    banks.irq[0] = batch.interrupted ? (uint32_t)SCRATCH + MIB : stack;
    banks.user[1] = random_value();
    banks.irq[1] = random_value();
    banks.irq_spsr = (random_word() & 0xF8000000) | MODE_USR;
    banks.fiq_spsr = (random_word() & 0xF8000000) | MODE_SYS;
    load_banks(&banks);
    case_frame.spsr = (random_word() & 0xF8000000) | test->cpsr;
    case_frame.resume = test->entry + (run < FIRST_ALIAS_RUN ? 0 : CODE_ALIAS);
}

static void run_case(const Case *test)
{
    set_random_seed(test->seed);
    fill_windows();
    for (uint32_t run = 0; run < RUNS; run++) {
        set_random_seed(test->seed * (3 + 2 * (run % 2)));
        set_up_registers(test, run);
        data_table[LAZY_PAGE] = 0;
        CP15_WRITE(CP15_INVALIDATE_TLB_PAGE, DATA_ADDRESS + LAZY_PAGE * PAGE_SIZE);
        if (tracing) {
            trace("run", run, case_frame.spsr);
            for (uint32_t r = 0; r < 13; r++) {
                trace("input", r, case_frame.r[r]);
            }
        }
        runs_started++;
        __asm__ volatile("svc 0" : : : "lr", "memory");
        if (run % 2) {
            record_windows();
        }
    }
}

/* The timer follows the host's clock, so a case may finish before it fires. Repeat the case until
 * it has been interrupted; every repetition must give the same digest. */
static void run_case_until_interrupted(const Case *test)
{
    uint32_t before = interrupts;

    run_case(test);
    uint32_t first_digest = digest;

    tracing = false;
    while (interrupts == before) {
        digest = 0;
        run_case(test);
        CHECK_EQUAL(digest, first_digest);
    }
}

static void print_digest(void)
{
    print("digest ");
    print_hex(digest);
    print("\n");
    digest = 0;
}

int main(void)
{
    if (!CHECK_RANGE(batch.code_pages, 1, CODE_TABLES * 256)) {
        return 1;
    }
    map_memory();
    set_handler(VECTOR_UNDEFINED, on_undefined);
    set_handler(VECTOR_SVC, on_svc);
    set_handler(VECTOR_PREFETCH_ABORT, on_breakpoint);
    set_handler(VECTOR_DATA_ABORT, on_data_abort);
    if (batch.interrupted) {
        set_handler(VECTOR_IRQ, on_interrupt);
        start_alarm();
    }

    for (uint32_t i = 0; i < batch.count; i++) {
        tracing = i == batch.traced_case;
        if (batch.interrupted) {
            run_case_until_interrupted(&batch.cases[i]);
        } else {
            run_case(&batch.cases[i]);
        }
        print_digest();
    }

    /* A last digest catches stores that strayed outside the windows. */
    tracing = batch.traced_case == batch.count;
    for (uint32_t page = 0; page < DATA_PAGES; page++) {
        record_memory(page, 0, PAGE_SIZE / 4);
    }
    print_digest();
    CHECK_EQUAL(runs_finished, runs_started);
    return 0;
}
