/* The front panel: the strip beside the screen that shows the board's controls, and lets the user
 * work them with the mouse. Positions are in pixels from the strip's top left corner. */
#ifndef MACHINE_FRONT_PANEL_H
#define MACHINE_FRONT_PANEL_H

#include "host/display/screen.h"
#include "hw/core/panel.h"

#define FRONT_PANEL_WIDTH  160
#define FRONT_PANEL_HEIGHT 400

typedef struct FrontPanel FrontPanel;

/* `controls` ends with {0}. A control is not shown if `panel` lacks its signal. */
FrontPanel *front_panel_new(Panel *panel, const PanelControl *controls);
void front_panel_free(FrontPanel *front);

/* Reads the board's signals, and returns whether the strip must be drawn again. */
bool front_panel_poll(FrontPanel *front);

/* Draws the strip with its left edge at `left` on the canvas. */
void front_panel_draw(FrontPanel *front, Picture *canvas, int32_t left);

/* The mouse button goes down, the mouse moves, and the button comes up. front_panel_release()
 * returns true if that completes a click on the reset button. */
void front_panel_press(FrontPanel *front, int32_t x, int32_t y);
void front_panel_drag(FrontPanel *front, int32_t x);
bool front_panel_release(FrontPanel *front, int32_t x, int32_t y);

#endif
