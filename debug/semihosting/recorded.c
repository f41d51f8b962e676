/* Recording and replaying the effects of semihosting calls. */
#include "recorded.h"

#include <string.h>
#include <unistd.h>

#include "state/replay/replay.h"
#include "target-arm/debug.h"

/* Each effect is stored as an "answer" with this name; see state/replay/replay.h. */
#define ANSWER_NAME "semihosting"

/* Recordings store these numbers. Those for printing equal their streams' file descriptors. */
typedef enum EffectKind {
    EFFECT_RESULT = 0, /* the last effect of every call */
    EFFECT_PRINT = STDOUT_FILENO,
    EFFECT_PRINT_ERROR = STDERR_FILENO,
    EFFECT_STORE = 3, /* the stored bytes follow the Effect */
} EffectKind;

typedef struct Effect {
    uint32_t kind;
    uint32_t address; /* in the guest's memory, of the bytes that are stored or printed */
    uint32_t value;   /* the result, or how many bytes are printed */
} Effect;

static void record(const Semihost *host, Effect effect, const void *data, size_t length)
{
    replay_record_answer(host->machine, ANSWER_NAME, &effect, sizeof effect, data, length);
}

void record_store(const Semihost *host, uint32_t address, const void *data, size_t length)
{
    for (uint32_t done = 0; done < length; done += REPLAY_MAX_ANSWER) {
        record(host, (Effect){EFFECT_STORE, address + done, 0}, (const uint8_t *)data + done,
               MIN(length - done, REPLAY_MAX_ANSWER));
    }
}

void record_print(const Semihost *host, int fd, uint32_t address, size_t length)
{
    record(host, (Effect){(uint32_t)fd, address, (uint32_t)length}, NULL, 0);
}

void record_result(const Semihost *host, uint32_t result)
{
    record(host, (Effect){EFFECT_RESULT, 0, result}, NULL, 0);
}

/* The text is not in the recording, because the guest's memory has it again in the replay. Returns
 * false if the stream has no room yet. */
static bool replay_print(const Semihost *host, ArmCpu *cpu, const Effect *effect)
{
    size_t length = MIN(effect->value, SEMIHOST_MAX_TRANSFER);
    g_autofree uint8_t *text = g_malloc0(length + 1);

    arm_debug_read(cpu, effect->address, text, length);
    return input_gate_mutes_output(host->machine->gate) ||
           streams_write(host->streams, (int)effect->kind, text, length);
}

bool semihost_replay(void *opaque)
{
    const Semihost *host = opaque;
    ArmCpu *cpu = vcpu_cpu(host->machine->vcpu);
    Effect effect;

    do {
        size_t length = 0;
        const uint8_t *data =
            replay_peek_answer(host->machine, ANSWER_NAME, sizeof effect, &length);

        if (!data) {
            return false;
        }
        memcpy(&effect, data, sizeof effect);
        if (effect.kind > EFFECT_STORE) {
            replay_reject_answer(host->machine);
            return false;
        }
        if (effect.kind == EFFECT_STORE) {
            arm_debug_write(cpu, effect.address, data + sizeof effect, length - sizeof effect);
        } else if (effect.kind != EFFECT_RESULT && !replay_print(host, cpu, &effect)) {
            return false;
        }
        replay_take_answer(host->machine);
    } while (effect.kind != EFFECT_RESULT);
    arm_write_register(cpu, 0, effect.value);
    return true;
}
