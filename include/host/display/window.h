/* A desktop window that shows a picture and reports the mouse and the keys. Main thread only. */
#ifndef HOST_DISPLAY_WINDOW_H
#define HOST_DISPLAY_WINDOW_H

#include "host/display/screen.h"

typedef struct Window Window;

typedef enum WindowEventKind {
    WINDOW_CLOSED,
    WINDOW_EXPOSED, /* it must be shown again */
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

/* The error says why there can be no window. */
Window *window_new(const char *title, uint32_t width, uint32_t height, GError **error);
void window_free(Window *window);
void window_set_title(Window *window, const char *title);

/* The picture is scaled to fit. The window follows when the picture's size changes. */
void window_show(Window *window, const Picture *picture);

/* False when no event waits. */
bool window_next_event(Window *window, WindowEvent *event);

#endif
