/* The strip of controls beside the screen. */
#include "front-panel.h"

#include <string.h>

#include "host/display/canvas.h"

#define BACKGROUND 0x23282Eu
#define RECESS     0x111418u
#define TEXT       0xD8DEE4u
#define KEY        0x4A535Eu
#define KEY_DOWN   0x2F81F7u
#define LED_OFF    0x1D3B24u
#define LED_ON     0x3CF060u
#define LEVEL      0xE3A32Bu

#define MARGIN      14
#define INNER_WIDTH (FRONT_PANEL_WIDTH - 2 * MARGIN)
#define KNOB_WIDTH  12
#define LINE_HEIGHT 22

static const Box led_box = {MARGIN + INNER_WIDTH - 26, 16, 26, 26};
static const Box dac_boxes[] = {{MARGIN, 306, INNER_WIDTH, 12}, {MARGIN, 364, INNER_WIDTH, 12}};
static const Box control_boxes[] = {
    [CONTROL_USER_BUTTON] = {MARGIN, 60, INNER_WIDTH, 44},
    [CONTROL_RESET_BUTTON] = {MARGIN, 116, INNER_WIDTH, 44},
    [CONTROL_CHANNEL] = {MARGIN, 190, 60, 28},
    [CONTROL_SLIDER] = {MARGIN, 228, INNER_WIDTH, 28},
};

static const PanelSignal *find_numbered(const FrontPanel *front, const char *kind, uint32_t number)
{
    g_autofree char *name = g_strdup_printf("%s%u", kind, number);

    return panel_find(front->panel, name);
}

static const PanelSignal *chosen_adc(const FrontPanel *front)
{
    return find_numbered(front, "adc", front->now.adc_channel);
}

static uint32_t value_of(const PanelSignal *signal)
{
    return signal ? panel_get(signal) : 0;
}

bool front_panel_poll(FrontPanel *front)
{
    front->now.led = value_of(panel_find(front->panel, "led"));
    front->now.button = value_of(panel_find(front->panel, "button"));
    front->now.adc = value_of(chosen_adc(front));
    for (uint32_t i = 0; i < G_N_ELEMENTS(front->now.dac); i++) {
        front->now.dac[i] = value_of(find_numbered(front, "dac", i));
    }
    return memcmp(&front->now, &front->drawn, sizeof(Readings)) != 0;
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

static void draw_adc(const FrontPanel *front, Picture *canvas, int32_t left, uint32_t maximum)
{
    g_autofree char *label = g_strdup_printf("ADC%u", front->now.adc_channel);
    Box key = moved(control_boxes[CONTROL_CHANNEL], left);
    Box slider = moved(control_boxes[CONTROL_SLIDER], left);
    int32_t position = (int32_t)(front->now.adc * (slider.width - KNOB_WIDTH) / maximum);

    draw_key(canvas, key, label, front->now.held == CONTROL_CHANNEL);
    draw_volts(canvas, slider.left + slider.width, key.top + 7, front->now.adc);
    canvas_fill(canvas, (Box){slider.left, slider.top + 10, slider.width, 8}, 4, RECESS);
    canvas_fill(canvas, (Box){slider.left, slider.top + 10, position + 4, 8}, 4, KEY_DOWN);
    canvas_fill(canvas, (Box){slider.left + position, slider.top, KNOB_WIDTH, slider.height}, 4,
                TEXT);
}

static void draw_dac(Picture *canvas, Box bar, uint32_t number, uint32_t level, uint32_t maximum)
{
    g_autofree char *label = g_strdup_printf("DAC%u", number);

    canvas_write(canvas, bar.left, bar.top - LINE_HEIGHT, label, TEXT);
    draw_volts(canvas, bar.left + bar.width, bar.top - LINE_HEIGHT, level);
    canvas_fill(canvas, bar, 0, RECESS);
    bar.width = (int32_t)(level * bar.width / maximum);
    canvas_fill(canvas, bar, 0, LEVEL);
}

void front_panel_draw(FrontPanel *front, Picture *canvas, int32_t left)
{
    const Readings *now = &front->now;

    canvas_fill(canvas, (Box){left, 0, FRONT_PANEL_WIDTH, (int32_t)canvas->height}, 0, BACKGROUND);
    if (panel_find(front->panel, "led")) {
        canvas_write(canvas, left + MARGIN, led_box.top + 6, "LED", TEXT);
        canvas_fill(canvas, moved(led_box, left), led_box.width / 2, now->led ? LED_ON : LED_OFF);
    }
    if (panel_find(front->panel, "button")) {
        draw_key(canvas, moved(control_boxes[CONTROL_USER_BUTTON], left), "USER", now->button);
    }
    draw_key(canvas, moved(control_boxes[CONTROL_RESET_BUTTON], left), "RESET",
             now->held == CONTROL_RESET_BUTTON);
    if (chosen_adc(front)) {
        draw_adc(front, canvas, left, chosen_adc(front)->maximum);
    }
    for (uint32_t i = 0; i < G_N_ELEMENTS(dac_boxes); i++) {
        const PanelSignal *dac = find_numbered(front, "dac", i);

        if (dac) {
            draw_dac(canvas, moved(dac_boxes[i], left), i, now->dac[i], dac->maximum);
        }
    }
    front->drawn = *now;
}

/* ---- The mouse ---- */

static Control control_at(int32_t x, int32_t y)
{
    for (Control control = CONTROL_USER_BUTTON; control < G_N_ELEMENTS(control_boxes); control++) {
        if (box_contains(control_boxes[control], x, y)) {
            return control;
        }
    }
    return CONTROL_NONE;
}

static void set_user_button(const FrontPanel *front, bool down)
{
    const PanelSignal *button = panel_find(front->panel, "button");

    if (button && front->now.held == CONTROL_USER_BUTTON) {
        panel_set(front->panel, button, down);
    }
}

void front_panel_press(FrontPanel *front, int32_t x, int32_t y)
{
    front->now.held = control_at(x, y);
    if (front->now.held == CONTROL_CHANNEL) {
        uint32_t next = front->now.adc_channel + 1;
        front->now.adc_channel = find_numbered(front, "adc", next) ? next : 0;
    }
    set_user_button(front, true);
    front_panel_drag(front, x);
}

void front_panel_drag(FrontPanel *front, int32_t x)
{
    const Box *slider = &control_boxes[CONTROL_SLIDER];
    const PanelSignal *adc = front->now.held == CONTROL_SLIDER ? chosen_adc(front) : NULL;
    int32_t travel = slider->width - KNOB_WIDTH;
    int32_t position = CLAMP(x - slider->left - KNOB_WIDTH / 2, 0, travel);

    if (adc) {
        panel_set(front->panel, adc, position * adc->maximum / travel);
    }
}

bool front_panel_release(FrontPanel *front, int32_t x, int32_t y)
{
    bool resets = front->now.held == CONTROL_RESET_BUTTON && control_at(x, y) == front->now.held;

    set_user_button(front, false);
    front->now.held = CONTROL_NONE;
    return resets;
}
