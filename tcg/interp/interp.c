/* The back end that interprets the IR just as the front end wrote it. It runs on any host, and
 * is the plainest statement of what each op means. Tests compare generated code with it. It uses
 * none of the optimiser's passes, but does share ir_evaluate() with constant folding. */
#include "interp.h"

#include <string.h>

#include "tcg/accel.h"
#include "tcg/backend.h"
#include "util/large-buffer.h"
#include "util/low-memory.h"
#include "util/units.h"

typedef struct Interpreter {
    Backend backend;
    TcgCpu *cpu;
    IrOp *code_buffer;     /* the ops of every block, one block after another */
    size_t capacity, used; /* in ops */
} Interpreter;

/* Returns the host address for an access, or NULL if it misses the TLB or is misaligned. */
static void *fast_path(const TcgCpu *cpu, AccessKind kind, uint32_t address, uint32_t access)
{
    uint32_t host = tlb_lookup(&cpu->tlbs[(access & IR_ACCESS_PRIVILEGED) != 0], kind, address);

    return host & (TLB_MISS | (ir_access_size(access) - 1)) ? NULL : low_pointer(host);
}

/* Returns false if the instruction must be abandoned, as does store(). */
static bool load(TcgCpu *cpu, uint32_t address, uint32_t access, uint32_t *value)
{
    const void *host = fast_path(cpu, ACCESS_READ, address, access);
    bool is_signed = access & IR_ACCESS_SIGNED;
    uint32_t slow_value = 0;

    if (!host) {
        if (!cpu->target->load(cpu, address, access, &slow_value)) {
            return false;
        }
        host = &slow_value;
    }
    if (ir_access_size(access) == 1) {
        *value = is_signed ? (uint32_t)(*(const int8_t *)host) : *(const uint8_t *)host;
    } else if (ir_access_size(access) == 2) {
        uint16_t half;
        memcpy(&half, host, sizeof(half));
        *value = is_signed ? (uint32_t)(int16_t)half : half;
    } else {
        memcpy(value, host, sizeof(*value));
    }
    return true;
}

static bool store(TcgCpu *cpu, uint32_t pc, uint32_t address, uint32_t access, uint32_t value)
{
    void *host = fast_path(cpu, ACCESS_WRITE, address, access);

    if (!host) {
        return tcg_store_slow_path(cpu, pc, address, access, value);
    }
    memcpy(host, &value, ir_access_size(access));
    return true;
}

/* Ends the run, so that execution continues at `pc` in `variant`. */
static BlockExit leave(TcgCpu *cpu, uint32_t pc, uint32_t variant, uint32_t insns_done)
{
    cpu->pc = pc;
    cpu->budget -= cpu->counts_insns ? (int32_t)insns_done : 0;
    return (BlockExit){.variant = variant};
}

BlockExit interp_run_ops(TcgCpu *cpu, const IrOp *ops)
{
    const TcgTarget *target = cpu->target;
    uint32_t values[IR_MAX_OPS];
    uint32_t insn_pc = cpu->pc; /* the address of the current guest instruction */
    uint32_t insns_before = 0;  /* how many have run if the current one is abandoned */
    uint32_t insns_after = 0;   /* how many have run if it finishes */

    values[IR_NONE] = 0;
    for (uint32_t i = 1;; i++) { /* every unit ends with an op that leaves */
        const IrOp *op = &ops[i];
        uint32_t a = values[op->a];
        uint32_t b = values[op->b];
        bool enabled = op->c == IR_NONE || values[op->c];

        switch (op->code) {
        case IR_INSN:
            insn_pc = cpu->code_base + op->imm;
            insns_before = insns_after;
            insns_after += op->aux;
            break;
        case IR_CONST:
            values[i] = op->imm;
            break;
        case IR_GET:
            values[i] = *tcg_state_word(cpu, target->globals[op->imm].offset);
            break;
        case IR_SET:
            *tcg_state_word(cpu, target->globals[op->imm].offset) = a;
            break;
        case IR_READ_STATE:
            values[i] = *tcg_state_word(cpu, op->imm);
            break;
        case IR_WRITE_STATE:
            *tcg_state_word(cpu, op->imm) = a;
            break;
        case IR_LOAD:
            values[i] = b;
            if (enabled && !load(cpu, a, op->attr, &values[i])) {
                return leave(cpu, insn_pc, 0, insns_before);
            }
            break;
        case IR_STORE:
            if (enabled && !store(cpu, insn_pc, a, op->attr, b)) {
                return leave(cpu, insn_pc, 0, insns_before);
            }
            break;
        case IR_CALL:
            values[i] = target->helpers[op->imm].function(cpu, a, b);
            break;
        case IR_JUMP:
            if (enabled) {
                return op->attr & IR_JUMP_VARIANT
                           ? leave(cpu, insn_pc, op->aux, insns_before)
                           : leave(cpu, cpu->code_base + op->imm, 0, insns_after);
            }
            break;
        case IR_JUMP_INDIRECT:
            return leave(cpu, a, 0, insns_after);
        case IR_TRANSFER:
            cpu->pc = cpu->code_base + op->aux;
            target->helpers[op->imm].function(cpu, a, b);
            return leave(cpu, cpu->pc, 0, insns_after);
        case IR_DISCARD:
        case IR_POLL: /* every unit returns to the execution loop, which polls */
            break;
        default:
            values[i] = ir_evaluate(op, a, b, values[op->c]);
            break;
        }
    }
}

static bool interp_compile(Backend *backend, const IrUnit *unit,
                           G_GNUC_UNUSED const CodeWindow *window, G_GNUC_UNUSED void *link,
                           Block *block)
{
    Interpreter *interpreter = (Interpreter *)backend;
    IrOp *ops = interpreter->code_buffer + interpreter->used;

    if (unit->count > interpreter->capacity - interpreter->used) {
        return false;
    }
    block->code = memcpy(ops, unit->ops, unit->count * sizeof(IrOp));
    interpreter->used += unit->count;
    return true;
}

static BlockExit interp_run(Backend *backend, const Block *block)
{
    return interp_run_ops(((Interpreter *)backend)->cpu, block->code);
}

static void interp_flush(Backend *backend)
{
    ((Interpreter *)backend)->used = 0;
}

static void interp_destroy(Backend *backend)
{
    g_free(((Interpreter *)backend)->code_buffer);
    g_free(backend);
}

Backend *interp_backend_new(TcgCpu *cpu, const AccelOptions *options, GError **error)
{
    size_t size = (size_t)options->cache_mib * MIB;

    if (!memory_check(size, error)) {
        g_prefix_error(error, "-accel tcg,tb-size=%zu: ", size / MIB);
        return NULL;
    }
    Interpreter *interpreter = g_new0(Interpreter, 1);

    interpreter->backend = (Backend){
        .destroy = interp_destroy,
        .compile = interp_compile,
        .run = interp_run,
        .flush = interp_flush,
    };
    interpreter->cpu = cpu;
    interpreter->capacity = size / sizeof(IrOp);
    interpreter->code_buffer = g_new(IrOp, interpreter->capacity);
    return &interpreter->backend;
}
