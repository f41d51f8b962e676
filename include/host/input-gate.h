/* The one gate through which the outside world reaches the guest.
 *
 * A back end never calls a device. It describes what happened as an event, plain bytes on a
 * numbered channel, and passes that through here. The events and their virtual times are then all
 * that makes one run differ from another. Every call needs the device lock. */
#ifndef HOST_INPUT_GATE_H
#define HOST_INPUT_GATE_H

#include <stddef.h>
#include <stdint.h>

typedef enum InputKind {
    INPUT_SERIAL_BYTES,
    INPUT_SERIAL_BREAK,
    INPUT_PACKET,  /* one Ethernet frame */
    INPUT_LINK,    /* the network cable: one byte, 1 if it is plugged in */
    INPUT_PANEL,   /* a button, pin or analogue level */
    INPUT_MEDIUM,  /* a card is inserted or removed */
    INPUT_DATE,    /* the date at virtual time 0: an int64_t of nanoseconds since 1970 */
    INPUT_ENTROPY, /* random bytes */
} InputKind;

typedef struct InputEvent {
    InputKind kind;
    uint32_t channel;
    const uint8_t *data;
    size_t length;
} InputEvent;

typedef struct InputGate InputGate;
typedef void InputReceiver(void *opaque, const InputEvent *event);

InputGate *input_gate_new(void);
void input_gate_free(InputGate *gate);

/* Channels are numbered in order, so the same command line gives the same numbers. */
uint32_t input_gate_add_channel(InputGate *gate, InputReceiver *receiver, void *opaque);

/* The event takes effect before this returns; the sender has made sure that there is room. */
void input_gate_pass(InputGate *gate, const InputEvent *event);

#endif
