/* A board's panel: the buttons, LEDs, pins and voltages that the user can read or set. Each of
 * them is a signal, which is a number with a name. The monitor, QMP and the window all use the
 * panel. The caller of every function here must hold the device lock. */
#ifndef HW_CORE_PANEL_H
#define HW_CORE_PANEL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A signal stores no value. `get` and `set` reach the value in a device: `opaque` is usually that
 * device, and `number` selects one of its pins or channels. */
typedef struct PanelSignal {
    char name[16];
    const char *description;
    const char *unit; /* such as "mV"; NULL for a logic level, which is 0 or 1 */
    uint32_t maximum;
    bool is_pin; /* a plain GPIO pin; summaries leave these out, as there are so many */

    uint32_t (*get)(void *opaque, uint32_t number);
    void (*set)(void *opaque, uint32_t number, uint32_t value); /* NULL for an output */
    void *opaque;
    uint32_t number;
} PanelSignal;

typedef enum PanelControlKind {
    PANEL_CONTROL_LED,    /* is lit while its signal is not 0 */
    PANEL_CONTROL_BUTTON, /* sets its signal to 1 while it is pressed */
    PANEL_CONTROL_RESET,  /* a button that resets the board; it has no signal */
    PANEL_CONTROL_METER,  /* a bar that shows a voltage */

    /* Sets one of several voltages, and has a button that selects which. Its label and signal are
     * prefixes, to which the channel's number is appended: "adc" stands for adc0, adc1 and so on.
     */
    PANEL_CONTROL_SLIDER,
} PanelControlKind;

/* One item in the strip that the window shows beside the screen. */
typedef struct PanelControl {
    const char *label; /* in capital letters */
    PanelControlKind kind;
    const char *signal; /* the name of a PanelSignal */
    int32_t top;        /* the distance of its upper edge from the strip's, in pixels */
} PanelControl;

typedef struct Panel Panel;

Panel *panel_new(void);
void panel_free(Panel *panel);

/* Add a copy of `signal` under that name. `description` must outlive the panel. */
void panel_add(Panel *panel, const char *name, const char *description, PanelSignal signal);

/* Both return NULL if there is no such signal. panel_find() ignores the case of the name. */
const PanelSignal *panel_signal(const Panel *panel, size_t index);
const PanelSignal *panel_find(const Panel *panel, const char *name);

uint32_t panel_get(const PanelSignal *signal);

/* Set an input. A value above the signal's maximum is reduced to the maximum. */
void panel_set(Panel *panel, const PanelSignal *signal, uint32_t value);

/* A change of an input has to pass the input gate (host/input-gate.h), so that it can be recorded
 * and replayed. So panel_set() encodes the change as a message and calls the sender, which passes
 * it to the gate. The gate later calls panel_receive(), which applies the change, or ignores a
 * malformed message. Without a sender, panel_set() calls panel_receive() directly. */
typedef void PanelSender(void *opaque, const uint8_t *message, size_t length);
void panel_set_sender(Panel *panel, PanelSender *sender, void *opaque);
void panel_receive(Panel *panel, const uint8_t *message, size_t length);

#endif
