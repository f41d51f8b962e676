/* The profiler of -profile. It writes instruction counts in the file format of Valgrind's tool
 * Callgrind, which viewers such as KCachegrind read. */
#include "callgrind.h"

#include <inttypes.h>

#include "config.h"
#include "debug/common/function-counts.h"
#include "debug/common/symbols-feature.h"

typedef struct Callgrind {
    Machine *machine;
    InsnCounter *counter;
} Callgrind;

typedef struct Writer {
    FILE *file;
    FunctionCounts *counts;
    const Function *current;
} Writer;

/* The format reads "fn=(12)" as a reference to name number 12. So the number is always written
 * before the name, in case a name itself begins with a bracket. */
static void write_count(void *opaque, uint32_t address, bool privileged, uint64_t count)
{
    Writer *writer = opaque;
    const Function *function = function_counts_find(writer->counts, address, privileged);

    if (function != writer->current) {
        writer->current = function;
        fprintf(writer->file, "\nfn=(%u) %s\n", function->rank + 1, function->name);
    }
    fprintf(writer->file, "0x%08x %" PRIu64 "\n", address, count);
}

/* In the format, "Ir" is the count of instructions, "fl=" names a source file, and "???" means that
 * the file is unknown. */
static void write_profile(void *profiler, FILE *file)
{
    const Callgrind *callgrind = profiler;
    const SymbolTable *symbols = guest_symbols(callgrind->machine);
    Writer writer = {file, function_counts_new(callgrind->counter, symbols), NULL};
    g_autofree char *guest = profiler_guest_name(callgrind->machine);

    fprintf(file,
            "# callgrind format\nversion: 1\ncreator: emu-arm " EMU_ARM_VERSION "\ncmd: %s\n"
            "positions: instr\nevent: Ir : Guest instructions\nevents: Ir\nsummary: %" PRIu64
            "\n\nfl=???\n",
            guest, writer.counts->insns);
    insn_counter_visit(callgrind->counter, write_count, &writer);
    fprintf(file, "\ntotals: %" PRIu64 "\n", writer.counts->insns);
    function_counts_free(writer.counts);
}

static void *create(Machine *machine)
{
    Callgrind *callgrind = g_new(Callgrind, 1);

    *callgrind = (Callgrind){machine, insn_counter_new(vcpu_cpu(machine->vcpu))};
    return callgrind;
}

static void destroy(void *profiler)
{
    insn_counter_free(((Callgrind *)profiler)->counter);
    g_free(profiler);
}

static void start(void *profiler)
{
    insn_counter_start(((Callgrind *)profiler)->counter);
}

static void stop(void *profiler)
{
    insn_counter_stop(((Callgrind *)profiler)->counter);
}

const ProfilerType callgrind_profiler = {
    .name = "profile",
    .create = create,
    .destroy = destroy,
    .start = start,
    .stop = stop,
    .write = write_profile,
};
