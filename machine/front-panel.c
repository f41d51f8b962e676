/* Drawing the board's controls, and turning mouse events into changes of their signals. */
#include "front-panel.h"

#include <string.h>

#include "host/display/canvas.h"

/* Colours, as 0xRRGGBB. */
#define BACKGROUND 0x23282Eu
#define RECESS     0x111418u
#define TEXT       0xD8DEE4u
#define KEY        0x4A535Eu
#define KEY_DOWN   0x2F81F7u
#define LED_OFF    0x1D3B24u
#define LED_ON     0x3CF060u
#define LEVEL      0xE3A32Bu

/* Sizes, in pixels. */
#define MARGIN      14
#define INNER_WIDTH (FRONT_PANEL_WIDTH - 2 * MARGIN)
#define KNOB_WIDTH  12
#define LINE_HEIGHT 22
#define LED_SIZE    26

/* One control, and what it shows. */
typedef struct Widget {
    const PanelControl *control;
    uint32_t channel; /* which of its signals a slider sets, such as 2 for "adc2" */
    uint32_t value;   /* of the signal, when it was last read */
} Widget;

struct FrontPanel {
    Panel *panel;
    Widget *widgets;
    size_t widget_count;
    Widget *held;     /* where the mouse button went down; NULL while it is up */
    bool holds_track; /* it went down on a slider's track, and not on its key */
    bool has_changed; /* since the strip was last drawn */
};

FrontPanel *front_panel_new(Panel *panel, const PanelControl *controls)
{
    FrontPanel *front = g_new0(FrontPanel, 1);

    while (controls && controls[front->widget_count].label) {
        front->widget_count++;
    }
    front->panel = panel;
    front->widgets = g_new0(Widget, front->widget_count);
    for (size_t i = 0; i < front->widget_count; i++) {
        front->widgets[i].control = &controls[i];
    }
    return front;
}

void front_panel_free(FrontPanel *front)
{
    g_free(front->widgets);
    g_free(front);
}

/* NULL if the control has no signal, or the board lacks it. */
static const PanelSignal *signal_of(const FrontPanel *front, const Widget *widget)
{
    const PanelControl *control = widget->control;

    if (control->kind == PANEL_CONTROL_SLIDER) {
        g_autofree char *name = g_strdup_printf("%s%u", control->signal, widget->channel);

        return panel_find(front->panel, name);
    }
    return control->signal ? panel_find(front->panel, control->signal) : NULL;
}

bool front_panel_poll(FrontPanel *front)
{
    for (Widget *widget = front->widgets; widget < front->widgets + front->widget_count; widget++) {
        const PanelSignal *signal = signal_of(front, widget);
        uint32_t value = signal ? panel_get(signal) : 0;

        front->has_changed |= value != widget->value;
        widget->value = value;
    }
    return front->has_changed;
}

/* ---- Layout ---- */

/* The key that can be clicked: a whole button, or the channel selector of a slider. */
static Box key_box(const PanelControl *control)
{
    return control->kind == PANEL_CONTROL_SLIDER ? (Box){MARGIN, control->top, 60, 28}
                                                 : (Box){MARGIN, control->top, INNER_WIDTH, 44};
}

/* The track along which a slider's knob moves. */
static Box track_box(const PanelControl *control)
{
    return (Box){MARGIN, control->top + 38, INNER_WIDTH, 28};
}

/* ---- Drawing ---- */

static Box moved(Box box, int32_t left)
{
    box.left += left;
    return box;
}

static void draw_key(Picture *canvas, Box box, const char *label, bool down)
{
    int32_t label_width = (int32_t)strlen(label) * CANVAS_CHARACTER_WIDTH - 2;

    canvas_fill(canvas, box, 6, down ? KEY_DOWN : KEY);
    canvas_write(canvas, box.left + (box.width - label_width) / 2,
                 box.top + (box.height - CANVAS_CHARACTER_HEIGHT) / 2, label, TEXT);
}

static void draw_volts(Picture *canvas, int32_t right, int32_t top, uint32_t millivolts)
{
    uint32_t hundredths = (millivolts + 5) / 10;
    g_autofree char *text = g_strdup_printf("%u.%02uV", hundredths / 100, hundredths % 100);

    canvas_write(canvas, right - (int32_t)strlen(text) * CANVAS_CHARACTER_WIDTH, top, text, TEXT);
}

static void draw_led(const Widget *widget, Picture *canvas, int32_t left)
{
    int32_t top = widget->control->top;
    Box light = {left + MARGIN + INNER_WIDTH - LED_SIZE, top, LED_SIZE, LED_SIZE};

    canvas_write(canvas, left + MARGIN, top + 6, widget->control->label, TEXT);
    canvas_fill(canvas, light, LED_SIZE / 2, widget->value ? LED_ON : LED_OFF);
}

static void draw_slider(const Widget *widget, Picture *canvas, int32_t left, uint32_t maximum,
                        bool key_is_down)
{
    g_autofree char *label = g_strdup_printf("%s%u", widget->control->label, widget->channel);
    Box key = moved(key_box(widget->control), left);
    Box track = moved(track_box(widget->control), left);
    int32_t position = (int32_t)(widget->value * (track.width - KNOB_WIDTH) / maximum);

    draw_key(canvas, key, label, key_is_down);
    draw_volts(canvas, track.left + track.width, key.top + 7, widget->value);
    canvas_fill(canvas, (Box){track.left, track.top + 10, track.width, 8}, 4, RECESS);
    canvas_fill(canvas, (Box){track.left, track.top + 10, position + 4, 8}, 4, KEY_DOWN);
    canvas_fill(canvas, (Box){track.left + position, track.top, KNOB_WIDTH, track.height}, 4, TEXT);
}

static void draw_meter(const Widget *widget, Picture *canvas, int32_t left, uint32_t maximum)
{
    int32_t top = widget->control->top;
    Box bar = {left + MARGIN, top + LINE_HEIGHT, INNER_WIDTH, 12};

    canvas_write(canvas, bar.left, top, widget->control->label, TEXT);
    draw_volts(canvas, bar.left + bar.width, top, widget->value);
    canvas_fill(canvas, bar, 0, RECESS);
    bar.width = (int32_t)(widget->value * bar.width / maximum);
    canvas_fill(canvas, bar, 0, LEVEL);
}

static void draw_widget(const FrontPanel *front, const Widget *widget, Picture *canvas,
                        int32_t left)
{
    const PanelControl *control = widget->control;
    const PanelSignal *signal = signal_of(front, widget);
    bool key_is_held = front->held == widget && !front->holds_track;

    if (!signal && control->kind != PANEL_CONTROL_RESET) {
        return;
    }
    switch (control->kind) {
    case PANEL_CONTROL_LED:
        draw_led(widget, canvas, left);
        break;
    case PANEL_CONTROL_BUTTON: /* it shows its signal, which the monitor can set too */
        draw_key(canvas, moved(key_box(control), left), control->label, widget->value);
        break;
    case PANEL_CONTROL_RESET:
        draw_key(canvas, moved(key_box(control), left), control->label, key_is_held);
        break;
    case PANEL_CONTROL_METER:
        draw_meter(widget, canvas, left, signal->maximum);
        break;
    case PANEL_CONTROL_SLIDER:
        draw_slider(widget, canvas, left, signal->maximum, key_is_held);
        break;
    }
}

void front_panel_draw(FrontPanel *front, Picture *canvas, int32_t left)
{
    canvas_fill(canvas, (Box){left, 0, FRONT_PANEL_WIDTH, (int32_t)canvas->height}, 0, BACKGROUND);
    for (size_t i = 0; i < front->widget_count; i++) {
        draw_widget(front, &front->widgets[i], canvas, left);
    }
    front->has_changed = false;
}

/* ---- The mouse ---- */

static bool is_on_key(const PanelControl *control, int32_t x, int32_t y)
{
    return control->kind != PANEL_CONTROL_LED && control->kind != PANEL_CONTROL_METER &&
           box_contains(key_box(control), x, y);
}

static bool is_on_track(const PanelControl *control, int32_t x, int32_t y)
{
    return control->kind == PANEL_CONTROL_SLIDER && box_contains(track_box(control), x, y);
}

static Widget *widget_at(const FrontPanel *front, int32_t x, int32_t y)
{
    for (Widget *widget = front->widgets; widget < front->widgets + front->widget_count; widget++) {
        if (is_on_key(widget->control, x, y) || is_on_track(widget->control, x, y)) {
            return widget;
        }
    }
    return NULL;
}

static void set_held_signal(const FrontPanel *front, uint32_t value)
{
    const PanelSignal *signal = signal_of(front, front->held);

    if (signal) {
        panel_set(front->panel, signal, value);
    }
}

static void select_next_channel(const FrontPanel *front, Widget *slider)
{
    slider->channel++;
    if (!signal_of(front, slider)) {
        slider->channel = 0;
    }
}

void front_panel_press(FrontPanel *front, int32_t x, int32_t y)
{
    Widget *widget = widget_at(front, x, y);

    front->has_changed |= widget != front->held;
    front->held = widget;
    front->holds_track = widget && is_on_track(widget->control, x, y);
    if (front->holds_track) {
        front_panel_drag(front, x);
    } else if (widget && widget->control->kind == PANEL_CONTROL_SLIDER) {
        select_next_channel(front, widget);
        front->has_changed = true;
    } else if (widget && widget->control->kind == PANEL_CONTROL_BUTTON) {
        set_held_signal(front, 1);
    }
}

void front_panel_drag(FrontPanel *front, int32_t x)
{
    const PanelSignal *signal = front->holds_track ? signal_of(front, front->held) : NULL;

    if (signal) {
        Box track = track_box(front->held->control);
        int32_t travel = track.width - KNOB_WIDTH;
        int32_t position = CLAMP(x - track.left - KNOB_WIDTH / 2, 0, travel);

        panel_set(front->panel, signal, position * signal->maximum / travel);
    }
}

bool front_panel_release(FrontPanel *front, int32_t x, int32_t y)
{
    if (!front->held) {
        return false;
    }
    const PanelControl *control = front->held->control;

    if (control->kind == PANEL_CONTROL_BUTTON) {
        set_held_signal(front, 0);
    }
    front->held = NULL;
    front->holds_track = false;
    front->has_changed = true;
    return control->kind == PANEL_CONTROL_RESET && is_on_key(control, x, y);
}
