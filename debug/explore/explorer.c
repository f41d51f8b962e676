/* -explore: follows the CPU from block to block, and feeds the graph and the timeline. */
#include "debug/explore/explorer.h"

#include "debug/common/symbols-feature.h"
#include "page.h"
#include "resumptions.h"
#include "target-arm/debug.h"
#include "util/lock.h"

/* The block that is running, or else the one that ran last. */
typedef struct Run {
    BlockRecord *record; /* NULL if no block has run, or its record was pruned */
    uint32_t code_base;
    CodePoint start;
    bool privileged;
    bool is_running;
    uint32_t lines_run;
    LinkKind exit_kind;
    uint32_t next_pc;
} Run;

typedef struct Explorer {
    Machine *machine;
    ArmCpu *cpu;
    InsnCounter *counter;
    BlockGraph *graph;
    Timeline *timeline;
    GPtrArray *records;              /* by block number */
    BlockRecord *single_insn_record; /* of an instruction that is run without a block */
    Run run;
    Resumptions resumptions;

    /* An exception that is not on the timeline yet. */
    bool has_event;
    ArmException event_kind;
    TimelineEvent event;
    CodePoint event_point;
} Explorer;

static bool is_interrupt(ArmException kind)
{
    return kind == EXCEPTION_IRQ || kind == EXCEPTION_FIQ;
}

static bool is_abort(ArmException kind)
{
    return kind == EXCEPTION_PREFETCH_ABORT || kind == EXCEPTION_DATA_ABORT;
}

static CodePoint code_point(const ArmCpu *cpu, uint32_t pc, bool privileged)
{
    return (CodePoint){pc, privileged ? 0 : arm_cp15(cpu)->table_base};
}

static void add_event(Explorer *explorer, uint32_t source)
{
    if (!explorer->has_event) {
        return;
    }
    ArmException kind = explorer->event_kind;
    TimelineEvent *event = timeline_add(explorer->timeline, kind, source, explorer->event);

    if (is_interrupt(kind) || is_abort(kind)) {
        resumptions_await(&explorer->resumptions, explorer->event_point, event);
    }
    explorer->has_event = false;
}

/* Put a pending interrupt on the timeline. Needs the device lock. No instruction has run since the
 * CPU took the interrupt, so the controller still shows which source requested it. */
static void add_interrupt(Explorer *explorer)
{
    const Machine *machine = explorer->machine;
    uint32_t source =
        board_most_urgent_interrupt(machine->board, explorer->event_kind == EXCEPTION_FIQ);

    explorer->event.detail = (uint64_t)clocks_now_ns(machine->clocks, CLOCK_KIND_VIRTUAL) / 1000;
    add_event(explorer, source < board_interrupt_count(machine->board) ? source : NO_SOURCE);
}

/* An exception is not always put on the timeline at once. One that a running block raises waits
 * until block_exited() has counted the block's instructions. An interrupt waits until
 * block_entered(), where it is safe to take the device lock and ask for its source. */
static void exception_taken(void *opaque, const ArmCpu *cpu, ArmException kind, uint32_t from_pc)
{
    Explorer *explorer = opaque;
    Run *run = &explorer->run;

    add_event(explorer, NO_SOURCE);
    explorer->has_event = true;
    explorer->event_kind = kind;
    explorer->event = (TimelineEvent){
        .block_id = run->record ? run->record->id : 0,
        .detail = kind == EXCEPTION_DATA_ABORT        ? arm_cp15(cpu)->fault_address
                  : kind == EXCEPTION_SUPERVISOR_CALL ? arm_read_register(cpu, 7)
                                                      : 0,
        .pc = from_pc & ~1u,
        .privileged = (arm_read_spsr(cpu) & PSR_MODE) != MODE_USER,
    };
    explorer->event_point = code_point(cpu, from_pc, explorer->event.privileged);
    run->exit_kind = LINK_EXCEPTION;
    run->next_pc = arm_read_interworking_pc(cpu);
    if (!run->is_running && !is_interrupt(kind)) {
        add_event(explorer, NO_SOURCE);
    }
}

/* Pruning frees records whose blocks may still be in the cache. So the cache is flushed too, and a
 * block that runs again is translated again and gets a record. */
static void keep_graph_small(Explorer *explorer)
{
    if (block_graph_prune(explorer->graph)) {
        g_ptr_array_set_size(explorer->records, 0);
        explorer->run.record = NULL;
        block_cache_request_flush(arm_block_cache(explorer->cpu));
    }
}

static void block_translated(void *opaque, const Translation *translation)
{
    Explorer *explorer = opaque;
    BlockRecord *record = block_graph_add(explorer->graph, translation);

    if (translation->block) {
        g_ptr_array_set_size(explorer->records, (int)translation->block->number + 1);
        explorer->records->pdata[translation->block->number] = record;
    } else {
        explorer->single_insn_record = record;
    }
}

static void block_entered(void *opaque, const Block *block)
{
    Explorer *explorer = opaque;
    const TcgCpu *cpu = arm_tcg_cpu(explorer->cpu);
    Run *run = &explorer->run;
    BlockRecord *record =
        block ? explorer->records->pdata[block->number] : explorer->single_insn_record;

    if (explorer->has_event) {
        device_lock();
        add_interrupt(explorer);
        device_unlock();
    }
    /* The PC differs from `next_pc` if a reset or a debugger has moved it; that is no link. */
    if (run->record && run->next_pc == cpu->pc) {
        block_graph_count_link(explorer->graph, run->record, run->lines_run, run->exit_kind,
                               record);
    }
    *run = (Run){.record = record,
                 .code_base = cpu->code_base,
                 .start = code_point(explorer->cpu, cpu->pc, cpu->privileged),
                 .privileged = cpu->privileged,
                 .is_running = true};
}

static LinkKind kind_of_exit(const Run *run)
{
    const BlockRecord *record = run->record;
    uint32_t target = (run->next_pc & ~1u) - run->code_base;

    if (run->lines_run == 0 ||
        (run->lines_run < record->line_count && target == record->lines[run->lines_run].offset)) {
        return LINK_NEXT;
    }
    const Line *last = &record->lines[run->lines_run - 1];
    bool always_leaves = last->exit_kind == LINK_HELPER;

    return target == last->offset + last->length && !always_leaves ? LINK_NEXT : last->exit_kind;
}

static void block_exited(void *opaque, const Block *block G_GNUC_UNUSED, uint32_t insns)
{
    Explorer *explorer = opaque;
    Run *run = &explorer->run;

    run->is_running = false;
    run->next_pc = arm_read_interworking_pc(explorer->cpu);
    run->lines_run = block_graph_count_run(explorer->graph, run->record, run->code_base, insns);
    run->exit_kind = explorer->has_event ? LINK_EXCEPTION : kind_of_exit(run);
    if (run->lines_run > 0) {
        resumptions_note_run(&explorer->resumptions, run->start, run->record->id);
    }
    timeline_advance(explorer->timeline, insns, run->privileged);
    add_event(explorer, NO_SOURCE);
    keep_graph_small(explorer);
}

static void *create(Machine *machine)
{
    Explorer *explorer = g_new(Explorer, 1);

    *explorer = (Explorer){
        .machine = machine,
        .cpu = vcpu_cpu(machine->vcpu),
        .counter = insn_counter_new(vcpu_cpu(machine->vcpu)),
        .graph = block_graph_new(),
        .timeline = timeline_new(board_interrupt_count(machine->board)),
        .records = g_ptr_array_new(),
    };
    return explorer;
}

static void destroy(void *profiler)
{
    Explorer *explorer = profiler;

    g_ptr_array_unref(explorer->records);
    timeline_free(explorer->timeline);
    block_graph_free(explorer->graph);
    insn_counter_free(explorer->counter);
    g_free(explorer);
}

static void start(void *profiler)
{
    Explorer *explorer = profiler;
    TcgObserver observer = {
        .translated = block_translated,
        .entering = block_entered,
        .ran = block_exited,
        .unchained = true,
        .counts_insns = true,
        .opaque = explorer,
    };

    explorer->run = (Run){0};
    insn_counter_start(explorer->counter);
    block_cache_add_observer(arm_block_cache(explorer->cpu), &observer);
    arm_add_exception_observer(explorer->cpu, (ArmExceptionObserver){exception_taken, explorer});
}

static void stop(void *profiler)
{
    Explorer *explorer = profiler;

    add_interrupt(explorer);
    arm_remove_exception_observer(explorer->cpu, explorer);
    block_cache_remove_observer(arm_block_cache(explorer->cpu), explorer);
    insn_counter_stop(explorer->counter);
}

static void write_page(void *profiler, FILE *file)
{
    Explorer *explorer = profiler;
    FunctionCounts *functions =
        function_counts_new(explorer->counter, guest_symbols(explorer->machine));

    add_interrupt(explorer);
    page_write(&(PageSource){explorer->machine, explorer->graph, explorer->timeline, functions},
               file);
    function_counts_free(functions);
}

const ProfilerType explore_profiler = {
    .name = "explore",
    .create = create,
    .destroy = destroy,
    .start = start,
    .stop = stop,
    .write = write_page,
};
