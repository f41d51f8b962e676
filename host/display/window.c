/* The window, on SDL2.
 *
 * SDL is loaded only when a window opens. It brings some fifty libraries with it, whose time and
 * memory a run without a window should not pay for. */
#include "host/display/window.h"

#include "config.h"
#include "util/error.h"

#ifdef CONFIG_SDL

#include <SDL.h>
#include <dlfcn.h>

#define SDL_LIBRARY "libSDL2-2.0.so.0"

typedef struct Sdl {
    __typeof__(SDL_CreateRenderer) *SDL_CreateRenderer;
    __typeof__(SDL_CreateTexture) *SDL_CreateTexture;
    __typeof__(SDL_CreateWindow) *SDL_CreateWindow;
    __typeof__(SDL_DestroyRenderer) *SDL_DestroyRenderer;
    __typeof__(SDL_DestroyTexture) *SDL_DestroyTexture;
    __typeof__(SDL_DestroyWindow) *SDL_DestroyWindow;
    __typeof__(SDL_GetCurrentVideoDriver) *SDL_GetCurrentVideoDriver;
    __typeof__(SDL_GetError) *SDL_GetError;
    __typeof__(SDL_Init) *SDL_Init;
    __typeof__(SDL_PollEvent) *SDL_PollEvent;
    __typeof__(SDL_Quit) *SDL_Quit;
    __typeof__(SDL_RenderClear) *SDL_RenderClear;
    __typeof__(SDL_RenderCopy) *SDL_RenderCopy;
    __typeof__(SDL_RenderPresent) *SDL_RenderPresent;
    __typeof__(SDL_RenderSetLogicalSize) *SDL_RenderSetLogicalSize;
    __typeof__(SDL_SetHint) *SDL_SetHint;
    __typeof__(SDL_SetWindowSize) *SDL_SetWindowSize;
    __typeof__(SDL_SetWindowTitle) *SDL_SetWindowTitle;
    __typeof__(SDL_UpdateTexture) *SDL_UpdateTexture;
} Sdl;

#define FUNCTION(name)                                                                             \
    {                                                                                              \
#name, offsetof(Sdl, name)                                                                 \
    }

static const struct {
    const char *name;
    size_t field;
} sdl_functions[] = {
    FUNCTION(SDL_CreateRenderer),
    FUNCTION(SDL_CreateTexture),
    FUNCTION(SDL_CreateWindow),
    FUNCTION(SDL_DestroyRenderer),
    FUNCTION(SDL_DestroyTexture),
    FUNCTION(SDL_DestroyWindow),
    FUNCTION(SDL_GetCurrentVideoDriver),
    FUNCTION(SDL_GetError),
    FUNCTION(SDL_Init),
    FUNCTION(SDL_PollEvent),
    FUNCTION(SDL_Quit),
    FUNCTION(SDL_RenderClear),
    FUNCTION(SDL_RenderCopy),
    FUNCTION(SDL_RenderPresent),
    FUNCTION(SDL_RenderSetLogicalSize),
    FUNCTION(SDL_SetHint),
    FUNCTION(SDL_SetWindowSize),
    FUNCTION(SDL_SetWindowTitle),
    FUNCTION(SDL_UpdateTexture),
};

struct Window {
    Sdl sdl;
    SDL_Window *window;
    SDL_Renderer *renderer;
    SDL_Texture *texture;
    uint32_t width; /* of the picture */
    uint32_t height;
};

/* The keys that make no text, as the Linux console and xterm send them. */
static const struct {
    SDL_Keycode key;
    const char *text;
} special_keys[] = {
    {SDLK_RETURN, "\r"},      {SDLK_KP_ENTER, "\r"},    {SDLK_BACKSPACE, "\177"},
    {SDLK_TAB, "\t"},         {SDLK_ESCAPE, "\033"},    {SDLK_UP, "\033[A"},
    {SDLK_DOWN, "\033[B"},    {SDLK_RIGHT, "\033[C"},   {SDLK_LEFT, "\033[D"},
    {SDLK_HOME, "\033[H"},    {SDLK_END, "\033[F"},     {SDLK_INSERT, "\033[2~"},
    {SDLK_DELETE, "\033[3~"}, {SDLK_PAGEUP, "\033[5~"}, {SDLK_PAGEDOWN, "\033[6~"},
};

static bool load_sdl(Sdl *sdl, GError **error)
{
    void *library = dlopen(SDL_LIBRARY, RTLD_LAZY);

    for (size_t i = 0; i < G_N_ELEMENTS(sdl_functions); i++) {
        void *function = library ? dlsym(library, sdl_functions[i].name) : NULL;

        if (!function) {
            return fail(error, "%s; install libsdl2-2.0-0", dlerror());
        }
        G_STRUCT_MEMBER(void *, sdl, sdl_functions[i].field) = function;
    }
    return true;
}

static bool is_set(const char *variable)
{
    const char *value = g_getenv(variable);

    return value && *value;
}

/* By default SDL would install its own signal handlers and, without a display, open an invisible
 * window. */
static bool start_sdl(const Sdl *sdl, GError **error)
{
    sdl->SDL_SetHint(SDL_HINT_NO_SIGNAL_HANDLERS, "1");
    sdl->SDL_SetHint(SDL_HINT_VIDEO_ALLOW_SCREENSAVER, "1");
    sdl->SDL_SetHint(SDL_HINT_VIDEO_X11_NET_WM_BYPASS_COMPOSITOR, "0");
    sdl->SDL_SetHint(SDL_HINT_MOUSE_FOCUS_CLICKTHROUGH, "1");
    sdl->SDL_SetHint(SDL_HINT_RENDER_SCALE_QUALITY, "linear");
    sdl->SDL_SetHint("SDL_VIDEODRIVER", "x11,wayland");
    if (sdl->SDL_Init(SDL_INIT_VIDEO) != 0) {
        return fail(error, "no display is available (%s)", sdl->SDL_GetError());
    }
    if (g_str_equal(sdl->SDL_GetCurrentVideoDriver(), "x11")) {
        sdl->SDL_SetHint(SDL_HINT_FRAMEBUFFER_ACCELERATION, "0"); /* no need to load OpenGL */
    }
    return true;
}

Window *window_new(const char *title, uint32_t width, uint32_t height, GError **error)
{
    Sdl sdl = {0};

    if (!is_set("DISPLAY") && !is_set("WAYLAND_DISPLAY") && !is_set("SDL_VIDEODRIVER")) {
        fail(error, "no display is available (DISPLAY and WAYLAND_DISPLAY are not set)");
        return NULL;
    }
    if (!load_sdl(&sdl, error) || !start_sdl(&sdl, error)) {
        return NULL;
    }
    Window *window = g_new(Window, 1);
    *window = (Window){.sdl = sdl, .width = width, .height = height};
    window->window = sdl.SDL_CreateWindow(title, SDL_WINDOWPOS_UNDEFINED, SDL_WINDOWPOS_UNDEFINED,
                                          (int)width, (int)height, SDL_WINDOW_RESIZABLE);
    if (window->window) {
        window->renderer = sdl.SDL_CreateRenderer(window->window, -1, SDL_RENDERER_SOFTWARE);
    }
    if (!window->renderer) {
        fail(error, "cannot open a window (%s)", sdl.SDL_GetError());
        g_clear_pointer(&window, window_free);
    }
    return window;
}

void window_free(Window *window)
{
    g_clear_pointer(&window->texture, window->sdl.SDL_DestroyTexture);
    g_clear_pointer(&window->renderer, window->sdl.SDL_DestroyRenderer);
    g_clear_pointer(&window->window, window->sdl.SDL_DestroyWindow);
    window->sdl.SDL_Quit();
    g_free(window);
}

void window_set_title(Window *window, const char *title)
{
    window->sdl.SDL_SetWindowTitle(window->window, title);
}

void window_show(Window *window, const Picture *picture)
{
    const Sdl *sdl = &window->sdl;
    int width = (int)picture->width;
    int height = (int)picture->height;

    if (picture->width != window->width || picture->height != window->height) {
        window->width = picture->width;
        window->height = picture->height;
        g_clear_pointer(&window->texture, sdl->SDL_DestroyTexture);
        sdl->SDL_SetWindowSize(window->window, width, height);
    }
    if (!window->texture) {
        window->texture = sdl->SDL_CreateTexture(window->renderer, SDL_PIXELFORMAT_RGB888,
                                                 SDL_TEXTUREACCESS_STREAMING, width, height);
        sdl->SDL_RenderSetLogicalSize(window->renderer, width, height);
    }
    sdl->SDL_UpdateTexture(window->texture, NULL, picture->pixels, width * (int)sizeof(uint32_t));
    sdl->SDL_RenderClear(window->renderer);
    sdl->SDL_RenderCopy(window->renderer, window->texture, NULL, NULL);
    sdl->SDL_RenderPresent(window->renderer);
}

static bool translate_key(const SDL_Keysym *key, WindowEvent *event)
{
    bool has_control_code = (key->sym >= 'a' && key->sym <= 'z') ||
                            (key->sym >= SDLK_LEFTBRACKET && key->sym <= SDLK_UNDERSCORE);

    *event = (WindowEvent){.kind = WINDOW_TYPED};
    if ((key->mod & KMOD_CTRL) && !(key->mod & KMOD_ALT) && has_control_code) {
        event->text[0] = (char)(key->sym & 0x1F);
    }
    for (size_t i = 0; i < G_N_ELEMENTS(special_keys); i++) {
        if (special_keys[i].key == key->sym) {
            g_strlcpy(event->text, special_keys[i].text, sizeof(event->text));
        }
    }
    return event->text[0] != '\0';
}

static bool translate(const SDL_Event *from, WindowEvent *event)
{
    switch (from->type) {
    case SDL_QUIT:
        *event = (WindowEvent){.kind = WINDOW_CLOSED};
        return true;
    case SDL_WINDOWEVENT:
        *event = (WindowEvent){.kind = WINDOW_EXPOSED};
        return from->window.event == SDL_WINDOWEVENT_EXPOSED ||
               from->window.event == SDL_WINDOWEVENT_SIZE_CHANGED;
    case SDL_MOUSEBUTTONDOWN:
    case SDL_MOUSEBUTTONUP:
        *event = (WindowEvent){.kind = from->button.state ? WINDOW_PRESSED : WINDOW_RELEASED,
                               .x = from->button.x,
                               .y = from->button.y};
        return from->button.button == SDL_BUTTON_LEFT;
    case SDL_MOUSEMOTION:
        *event = (WindowEvent){.kind = WINDOW_MOVED, .x = from->motion.x, .y = from->motion.y};
        return true;
    case SDL_KEYDOWN:
        return translate_key(&from->key.keysym, event);
    case SDL_TEXTINPUT:
        *event = (WindowEvent){.kind = WINDOW_TYPED};
        g_strlcpy(event->text, from->text.text, sizeof(event->text));
        return true;
    default:
        return false;
    }
}

bool window_next_event(Window *window, WindowEvent *event)
{
    SDL_Event from;

    while (window->sdl.SDL_PollEvent(&from)) {
        if (translate(&from, event)) {
            return true;
        }
    }
    return false;
}

#else

/* Built without SDL, this always fails, so the functions after it are never called. */
Window *window_new(const char *title G_GNUC_UNUSED, uint32_t width G_GNUC_UNUSED,
                   uint32_t height G_GNUC_UNUSED, GError **error)
{
    fail(error, "this build lacks SDL2 (install libsdl2-dev and build again)");
    return NULL;
}

void window_free(Window *window G_GNUC_UNUSED)
{
}

void window_set_title(Window *window G_GNUC_UNUSED, const char *title G_GNUC_UNUSED)
{
}

void window_show(Window *window G_GNUC_UNUSED, const Picture *picture G_GNUC_UNUSED)
{
}

bool window_next_event(Window *window G_GNUC_UNUSED, WindowEvent *event G_GNUC_UNUSED)
{
    return false;
}

#endif
