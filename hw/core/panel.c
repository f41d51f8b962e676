/* The list of a board's signals, and the messages that change them.
 *
 * A message is the new value (four bytes, little-endian) followed by the signal's name. It uses the
 * name instead of an index so that recordings stay valid when a board gains more signals. */
#include "hw/core/panel.h"

#include <glib.h>
#include <string.h>

#define VALUE_SIZE sizeof(uint32_t)
#define NAME_SIZE  sizeof(((PanelSignal *)NULL)->name)

struct Panel {
    GPtrArray *signals;
    PanelSender *sender;
    void *opaque;
};

Panel *panel_new(void)
{
    Panel *panel = g_new0(Panel, 1);

    panel->signals = g_ptr_array_new_with_free_func(g_free);
    return panel;
}

void panel_free(Panel *panel)
{
    g_ptr_array_unref(panel->signals);
    g_free(panel);
}

void panel_add(Panel *panel, const char *name, const char *description, PanelSignal signal)
{
    g_strlcpy(signal.name, name, NAME_SIZE);
    signal.description = description;
    g_ptr_array_add(panel->signals, g_memdup2(&signal, sizeof(signal)));
}

const PanelSignal *panel_signal(const Panel *panel, size_t index)
{
    return index < panel->signals->len ? g_ptr_array_index(panel->signals, index) : NULL;
}

const PanelSignal *panel_find(const Panel *panel, const char *name)
{
    for (size_t i = 0; i < panel->signals->len; i++) {
        if (g_ascii_strcasecmp(panel_signal(panel, i)->name, name) == 0) {
            return panel_signal(panel, i);
        }
    }
    return NULL;
}

uint32_t panel_get(const PanelSignal *signal)
{
    return signal->get(signal->opaque, signal->number);
}

void panel_set(Panel *panel, const PanelSignal *signal, uint32_t value)
{
    uint8_t message[VALUE_SIZE + NAME_SIZE];
    uint32_t stored = GUINT32_TO_LE(value);
    size_t length = VALUE_SIZE + strlen(signal->name);

    memcpy(message, &stored, VALUE_SIZE);
    memcpy(message + VALUE_SIZE, signal->name, NAME_SIZE);
    if (panel->sender) {
        panel->sender(panel->opaque, message, length);
    } else {
        panel_receive(panel, message, length);
    }
}

void panel_set_sender(Panel *panel, PanelSender *sender, void *opaque)
{
    panel->sender = sender;
    panel->opaque = opaque;
}

void panel_receive(Panel *panel, const uint8_t *message, size_t length)
{
    char name[NAME_SIZE] = "";
    uint32_t stored;

    if (length <= VALUE_SIZE || length >= VALUE_SIZE + NAME_SIZE) {
        return;
    }
    memcpy(&stored, message, VALUE_SIZE);
    memcpy(name, message + VALUE_SIZE, length - VALUE_SIZE);

    const PanelSignal *signal = panel_find(panel, name);
    if (signal && signal->set) {
        signal->set(signal->opaque, signal->number, MIN(GUINT32_FROM_LE(stored), signal->maximum));
    }
}
