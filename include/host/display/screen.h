/* The back end of an LCD controller. The controller draws only when a window or a screendump asks
 * for the picture, so a screen that nobody watches costs nothing. Every call needs the device
 * lock. */
#ifndef HOST_DISPLAY_SCREEN_H
#define HOST_DISPLAY_SCREEN_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

typedef struct Picture {
    uint32_t width;
    uint32_t height;
    uint32_t *pixels;   /* 0x00RRGGBB, row after row */
    GByteArray *source; /* the controller's copy of its inputs, to detect changes */
} Picture;

/* Every pixel starts out black. */
Picture *picture_new(uint32_t width, uint32_t height);
void picture_free(Picture *picture);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Picture, picture_free)

/* This leaves every pixel black. */
void picture_resize(Picture *picture, uint32_t width, uint32_t height);

typedef struct Screen {
    /* Set by the controller. It redraws the picture, and returns whether the picture has changed.
     * It has no effect that the guest could see. */
    bool (*update)(void *opaque, Picture *picture);
    void *opaque;
} Screen;

#endif
