/* The input gate: all input from the host reaches the guest through here.
 *
 * A back end never calls a device directly. It describes the input as an event, which is plain
 * bytes on a numbered channel, and passes it through the gate. Two runs can then differ only in
 * these events and their virtual times, so recording the events is enough to replay a run. Every
 * call needs the device lock. */
#ifndef HOST_INPUT_GATE_H
#define HOST_INPUT_GATE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Recordings store these numbers, so add a new kind at the end. */
typedef enum InputKind {
    INPUT_SERIAL_BYTES,
    INPUT_SERIAL_BREAK,
    INPUT_PACKET,  /* one Ethernet frame */
    INPUT_LINK,    /* the network cable: one byte, 1 if it is plugged in */
    INPUT_PANEL,   /* a button, pin or analogue level */
    INPUT_MEDIUM,  /* a card is inserted or removed */
    INPUT_DATE,    /* the date at virtual time 0: an int64_t of nanoseconds since 1970 */
    INPUT_ENTROPY, /* random bytes */
    INPUT_RESET,
    INPUT_KIND_COUNT
} InputKind;

typedef struct InputEvent {
    InputKind kind;
    uint32_t channel;
    const uint8_t *data;
    size_t length;
} InputEvent;

typedef struct InputGate InputGate;
typedef void InputReceiver(void *opaque, const InputEvent *event);
typedef void InputRetry(void *opaque);

InputGate *input_gate_new(void);
void input_gate_free(InputGate *gate);

/* Returns the number of a new channel, whose events go to `receiver`. */
uint32_t input_gate_add_channel(InputGate *gate, InputReceiver *receiver, void *opaque);

/* Set the name that identifies a channel in recordings. A channel without a name is not
 * recorded. */
void input_gate_name_channel(InputGate *gate, uint32_t channel, const char *name);

/* May an event be passed now? While recording, input can enter only between two guest instructions.
 * A sender that has a queue asks before each event. After a false result, `retry` is called soon,
 * on either thread, with the channel's `opaque`. */
bool input_gate_admits(InputGate *gate, uint32_t channel, InputRetry *retry);

/* Deliver an event before returning; a replay drops it instead. The sender must have checked that
 * the device has room. Without asking input_gate_admits() first, only the main thread may call
 * this. */
void input_gate_pass(InputGate *gate, const InputEvent *event);

/* Should the guest's output be dropped? It is while a replay runs forward only to reach an earlier
 * point, as in reverse debugging. */
bool input_gate_mutes_output(const InputGate *gate);

/* ---- For recording and replay ---- */

/* A tap intercepts the events of the named channels. It calls input_gate_deliver() for those that
 * should reach the guest. */
typedef struct InputTap {
    bool (*admits)(void *opaque);
    InputReceiver *pass;
} InputTap;

void input_gate_set_tap(InputGate *gate, const InputTap *tap, void *opaque);
void input_gate_deliver(InputGate *gate, const InputEvent *event);

/* Call the `retry` of one sender that was not admitted. Returns false if none is waiting. */
bool input_gate_retry_one(InputGate *gate);

const char *input_gate_channel_name(const InputGate *gate, uint32_t channel);
bool input_gate_find_channel(const InputGate *gate, const char *name, uint32_t *channel);
void input_gate_mute_output(InputGate *gate, bool mute);

#endif
