/* The chardev feature: -chardev defines a character back end, which other options then name as
 * chardev:ID. */
#include <string.h>

#include "machine/chardev-claims.h"
#include "machine/feature.h"

typedef struct ChardevFeature {
    Feature feature;
    GSList *definitions; /* the arguments of -chardev */
} ChardevFeature;

static bool parse_chardev(void *target, const char *value, GError **error G_GNUC_UNUSED)
{
    ChardevFeature *self = target;

    if (strcmp(value, "help") == 0) {
        g_print("Available chardev backend types:\n  file\n  null\n  pty\n  socket\n  stdio\n");
        self->feature.has_answered = true;
    }
    self->definitions = g_slist_append(self->definitions, g_strdup(value));
    return true;
}

static bool claim_definitions(Feature *feature, GError **error G_GNUC_UNUSED)
{
    for (const GSList *next = ((ChardevFeature *)feature)->definitions; next; next = next->next) {
        g_autofree char *origin = g_strconcat("-chardev ", next->data, NULL);

        machine_claim_chardev(
            feature->machine,
            (ChardevClaim){.kind = CLAIM_DEFINITION, .description = next->data, .origin = origin});
    }
    return true;
}

static void close_chardev(Feature *feature)
{
    g_slist_free_full(((ChardevFeature *)feature)->definitions, g_free);
}

static bool monitor_info_chardev(const MonitorCall *call, GError **error G_GNUC_UNUSED)
{
    chardevs_describe(call->machine->chardevs, call->output);
    return true;
}

static const OptionSpec options[] = {
    {"-chardev", NULL, "BACKEND,id=ID[,PROPERTY=VALUE...]",
     "define a back end for chardev:ID; 'help' lists them", .parse = parse_chardev},
    {0},
};

static const MonitorCommand monitor_commands[] = {
    {"info chardev", NULL, "the character back ends", monitor_info_chardev},
    {0},
};

const FeatureType chardev_feature = {
    .instance_size = sizeof(ChardevFeature),
    .options = options,
    .monitor_commands = monitor_commands,
    .phases = {[PHASE_CLAIM] = claim_definitions},
    .close = close_chardev,
};
