/* The strip of controls beside the screen. Positions count from the strip's top left corner. */
#ifndef MACHINE_FRONT_PANEL_H
#define MACHINE_FRONT_PANEL_H

#include "host/display/screen.h"
#include "hw/core/panel.h"

#define FRONT_PANEL_WIDTH  160
#define FRONT_PANEL_HEIGHT 400

typedef enum Control {
    CONTROL_NONE,
    CONTROL_USER_BUTTON,
    CONTROL_RESET_BUTTON,
    CONTROL_CHANNEL, /* picks the ADC input that the slider sets */
    CONTROL_SLIDER,
} Control;

/* All that the strip shows. */
typedef struct Readings {
    uint32_t held; /* the Control under the pressed mouse button */
    uint32_t led;
    uint32_t button;
    uint32_t adc_channel;
    uint32_t adc;
    uint32_t dac[2];
} Readings;

/* Set `panel` and zero the rest. Controls that the board lacks are not shown. */
typedef struct FrontPanel {
    Panel *panel;
    Readings now;
    Readings drawn;
} FrontPanel;

/* Read the board, and say whether the strip must be drawn again. */
bool front_panel_poll(FrontPanel *front);
void front_panel_draw(FrontPanel *front, Picture *canvas, int32_t left);

void front_panel_press(FrontPanel *front, int32_t x, int32_t y);
void front_panel_drag(FrontPanel *front, int32_t x);

/* True if that completes a click on the reset button. */
bool front_panel_release(FrontPanel *front, int32_t x, int32_t y);

#endif
