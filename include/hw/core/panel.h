/* What a hand or a meter can reach on a board: buttons, pins and voltages, each a named number.
 * The monitor, QMP and the window all work through this. Every call needs the device lock. */
#ifndef HW_CORE_PANEL_H
#define HW_CORE_PANEL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The value lives in a device's state; `number` tells that device's signals apart. */
typedef struct PanelSignal {
    char name[16];
    const char *description;
    const char *unit; /* NULL for a level, 0 or 1 */
    uint32_t maximum;
    bool is_pin; /* one of the many that a summary leaves out */

    uint32_t (*get)(void *opaque, uint32_t number);
    void (*set)(void *opaque, uint32_t number, uint32_t value); /* NULL for an output */
    void *opaque;
    uint32_t number;
} PanelSignal;

typedef struct Panel Panel;

Panel *panel_new(void);
void panel_free(Panel *panel);
void panel_add(Panel *panel, const char *name, const char *description, PanelSignal signal);

/* Each gives NULL if there is no such signal. Names match in either case. */
const PanelSignal *panel_signal(const Panel *panel, size_t index);
const PanelSignal *panel_find(const Panel *panel, const char *name);

uint32_t panel_get(const PanelSignal *signal);

/* Set an input, to at most its maximum. */
void panel_set(Panel *panel, const PanelSignal *signal, uint32_t value);

/* panel_set() describes each change as a message of plain bytes. With a sender, the message goes
 * there, to come back through the input gate and panel_receive(), which ignores a malformed one. */
typedef void PanelSender(void *opaque, const uint8_t *message, size_t length);
void panel_set_sender(Panel *panel, PanelSender *sender, void *opaque);
void panel_receive(Panel *panel, const uint8_t *message, size_t length);

#endif
