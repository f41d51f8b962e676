/* -display and screendump: shows the guest's screen and the front panel in a window, or saves the
 * screen to a file. */
#include "machine/display-feature.h"

#include <stdio.h>
#include <string.h>

#include "front-panel.h"
#include "host/chardev/chardev-backend.h"
#include "host/display/canvas.h"
#include "host/display/screendump.h"
#include "host/display/window.h"
#include "machine/feature.h"
#include "util/error.h"
#include "util/lock.h"
#include "util/properties.h"
#include "util/spelling.h"

/* The window polls the screen and the mouse. After some polls without a change it polls less often,
 * so that an idle guest costs the host little. */
#define BUSY_REFRESH_NS   (NS_PER_SECOND / 50)
#define IDLE_REFRESH_NS   (NS_PER_SECOND / 12)
#define POLLS_BEFORE_IDLE 5

typedef enum DisplayChoice {
    DISPLAY_DEFAULT,
    DISPLAY_NONE,
    DISPLAY_SDL,
} DisplayChoice;

typedef struct Display {
    Feature feature;
    DisplayChoice choice;
    Screen screen;

    /* The rest exists only with a window. */
    Window *window;
    Chardev *console; /* gets what is typed into the window; may be NULL */
    Picture *picture; /* the guest's screen */
    Picture *canvas;  /* the picture, with the front panel to its right */
    FrontPanel *front;
    Timer refresh_timer;
    uint32_t quiet_polls; /* polls in a row that have found no change */
    bool must_show;       /* the window must be drawn although nothing has changed */
} Display;

extern const FeatureType display_feature;

bool display_has_window(const Machine *machine)
{
    return ((Display *)feature_find(machine->features, &display_feature))->window != NULL;
}

static int32_t front_panel_left(const Display *display)
{
    return (int32_t)display->canvas->width - FRONT_PANEL_WIDTH;
}

/* A black picture of the size of the board's screen. */
static Picture *blank_picture(const Display *display)
{
    const BoardScreen *screen = &display->feature.machine->config->board->screen;

    return picture_new(screen->width, screen->height);
}

/* Returns whether the picture has changed. A board may have no display controller at all. */
static bool update_picture(const Display *display, Picture *picture)
{
    return display->screen.update && display->screen.update(display->screen.opaque, picture);
}

static void compose(Display *display)
{
    picture_resize(display->canvas, display->picture->width + FRONT_PANEL_WIDTH,
                   MAX(display->picture->height, FRONT_PANEL_HEIGHT));
    canvas_copy(display->canvas, 0, 0, display->picture);
    front_panel_draw(display->front, display->canvas, front_panel_left(display));
}

static void handle_event(Display *display, const WindowEvent *event)
{
    int32_t x = event->x - front_panel_left(display);

    switch (event->kind) {
    case WINDOW_CLOSED:
        machine_quit(display->feature.machine, CAUSE_HOST_UI);
        break;
    case WINDOW_EXPOSED:
        display->must_show = true;
        break;
    case WINDOW_PRESSED:
        front_panel_press(display->front, x, event->y);
        break;
    case WINDOW_MOVED:
        front_panel_drag(display->front, x);
        break;
    case WINDOW_RELEASED:
        if (front_panel_release(display->front, x, event->y)) {
            machine_reset(display->feature.machine);
        }
        break;
    case WINDOW_TYPED:
        if (display->console) {
            chardev_queue_input(display->console, (const uint8_t *)event->text,
                                strlen(event->text));
        }
        break;
    }
}

/* This stops after a press of the mouse button, and leaves the release for the next poll. So the
 * guest sees a button pressed, however quick the click. */
static void handle_events(Display *display)
{
    WindowEvent event = {0};

    while (event.kind != WINDOW_PRESSED && window_next_event(display->window, &event)) {
        handle_event(display, &event);
        display->quiet_polls = 0;
    }
}

static void refresh(void *opaque)
{
    Display *display = opaque;

    handle_events(display);
    bool picture_changed = update_picture(display, display->picture);
    if (front_panel_poll(display->front) || picture_changed || display->must_show) {
        compose(display);
        device_unlock(); /* a slow desktop must not hold up the guest */
        window_show(display->window, display->canvas);
        device_lock();
        display->must_show = false;
        display->quiet_polls = 0;
    }
    display->quiet_polls = MIN(display->quiet_polls + 1, POLLS_BEFORE_IDLE);
    timer_arm_after(&display->refresh_timer,
                    display->quiet_polls < POLLS_BEFORE_IDLE ? BUSY_REFRESH_NS : IDLE_REFRESH_NS);
}

static bool display_open(Feature *feature, GError **error G_GNUC_UNUSED)
{
    Display *display = (Display *)feature;

    feature->machine->board_config.screen = &display->screen;
    return true;
}

static bool wants_window(const Display *display)
{
    const Machine *machine = display->feature.machine;

    return display->choice == DISPLAY_SDL ||
           (display->choice == DISPLAY_DEFAULT && machine->config->board->screen.is_fitted &&
            !machine->options->no_graphic);
}

static char *window_title(const Machine *machine)
{
    return g_strdup_printf("emu-arm: %s%s", machine->config->board->name,
                           machine->state == RUN_STATE_RUNNING ? "" : " [stopped]");
}

static bool display_start(Feature *feature, GError **error G_GNUC_UNUSED)
{
    Display *display = (Display *)feature;
    const Machine *machine = feature->machine;
    g_autoptr(GError) window_error = NULL;

    if (!wants_window(display)) {
        return true;
    }
    g_autofree char *title = window_title(machine);
    display->picture = blank_picture(display);
    display->canvas = blank_picture(display);
    display->front = front_panel_new(board_panel(machine->board), machine->config->board->controls);
    compose(display);
    display->window =
        window_new(title, display->canvas->width, display->canvas->height, &window_error);
    if (!display->window) {
        fprintf(stderr, "emu-arm: %s; going on with the console alone, as -display none does\n",
                window_error->message);
        return true;
    }
    display->console = board_serial_port(machine->board, 0);
    display->must_show = true;
    timer_init(&display->refresh_timer, machine->clocks, CLOCK_KIND_MONOTONIC, refresh, display);
    timer_arm_after(&display->refresh_timer, 0);
    return true;
}

static void display_notify(Feature *feature, MachineEvent event G_GNUC_UNUSED)
{
    const Display *display = (const Display *)feature;

    if (display->window) {
        g_autofree char *title = window_title(feature->machine);
        window_set_title(display->window, title);
    }
}

static bool display_keeps_open(const Feature *feature)
{
    return ((const Display *)feature)->window;
}

static void display_detach(Feature *feature)
{
    Display *display = (Display *)feature;

    if (display->window) {
        timer_cancel(&display->refresh_timer);
    }
    g_clear_pointer(&display->window, window_free);
    g_clear_pointer(&display->front, front_panel_free);
    g_clear_pointer(&display->picture, picture_free);
    g_clear_pointer(&display->canvas, picture_free);
}

/* ---- Options and commands ---- */

static bool parse_display(void *target, const char *value, GError **error)
{
    Display *display = target;
    Spelling spelling = {.typed = value};

    if (asks_for_help(value)) {
        printf("Available display backend types:\nnone\nsdl\n");
        display->feature.has_answered = true;
    } else if (spelling_offer(&spelling, "none")) {
        display->choice = DISPLAY_NONE;
    } else if (spelling_offer(&spelling, "sdl")) {
        display->choice = DISPLAY_SDL;
    } else if (spelling_offer(&spelling, "default")) {
        display->choice = DISPLAY_DEFAULT;
    } else {
        return spelling_fail(&spelling, "display", "the displays are sdl and none", error);
    }
    return true;
}

static bool screendump(const Display *display, const char *path, const char *format, GError **error)
{
    if (!display->screen.update) {
        return fail(error, "the board has no screen");
    }
    g_autoptr(Picture) picture = blank_picture(display);

    update_picture(display, picture);
    return screendump_write(picture, path, format, error);
}

static bool monitor_screendump(const MonitorCall *call, GError **error)
{
    char **words = call->words;

    if (call->word_count == 1) {
        return screendump(call->feature, words[0], NULL, error);
    }
    if (call->word_count == 3 && strcmp(words[1], "-f") == 0) {
        return screendump(call->feature, words[0], words[2], error);
    }
    return fail(error, "write screendump FILE, or screendump FILE -f ppm|png");
}

static bool qmp_screendump(QmpCall *call, GError **error)
{
    return screendump(call->feature, qmp_string_argument(call, "filename"),
                      qmp_string_argument(call, "format"), error);
}

static const OptionSpec options[] = {
    {"-display", NULL, "sdl|none", "show the screen and the front panel in a window, or not",
     .parse = parse_display},
    {0},
};

static const MonitorCommand monitor_commands[] = {
    {"screendump", "FILE [-f FORMAT]", "save the screen as a picture", monitor_screendump},
    {0},
};

static const QmpCommand qmp_commands[] = {
    {"screendump",
     qmp_screendump,
     {{"filename", json_type_string, false}, {"format", json_type_string, true}}},
    {0},
};

const FeatureType display_feature = {
    .instance_size = sizeof(Display),
    .options = options,
    .monitor_commands = monitor_commands,
    .qmp_commands = qmp_commands,
    .phases = {[PHASE_OPEN] = display_open, [PHASE_START] = display_start},
    .notify = display_notify,
    .keeps_open = display_keeps_open,
    .detach = display_detach,
};
