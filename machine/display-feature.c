/* The display feature: -display shows the guest's screen and the front panel in a window, and the
 * command screendump saves the screen to a file. */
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

typedef struct DisplayFeature {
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
} DisplayFeature;

extern const FeatureType display_feature;

bool display_has_window(const Machine *machine)
{
    return ((DisplayFeature *)feature_find(machine->features, &display_feature))->window != NULL;
}

static int32_t front_panel_left(const DisplayFeature *self)
{
    return (int32_t)self->canvas->width - FRONT_PANEL_WIDTH;
}

/* A black picture of the size of the board's screen. */
static Picture *blank_picture(const DisplayFeature *self)
{
    const BoardScreen *screen = &self->feature.machine->config->board->screen;

    return picture_new(screen->width, screen->height);
}

/* Returns whether the picture has changed. A board may have no display controller at all. */
static bool update_picture(const DisplayFeature *self, Picture *picture)
{
    return self->screen.update && self->screen.update(self->screen.opaque, picture);
}

static void draw_canvas(DisplayFeature *self)
{
    picture_resize(self->canvas, self->picture->width + FRONT_PANEL_WIDTH,
                   MAX(self->picture->height, FRONT_PANEL_HEIGHT));
    canvas_copy(self->canvas, 0, 0, self->picture);
    front_panel_draw(self->front, self->canvas, front_panel_left(self));
}

static void handle_event(DisplayFeature *self, const WindowEvent *event)
{
    int32_t x = event->x - front_panel_left(self);

    switch (event->kind) {
    case WINDOW_CLOSED:
        machine_quit(self->feature.machine, CAUSE_HOST_UI);
        break;
    case WINDOW_EXPOSED:
        self->must_show = true;
        break;
    case WINDOW_PRESSED:
        front_panel_press(self->front, x, event->y);
        break;
    case WINDOW_MOVED:
        front_panel_drag(self->front, x);
        break;
    case WINDOW_RELEASED:
        if (front_panel_release(self->front, x, event->y)) {
            machine_reset(self->feature.machine);
        }
        break;
    case WINDOW_TYPED:
        if (self->console) {
            chardev_queue_input(self->console, (const uint8_t *)event->text, strlen(event->text));
        }
        break;
    }
}

/* This stops after a press of the mouse button, and leaves the release for the next poll. So the
 * guest sees a button pressed, however quick the click. */
static void handle_events(DisplayFeature *self)
{
    WindowEvent event = {0};

    while (event.kind != WINDOW_PRESSED && window_next_event(self->window, &event)) {
        handle_event(self, &event);
        self->quiet_polls = 0;
    }
}

static void refresh(void *opaque)
{
    DisplayFeature *self = opaque;

    handle_events(self);
    bool picture_changed = update_picture(self, self->picture);
    if (front_panel_poll(self->front) || picture_changed || self->must_show) {
        draw_canvas(self);
        device_unlock(); /* a slow desktop must not hold up the guest */
        window_show(self->window, self->canvas);
        device_lock();
        self->must_show = false;
        self->quiet_polls = 0;
    }
    self->quiet_polls = MIN(self->quiet_polls + 1, POLLS_BEFORE_IDLE);
    timer_arm_after(&self->refresh_timer,
                    self->quiet_polls < POLLS_BEFORE_IDLE ? BUSY_REFRESH_NS : IDLE_REFRESH_NS);
}

static bool connect_screen(Feature *feature, GError **error G_GNUC_UNUSED)
{
    DisplayFeature *self = (DisplayFeature *)feature;

    feature->machine->board_config.screen = &self->screen;
    return true;
}

static bool wants_window(const DisplayFeature *self)
{
    const Machine *machine = self->feature.machine;

    return self->choice == DISPLAY_SDL ||
           (self->choice == DISPLAY_DEFAULT && machine->config->board->screen.is_fitted &&
            !machine->options->no_graphic);
}

static char *window_title(const Machine *machine)
{
    return g_strdup_printf("emu-arm: %s%s", machine->config->board->name,
                           machine->state == RUN_STATE_RUNNING ? "" : " [stopped]");
}

static bool open_window(Feature *feature, GError **error G_GNUC_UNUSED)
{
    DisplayFeature *self = (DisplayFeature *)feature;
    const Machine *machine = feature->machine;
    g_autoptr(GError) window_error = NULL;

    if (!wants_window(self)) {
        return true;
    }
    g_autofree char *title = window_title(machine);
    self->picture = blank_picture(self);
    self->canvas = blank_picture(self);
    self->front = front_panel_new(board_panel(machine->board), machine->config->board->controls);
    draw_canvas(self);
    self->window = window_new(title, self->canvas->width, self->canvas->height, &window_error);
    if (!self->window) {
        fprintf(stderr, "emu-arm: %s; going on with the console alone, as -display none does\n",
                window_error->message);
        return true;
    }
    self->console = board_serial_port(machine->board, 0);
    self->must_show = true;
    timer_init(&self->refresh_timer, machine->clocks, CLOCK_KIND_MONOTONIC, refresh, self);
    timer_arm_after(&self->refresh_timer, 0);
    return true;
}

static void notify(Feature *feature, MachineEvent event G_GNUC_UNUSED)
{
    const DisplayFeature *self = (const DisplayFeature *)feature;

    if (self->window) {
        g_autofree char *title = window_title(feature->machine);
        window_set_title(self->window, title);
    }
}

static bool keeps_open(const Feature *feature)
{
    return ((const DisplayFeature *)feature)->window;
}

static void detach(Feature *feature)
{
    DisplayFeature *self = (DisplayFeature *)feature;

    if (self->window) {
        timer_cancel(&self->refresh_timer);
    }
    g_clear_pointer(&self->window, window_free);
    g_clear_pointer(&self->front, front_panel_free);
    g_clear_pointer(&self->picture, picture_free);
    g_clear_pointer(&self->canvas, picture_free);
}

/* ---- Options and commands ---- */

static bool parse_display(void *target, const char *value, GError **error)
{
    DisplayFeature *self = target;
    Spelling spelling = {.typed = value};

    if (asks_for_help(value)) {
        printf("Available display backend types:\nnone\nsdl\n");
        self->feature.has_answered = true;
    } else if (spelling_offer(&spelling, "none")) {
        self->choice = DISPLAY_NONE;
    } else if (spelling_offer(&spelling, "sdl")) {
        self->choice = DISPLAY_SDL;
    } else if (spelling_offer(&spelling, "default")) {
        self->choice = DISPLAY_DEFAULT;
    } else {
        return spelling_fail(&spelling, "display", "the displays are sdl and none", error);
    }
    return true;
}

static bool screendump(const DisplayFeature *self, const char *path, const char *format,
                       GError **error)
{
    if (!self->screen.update) {
        return fail(error, "the board has no screen");
    }
    g_autoptr(Picture) picture = blank_picture(self);

    update_picture(self, picture);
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
     {{"filename", json_type_string, QMP_REQUIRED}, {"format", json_type_string, QMP_OPTIONAL}}},
    {0},
};

const FeatureType display_feature = {
    .instance_size = sizeof(DisplayFeature),
    .options = options,
    .monitor_commands = monitor_commands,
    .qmp_commands = qmp_commands,
    .phases = {[PHASE_OPEN] = connect_screen, [PHASE_START] = open_window},
    .notify = notify,
    .keeps_open = keeps_open,
    .detach = detach,
};
