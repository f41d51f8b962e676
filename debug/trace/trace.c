/* Writes the logs of those -d items that watch the translator and the CPU. An observer is installed
 * only while its item is on, so an item that is off costs nothing. */
#include "trace.h"

#include <inttypes.h>
#include <string.h>

#include "debug/common/cpu-print.h"
#include "debug/common/listing.h"
#include "target-arm/debug.h"
#include "util/log-setup.h"

#define TRANSLATION_ITEMS (LOG_IN_ASM | LOG_OP | LOG_OP_OPT | LOG_OUT_ASM)
#define BLOCK_ITEMS       (TRANSLATION_ITEMS | LOG_EXEC | LOG_CPU | LOG_NOCHAIN)

#define MAX_SHOWN_STEPS (1u << 18)

struct Trace {
    Machine *machine;
    ArmCpu *cpu;
    const SymbolTable *symbols;
    const GArray *filter;
    Disassembler *disassembler;
    GHashTable *shown_steps;     /* the set that is_repeated_step() keeps */
    GString *text;               /* the record that is being built */
    uint32_t host_lines_address; /* the guest instruction whose host code is being listed */
};

/* A record of several lines is written in one piece, so that another thread's line cannot appear in
 * the middle of it. */
static void end_record(Trace *trace)
{
    log_line("%s", trace->text->str);
    g_string_truncate(trace->text, 0);
}

static void add_line(void *opaque, uint32_t guest_address G_GNUC_UNUSED, const char *line)
{
    g_string_append_printf(((Trace *)opaque)->text, "%s\n", line);
}

static void add_ir_line(void *opaque, uint32_t guest_address G_GNUC_UNUSED, const char *line)
{
    g_string_append_printf(((Trace *)opaque)->text, " %s\n", line);
}

static void add_host_line(void *opaque, uint32_t guest_address, const char *line)
{
    Trace *trace = opaque;

    if (trace->host_lines_address != guest_address) {
        trace->host_lines_address = guest_address;
        g_string_append_printf(trace->text, "  -- guest addr 0x%08x\n", guest_address);
    }
    add_line(trace, guest_address, line);
}

static void log_view(Trace *trace, const Translation *translation, ListingView view,
                     ListingSink *sink)
{
    g_string_append_c(trace->text, '\n');
    list_translation(translation, view, arm_tcg_cpu(trace->cpu)->target, trace->disassembler, sink,
                     trace);
    end_record(trace);
}

/* An instruction that is run without a block, as in a single step, is translated anew each time. To
 * log it only once, remember the address and encoding of each such instruction. */
static bool is_repeated_step(Trace *trace, const Translation *translation)
{
    const CodeWindow *window = translation->window;
    uint32_t word = 0;

    if (translation->block) {
        return false;
    }
    memcpy(&word, window->bytes + (window->entry & ~3u), sizeof word);

    uint64_t *key = g_new(uint64_t, 1);

    if (g_hash_table_size(trace->shown_steps) == MAX_SHOWN_STEPS) {
        g_hash_table_remove_all(trace->shown_steps);
    }
    *key = (uint64_t)word << 32 | (translation->code_base + window->entry);
    return !g_hash_table_add(trace->shown_steps, key);
}

/* Does any instruction of the block pass -dfilter? The first address is not enough: the translator
 * follows branches, so a block may reach a function that it does not start in. */
static bool touches_filter(const Trace *trace, const Translation *translation)
{
    const IrUnit *unit = translation->unit;

    for (const IrOp *op = unit->ops; op < unit->ops + unit->count; op++) {
        if (op->code == IR_INSN &&
            address_filter_passes(trace->filter, (translation->code_base + op->imm) & ~1u)) {
            return true;
        }
    }
    return false;
}

static void log_translation(void *opaque, const Translation *translation)
{
    Trace *trace = opaque;
    uint32_t address = translation_address(translation);

    if (!touches_filter(trace, translation) || is_repeated_step(trace, translation)) {
        return;
    }
    if (log_enabled(LOG_IN_ASM)) {
        g_string_append(trace->text, "----------------\nIN: ");
        symbols_append_name(trace->symbols, address, trace->text);
        log_view(trace, translation, LISTING_GUEST, add_line);
    }
    if (log_enabled(LOG_OP)) {
        g_string_append(trace->text, "OP:");
        log_view(trace, translation, LISTING_IR, add_ir_line);
    }
    if (log_enabled(LOG_OP_OPT) && translation->optimised) {
        g_string_append(trace->text, "OP after optimization and liveness analysis:");
        log_view(trace, translation, LISTING_OPTIMISED_IR, add_ir_line);
    }
    if (log_enabled(LOG_OUT_ASM) && translation->optimised) {
        g_string_append_printf(trace->text, "OUT: [size=%u]", translation->block->code_size);
        trace->host_lines_address = UINT32_MAX;
        log_view(trace, translation, LISTING_HOST, add_host_line);
    }
}

static void log_entry(void *opaque, const Block *block)
{
    static const Block single_instruction = {.variant = VARIANT_ONE_INSN, .insn_count = 1};
    Trace *trace = opaque;
    uint32_t pc = arm_read_pc(trace->cpu);

    if (!address_filter_passes(trace->filter, pc)) {
        return;
    }
    block = block ? block : &single_instruction;
    if (log_enabled(LOG_EXEC)) {
        g_string_append_printf(trace->text, "Trace 0: 0x%08" PRIxPTR " [%08x/%08x/%08x/%08x] ",
                               (uintptr_t)block->code, block->key, pc, block->variant,
                               block->insn_count);
        symbols_append_name(trace->symbols, pc, trace->text);
        end_record(trace);
    }
    if (log_enabled(LOG_CPU)) {
        cpu_print_registers(trace->cpu, trace->text);
        end_record(trace);
    }
}

static void log_exception(void *opaque, const ArmCpu *cpu, ArmException exception, uint32_t from_pc)
{
    Trace *trace = opaque;
    const ArmCp15 *cp15 = arm_cp15(cpu);

    g_string_append_printf(trace->text, "Taking exception %d [%s] at 0x%08x ", (int)exception,
                           cpu_exception_name(exception), from_pc & ~1u);
    symbols_append_name(trace->symbols, from_pc & ~1u, trace->text);
    if (exception == EXCEPTION_DATA_ABORT) {
        g_string_append_printf(trace->text, "\n...with DFSR 0x%x DFAR 0x%08x (%s)",
                               cp15->data_fault_status, cp15->fault_address,
                               cpu_fault_name(cp15->data_fault_status));
    } else if (exception == EXCEPTION_PREFETCH_ABORT) {
        g_string_append_printf(trace->text, "\n...with IFSR 0x%x (%s)", cp15->prefetch_fault_status,
                               cpu_fault_name(cp15->prefetch_fault_status));
    }
    g_string_append_printf(trace->text, "\n...from PSR 0x%08x to PC 0x%08x", arm_read_spsr(cpu),
                           arm_read_interworking_pc(cpu));
    end_record(trace);
}

/* Adding or removing a block observer flushes the block cache, so code that was translated earlier
 * is translated again and appears in the log too. */
static void observe_blocks(Trace *trace, uint32_t categories)
{
    TcgObserver observer = {
        .translated = categories & TRANSLATION_ITEMS ? log_translation : NULL,
        .entering = categories & (LOG_EXEC | LOG_CPU) ? log_entry : NULL,
        .unchained = categories & LOG_NOCHAIN,
        .opaque = trace,
    };

    g_hash_table_remove_all(trace->shown_steps);
    block_cache_remove_observer(arm_block_cache(trace->cpu), trace);
    if (categories & BLOCK_ITEMS) {
        block_cache_add_observer(arm_block_cache(trace->cpu), &observer);
    }
}

static void switch_categories(void *opaque, uint32_t categories)
{
    Trace *trace = opaque;

    machine_freeze(trace->machine);
    if ((categories ^ log_categories) & BLOCK_ITEMS) {
        observe_blocks(trace, categories);
    }
    arm_remove_exception_observer(trace->cpu, trace);
    if (categories & LOG_INT) {
        arm_add_exception_observer(trace->cpu, (ArmExceptionObserver){log_exception, trace});
    }
    log_categories = categories;
    machine_thaw(trace->machine);
}

Trace *trace_new(Machine *machine, const SymbolTable *symbols, const GArray *filter)
{
    Trace *trace = g_new(Trace, 1);

    *trace = (Trace){
        .machine = machine,
        .cpu = vcpu_cpu(machine->vcpu),
        .symbols = symbols,
        .filter = filter,
        .disassembler = disassembler_new(symbols),
        .shown_steps = g_hash_table_new_full(g_int64_hash, g_int64_equal, g_free, NULL),
        .text = g_string_new(NULL),
    };
    log_set_switcher(switch_categories, trace);
    return trace;
}

void trace_free(Trace *trace)
{
    switch_categories(trace, log_categories & ~(uint32_t)(BLOCK_ITEMS | LOG_INT));
    log_set_switcher(NULL, NULL);
    disassembler_free(trace->disassembler);
    g_hash_table_unref(trace->shown_steps);
    g_string_free(trace->text, true);
    g_free(trace);
}
