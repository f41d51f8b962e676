/* The semihosting feature: with -semihosting or -semihosting-config, a guest program can use the
 * host's terminal and the files in one folder. calls.h explains how. */
#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "calls.h"
#include "machine/chardev-claims.h"
#include "machine/feature.h"
#include "recorded.h"
#include "snapshot-section.h"
#include "util/error.h"
#include "util/properties.h"

typedef struct SemihostingFeature {
    Feature feature;
    bool enabled;
    bool for_user_mode;
    const char *chardev_id;
    const char *folder_path;
    Chardev *chardev; /* NULL if the program uses the emulator's own standard streams */
    Semihost host;    /* its `streams` is NULL if semihosting is off */
} SemihostingFeature;

extern const FeatureType semihosting_feature;

Semihost *semihost_of(const Machine *machine)
{
    return &((SemihostingFeature *)feature_find(machine->features, &semihosting_feature))->host;
}

static bool parse_target(void *target G_GNUC_UNUSED, const char *value, GError **error)
{
    return g_str_equal(value, "native") || g_str_equal(value, "auto") ||
           fail(error, "target=%s: the emulator serves the calls itself; use target=native", value);
}

static bool parse_argument(void *target, const char *value, GError **error G_GNUC_UNUSED)
{
    Semihost *host = &((SemihostingFeature *)target)->host;

    if (host->command_line) {
        g_string_append_printf(host->command_line, " %s", value);
    } else {
        host->command_line = g_string_new(value);
    }
    return true;
}

static bool parse_config(void *target, const char *value, GError **error)
{
    static const Property properties[] = {
        {"enable", .field = offsetof(SemihostingFeature, enabled), .is_switch = true},
        {"userspace", .field = offsetof(SemihostingFeature, for_user_mode), .is_switch = true},
        {"target", .parse = parse_target},
        {"chardev", .field = offsetof(SemihostingFeature, chardev_id)},
        {"arg", .parse = parse_argument},
        {"dir", .field = offsetof(SemihostingFeature, folder_path)},
        {0},
    };

    ((SemihostingFeature *)target)->enabled = true;
    return parse_properties(target, properties, value, error);
}

static GString *default_command_line(const BootOptions *boot)
{
    GString *line = g_string_new(boot->kernel_path);

    if (boot->command_line && *boot->command_line) {
        g_string_append_printf(line, " %s", boot->command_line);
    }
    return line;
}

static void configure(const Feature *feature, MachineConfig *config)
{
    const SemihostingFeature *self = (const SemihostingFeature *)feature;

    if (self->enabled) {
        config->semihosting = self->for_user_mode ? SEMIHOSTING_ALL_MODES : SEMIHOSTING_PRIVILEGED;
    }
}

/* Use this and not `enabled`, because in a replay the recording decides the mode. */
static SemihostingMode mode_of(const Feature *feature)
{
    return feature->machine->config->semihosting;
}

static bool claim_chardev(Feature *feature, GError **error G_GNUC_UNUSED)
{
    SemihostingFeature *self = (SemihostingFeature *)feature;

    if (mode_of(feature) != SEMIHOSTING_OFF && self->chardev_id) {
        g_autofree char *description = g_strconcat("chardev:", self->chardev_id, NULL);

        machine_claim_chardev(feature->machine, (ChardevClaim){.kind = CLAIM_SEMIHOSTING,
                                                               .description = description,
                                                               .label = "semihosting",
                                                               .origin = "-semihosting-config",
                                                               .result = &self->chardev});
    }
    return true;
}

static bool open_folder_and_streams(Feature *feature, GError **error)
{
    SemihostingFeature *self = (SemihostingFeature *)feature;
    Semihost *host = &self->host;
    const char *path = self->folder_path ? self->folder_path : ".";

    if (mode_of(feature) == SEMIHOSTING_OFF) {
        return true;
    }
    host->folder = open(path, O_PATH | O_DIRECTORY | O_CLOEXEC);
    if (host->folder < 0) {
        return fail(error, "-semihosting-config dir=%s: %s; name a folder that exists", path,
                    g_strerror(errno));
    }
    if (!host->command_line) {
        host->command_line = default_command_line(&feature->options->boot);
    }
    host->machine = feature->machine;
    host->date_origin_ns = &feature->machine->date_origin_ns;
    host->streams = streams_new(feature->machine, self->chardev,
                                feature->machine->board_config.serial_ports[0]);
    return true;
}

static bool install_call_hook(Feature *feature, GError **error G_GNUC_UNUSED)
{
    Semihost *host = &((SemihostingFeature *)feature)->host;

    if (host->streams) {
        bool replays = feature->machine->config->replay_mode == REPLAY_PLAYING;
        Vcpu *vcpu = feature->machine->vcpu;

        arm_enable_semihosting(vcpu_cpu(vcpu), mode_of(feature) == SEMIHOSTING_ALL_MODES);
        vcpu_set_host_call_hook(vcpu, replays ? semihost_replay : semihost_serve, host);
    }
    return true;
}

static void notify(Feature *feature, MachineEvent event)
{
    if (event == MACHINE_EVENT_RESET) {
        semihost_close_handles(&((SemihostingFeature *)feature)->host);
    }
}

static void close_semihosting(Feature *feature)
{
    Semihost *host = &((SemihostingFeature *)feature)->host;

    if (host->streams) {
        semihost_close_handles(host);
        streams_free(host->streams);
        close(host->folder);
    }
    if (host->command_line) {
        g_string_free(host->command_line, true);
    }
}

static const OptionSpec options[] = {
    {"-semihosting", NULL, NULL, "let a program use the host's terminal and current folder",
     .field = offsetof(SemihostingFeature, enabled)},
    {"-semihosting-config", NULL,
     "[enable=on|off][,userspace=on][,dir=DIR][,chardev=ID][,arg=TEXT...]",
     "the same, for user mode too, or with another folder or terminal", .parse = parse_config},
    {0},
};

const FeatureType semihosting_feature = {
    .instance_size = sizeof(SemihostingFeature),
    .options = options,
    .configure = configure,
    .snapshot_section = &semihosting_section,
    .phases = {[PHASE_CLAIM] = claim_chardev,
               [PHASE_OPEN] = open_folder_and_streams,
               [PHASE_ATTACH] = install_call_hook},
    .notify = notify,
    .close = close_semihosting,
};
