/* The time feature: -icount chooses what advances the guest's clock, and -rtc the date that its
 * real-time clocks show. */
#include <inttypes.h>
#include <string.h>

#include "machine/feature.h"
#include "machine/icount-ops.h"
#include "util/error.h"
#include "util/properties.h"
#include "util/spelling.h"

#define INITIAL_AUTO_SHIFT 1

/* How often the guest's date is set from the host's clock, with -rtc clock=host or clock=rt. */
#define DATE_SYNC_INTERVAL_NS (NS_PER_SECOND / 2)

/* An unsigned 32-bit count of seconds since 1970 overflows in the year after this. */
#define LAST_YEAR 2105

/* The date's origin is clamped to this, so that adding the virtual time cannot overflow. Only a
 * corrupt recording has a larger one. */
#define MAX_DATE_ORIGIN_NS (INT64_MAX / 2)

typedef enum DateBase {
    DATE_BASE_UTC,
    DATE_BASE_LOCAL,
    DATE_BASE_FIXED,
} DateBase;

typedef enum DateClock {
    DATE_CLOCK_DEFAULT,
    DATE_CLOCK_HOST,      /* "host": the host's date, including any change to it */
    DATE_CLOCK_MONOTONIC, /* "rt": the host's time, ignoring changes to its date */
    DATE_CLOCK_VIRTUAL,   /* "vm": the virtual clock */
} DateClock;

typedef struct TimeFeature {
    Feature feature;
    IcountOptions icount;
    const char *icount_argument; /* NULL without -icount */

    DateBase base;
    int64_t fixed_date_ns;
    DateClock clock;

    int64_t host_offset_ns; /* the date minus the host's clock that it follows */
    uint32_t channel;       /* of the input gate */
    Timer sync_timer;
} TimeFeature;

/* ---- Options ---- */

/* The properties of -icount. */
typedef struct IcountArgument {
    IcountOptions icount;
    const char *replay_mode;
    const char *replay_path;
} IcountArgument;

static bool parse_shift(void *target, const char *value, GError **error)
{
    IcountOptions *icount = &((IcountArgument *)target)->icount;
    guint64 shift = INITIAL_AUTO_SHIFT;

    icount->automatic = strcmp(value, "auto") == 0;
    if (!icount->automatic &&
        !g_ascii_string_to_unsigned(value, 10, 0, ICOUNT_MAX_SHIFT, &shift, NULL)) {
        return fail(error, "the shift must be auto or a number from 0 to %d", ICOUNT_MAX_SHIFT);
    }
    icount->shift = (uint32_t)shift;
    icount->enabled = true;
    return true;
}

/* rr= (record/replay) and rrfile= are QEMU's spelling of -record and -replay. */
static bool choose_replay(Feature **features, const IcountArgument *argument, GError **error)
{
    const char *mode = argument->replay_mode ? argument->replay_mode : "off";
    const char *path = argument->replay_path;

    if (strcmp(mode, "off") == 0) {
        return !path || argument->replay_mode || fail(error, "rrfile needs rr=record or rr=replay");
    }
    if (strcmp(mode, "record") != 0 && strcmp(mode, "replay") != 0) {
        return fail(error, "rr must be record, replay or off");
    }
    if (!path || !*path) {
        return fail(error, "rr=%s needs rrfile=FILE", mode);
    }
    return options_apply(features, strcmp(mode, "record") == 0 ? "-record" : "-replay", path,
                         error);
}

static bool parse_icount(void *target, const char *value, GError **error)
{
    static const Property properties[] = {
        {"shift", .parse = parse_shift},
        {"sleep", .field = offsetof(IcountArgument, icount.sleep), .is_switch = true},
        {"align", .field = offsetof(IcountArgument, icount.align), .is_switch = true},
        {"rr", .field = offsetof(IcountArgument, replay_mode)},
        {"rrfile", .field = offsetof(IcountArgument, replay_path)},
        {0},
    };
    TimeFeature *self = target;
    IcountArgument argument = {.icount.sleep = true};
    const IcountOptions *icount = &argument.icount;

    if (!parse_properties(&argument, properties, value, error) ||
        !choose_replay(self->feature.all, &argument, error)) {
        return false;
    }
    self->icount = *icount;
    self->icount_argument = value;
    if (icount->automatic && icount->align) {
        return fail(error, "shift=auto tracks the host already; drop align=on or fix the shift");
    }
    if (!icount->sleep && (icount->automatic || icount->align)) {
        return fail(error, "sleep=off runs ahead of the host, which %s forbids; drop one of them",
                    icount->align ? "align=on" : "shift=auto");
    }
    return true;
}

static void configure(const Feature *feature, MachineConfig *config)
{
    const TimeFeature *self = (const TimeFeature *)feature;

    /* Without -icount, -record may still turn counting on later. It then gets sleep=on, the default
     * of -icount. */
    config->icount = self->icount_argument ? self->icount : (IcountOptions){.sleep = true};
}

static bool validate(const Feature *feature, const MachineConfig *config, GError **error)
{
    const char *argument = ((const TimeFeature *)feature)->icount_argument;

    return !argument || config->icount.enabled || config->replay_mode != REPLAY_OFF ||
           fail(error, "-icount %s: the shift is missing; add shift=N or shift=auto", argument);
}

static bool parse_base(void *target, const char *value, GError **error)
{
    TimeFeature *self = target;

    if (strcmp(value, "utc") == 0 || strcmp(value, "localtime") == 0) {
        self->base = strcmp(value, "utc") == 0 ? DATE_BASE_UTC : DATE_BASE_LOCAL;
        return true;
    }
    g_autofree char *text = g_strconcat(value, strchr(value, 'T') ? "" : "T00:00:00", NULL);
    g_autoptr(GTimeZone) utc = g_time_zone_new_utc();
    g_autoptr(GDateTime) date = g_date_time_new_from_iso8601(text, utc);

    if (!date || g_date_time_to_unix(date) < 0 || g_date_time_get_year(date) > LAST_YEAR) {
        return fail(error,
                    "base must be utc, localtime, or a date from 1970 to %d written as 2006-06-17 "
                    "or 2006-06-17T16:01:21",
                    LAST_YEAR);
    }
    self->base = DATE_BASE_FIXED;
    self->fixed_date_ns = g_date_time_to_unix(date) * NS_PER_SECOND;
    return true;
}

static bool parse_clock(void *target, const char *value, GError **error)
{
    static const char *const names[] = {
        [DATE_CLOCK_HOST] = "host", [DATE_CLOCK_MONOTONIC] = "rt", [DATE_CLOCK_VIRTUAL] = "vm"};
    Spelling spelling = {.typed = value};

    for (DateClock clock = DATE_CLOCK_HOST; clock <= DATE_CLOCK_VIRTUAL; clock++) {
        if (spelling_offer(&spelling, names[clock])) {
            ((TimeFeature *)target)->clock = clock;
            return true;
        }
    }
    return spelling_fail(&spelling, "clock", "choose host, rt or vm", error);
}

static bool parse_rtc(void *target, const char *value, GError **error)
{
    static const Property properties[] = {
        {"base", .parse = parse_base},
        {"clock", .parse = parse_clock},
        {0},
    };

    return parse_properties(target, properties, value, error);
}

/* ---- The date ---- */

static int64_t now_ns(const TimeFeature *self, ClockKind kind)
{
    return clocks_now_ns(self->feature.machine->clocks, kind);
}

static int64_t followed_clock_ns(const TimeFeature *self)
{
    return now_ns(self, self->clock == DATE_CLOCK_HOST ? CLOCK_KIND_WALL : CLOCK_KIND_MONOTONIC);
}

static int64_t initial_date_ns(const TimeFeature *self)
{
    if (self->base == DATE_BASE_LOCAL) {
        g_autoptr(GDateTime) local = g_date_time_new_now_local();

        return now_ns(self, CLOCK_KIND_WALL) + g_date_time_get_utc_offset(local) * 1000;
    }
    return self->base == DATE_BASE_FIXED ? self->fixed_date_ns : now_ns(self, CLOCK_KIND_WALL);
}

/* A new date goes through the input gate so that it is recorded, and arrives here. */
static void receive_date(void *opaque, const InputEvent *event)
{
    int64_t *origin_ns = &((TimeFeature *)opaque)->feature.machine->date_origin_ns;

    memcpy(origin_ns, event->data, MIN(event->length, sizeof *origin_ns));
    *origin_ns = CLAMP(*origin_ns, -MAX_DATE_ORIGIN_NS, MAX_DATE_ORIGIN_NS);
}

static void set_date(const TimeFeature *self, int64_t date_ns)
{
    int64_t origin_ns = date_ns - now_ns(self, CLOCK_KIND_VIRTUAL);

    input_gate_pass(self->feature.machine->gate, &(InputEvent){.kind = INPUT_DATE,
                                                               .channel = self->channel,
                                                               .data = (const uint8_t *)&origin_ns,
                                                               .length = sizeof origin_ns});
}

static void follow_host(void *opaque)
{
    TimeFeature *self = opaque;

    set_date(self, followed_clock_ns(self) + self->host_offset_ns);
    timer_arm_after(&self->sync_timer, DATE_SYNC_INTERVAL_NS);
}

static void notify(Feature *feature, MachineEvent event)
{
    TimeFeature *self = (TimeFeature *)feature;

    if (event == MACHINE_EVENT_RESUME && self->clock != DATE_CLOCK_VIRTUAL) {
        follow_host(self);
    } else if (event == MACHINE_EVENT_STOP) {
        timer_cancel(&self->sync_timer);
    }
}

/* A snapshot brings its own date, so a date that follows the host must be set again. */
static void after_load(Feature *feature)
{
    if (feature->machine->state == RUN_STATE_RUNNING) {
        notify(feature, MACHINE_EVENT_RESUME);
    }
}

static bool set_initial_date(Feature *feature, GError **error G_GNUC_UNUSED)
{
    TimeFeature *self = (TimeFeature *)feature;
    int64_t date_ns = initial_date_ns(self);

    if (self->clock == DATE_CLOCK_DEFAULT) {
        self->clock =
            feature->machine->config->icount.enabled ? DATE_CLOCK_VIRTUAL : DATE_CLOCK_HOST;
    }
    self->host_offset_ns = date_ns - followed_clock_ns(self);
    self->channel = input_gate_add_channel(feature->machine->gate, receive_date, self);
    input_gate_name_channel(feature->machine->gate, self->channel, "date");
    timer_init(&self->sync_timer, feature->machine->clocks, CLOCK_KIND_MONOTONIC, follow_host,
               self);
    set_date(self, date_ns);
    return true;
}

static void detach(Feature *feature)
{
    TimeFeature *self = (TimeFeature *)feature;

    if (self->sync_timer.clocks) {
        timer_cancel(&self->sync_timer);
    }
}

/* ---- The monitor ---- */

static void print_seconds(GString *output, const char *name, int64_t time_ns)
{
    g_string_append_printf(output, "%-14s %" PRId64 ".%09" PRId64 " s\n", name,
                           time_ns / NS_PER_SECOND, time_ns % NS_PER_SECOND);
}

static void print_clocks(const TimeFeature *self, GString *output)
{
    const Machine *machine = self->feature.machine;
    const Icount *icount = icount_of(machine->vcpu);
    int64_t virtual_ns = now_ns(self, CLOCK_KIND_VIRTUAL);
    int64_t deadline_ns = clocks_next_deadline_ns(machine->clocks, CLOCK_KIND_VIRTUAL);
    g_autoptr(GDateTime) date =
        g_date_time_new_from_unix_utc((machine->date_origin_ns + virtual_ns) / NS_PER_SECOND);
    g_autofree char *date_text = g_date_time_format(date, "%FT%T");

    print_seconds(output, "virtual time", virtual_ns);
    if (deadline_ns != NO_DEADLINE) {
        print_seconds(output, "next timer", MAX(deadline_ns, 0));
    }
    g_string_append_printf(output, "%-14s %s\n", "date", date_text);
    if (icount) {
        g_string_append_printf(output, "%-14s %" PRIu64 "\n%-14s %u%s\n", "instructions",
                               icount->insns, "shift", icount->options.shift,
                               icount->options.automatic ? " (auto)" : "");
    }
}

static bool monitor_info_clocks(const MonitorCall *call, GError **error G_GNUC_UNUSED)
{
    print_clocks(call->feature, call->output);
    return true;
}

static const OptionSpec options[] = {
    {"-icount", NULL, "[shift=]N|auto[,sleep=on|off][,align=on|off][,rr=record|replay,rrfile=FILE]",
     "let each instruction take 2^N ns of the guest's time", .parse = parse_icount},
    {"-rtc", NULL, "[base=utc|localtime|DATE][,clock=host|rt|vm]",
     "the date of the real-time clocks, and what moves it", .parse = parse_rtc},
    {0},
};

static const MonitorCommand monitor_commands[] = {
    {"info clocks", NULL, "the guest's time and date, and the instruction count",
     monitor_info_clocks},
    {0},
};

const FeatureType time_feature = {
    .instance_size = sizeof(TimeFeature),
    .options = options,
    .monitor_commands = monitor_commands,
    .configure = configure,
    .validate = validate,
    .phases = {[PHASE_OPEN] = set_initial_date},
    .notify = notify,
    .after_load = after_load,
    .detach = detach,
};
