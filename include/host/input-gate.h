/* The one gate through which the outside world reaches the guest.
 *
 * A back end never calls a device. It describes what happened as an event, plain bytes on a
 * numbered channel, and passes that through here. The events and their virtual times are then all
 * that makes one run differ from another. Every call needs the device lock. */
#ifndef HOST_INPUT_GATE_H
#define HOST_INPUT_GATE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Recordings hold these numbers, so a new kind goes at the end. */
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

uint32_t input_gate_add_channel(InputGate *gate, InputReceiver *receiver, void *opaque);

/* Recordings know a channel by this name. One that has none is not recorded. */
void input_gate_name_channel(InputGate *gate, uint32_t channel, const char *name);

/* A sender that keeps a queue asks this before each event. If the event has to wait, `retry` is
 * called soon, on either thread, with the channel's `opaque`. */
bool input_gate_admits(InputGate *gate, uint32_t channel, InputRetry *retry);

/* The event takes effect before this returns, unless a replay drops it; the sender has made sure
 * that there is room. A sender that has not been admitted must be on the main thread. */
void input_gate_pass(InputGate *gate, const InputEvent *event);

/* While a replay is only making its way to some point, the guest's output is dropped. */
bool input_gate_mutes_output(const InputGate *gate);

/* ---- For recording and replay ---- */

/* A tap gets the events of the named channels, and delivers those that it sees fit. */
typedef struct InputTap {
    bool (*admits)(void *opaque);
    InputReceiver *pass;
} InputTap;

void input_gate_set_tap(InputGate *gate, const InputTap *tap, void *opaque);
void input_gate_deliver(InputGate *gate, const InputEvent *event);

/* Call back a sender that was not admitted. False if none waits. */
bool input_gate_retry_one(InputGate *gate);

const char *input_gate_channel_name(const InputGate *gate, uint32_t channel);
bool input_gate_find_channel(const InputGate *gate, const char *name, uint32_t *channel);
void input_gate_mute_output(InputGate *gate, bool mute);

#endif
