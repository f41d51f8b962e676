/* A desktop window that shows a picture and reports the mouse and the keys. Main thread only. */
#ifndef HOST_DISPLAY_WINDOW_H
#define HOST_DISPLAY_WINDOW_H

#include "host/display/screen.h"

typedef struct Window Window;

typedef enum WindowEventKind {
    WINDOW_CLOSED,
    WINDOW_EXPOSED, /* it was uncovered or resized, and must be redrawn */
    WINDOW_PRESSED,
    WINDOW_MOVED,
    WINDOW_RELEASED,
    WINDOW_TYPED,
} WindowEventKind;

typedef struct WindowEvent {
    WindowEventKind kind;
    int32_t x; /* in the picture's pixels, whatever the window's size */
    int32_t y;
    char text[32]; /* as a terminal would send the key */
} WindowEvent;

/* Returns NULL, with the reason, if no window can be opened. */
Window *window_new(const char *title, uint32_t width, uint32_t height, GError **error);
void window_free(Window *window);
void window_set_title(Window *window, const char *title);

/* Show the picture, scaled to fit. The window is resized when the picture's size changes. */
void window_show(Window *window, const Picture *picture);

/* Take the next event. Returns false if there is none. */
bool window_next_event(Window *window, WindowEvent *event);

#endif
