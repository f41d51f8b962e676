/* The translator's counters as text. */
#include "machine/jit-counters.h"

#include <inttypes.h>

#include "util/log.h"

char *jit_counters_describe(const ArmCpu *cpu)
{
    const TcgCounters *counters = &arm_tcg_cpu(cpu)->counters;
    GString *text = g_string_new(NULL);
    const struct {
        const char *name;
        uint64_t value;
    } rows[] = {
        {"block lookups", counters->block_lookups},
        {"blocks translated", counters->blocks_translated},
        {"guest instructions translated", counters->guest_insns_translated},
        {"host instructions generated", counters->host_insns_generated},
        {"host bytes generated", counters->host_bytes_generated},
        {"code pages dropped", counters->code_pages_dropped},
        {"code cache flushes", counters->cache_flushes},
        {"slow memory accesses", counters->slow_accesses},
        {"TLB fills", counters->tlb_fills},
        {"TLB flushes", counters->tlb_flushes},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(rows); i++) {
        g_string_append_printf(text, "%-40s %12" PRIu64 "\n", rows[i].name, rows[i].value);
    }
    g_string_append_printf(text, "%-40s %12.2f", "host instructions per guest instruction",
                           (double)counters->host_insns_generated /
                               (double)MAX(counters->guest_insns_translated, 1));
    return g_string_free(text, false);
}

void jit_counters_log(const ArmCpu *cpu)
{
    if (log_enabled(LOG_JIT_STATS)) {
        g_autofree char *table = jit_counters_describe(cpu);

        log_line("%s", table);
    }
}
