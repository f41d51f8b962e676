/* What an LCD controller is plugged into. Nothing is pushed: whoever wants to see the picture asks
 * for it, so a screen that nobody watches costs nothing. Every call needs the device lock. */
#ifndef HOST_DISPLAY_SCREEN_H
#define HOST_DISPLAY_SCREEN_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

typedef struct Picture {
    uint32_t width;
    uint32_t height;
    uint32_t *pixels;   /* 0x00RRGGBB, row after row */
    GByteArray *source; /* the controller's note of what it drew this from */
} Picture;

/* Black, and the size of the baseboard's panel. */
Picture *picture_new(void);
void picture_free(Picture *picture);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Picture, picture_free)

/* This leaves every pixel black. */
void picture_resize(Picture *picture, uint32_t width, uint32_t height);

typedef struct Screen {
    /* Set by the controller. It brings a picture up to date and says whether that changed it.
     * The guest can never tell that it was called. */
    bool (*update)(void *opaque, Picture *picture);
    void *opaque;
} Screen;

#endif
