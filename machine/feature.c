/* The table of features. */
#include "machine/feature.h"

/* Plug-ins come first, so that the other features find all devices on the board.
 * The first serial port takes standard input and output unless an earlier feature has asked for
 * them. The replay feature sees what the others open, and a snapshot is loaded once all else has
 * started. */
const FeatureType *const feature_types[] = {
    &plugin_feature,      &replay_feature,  &time_feature,        &chardev_feature,
    &qmp_feature,         &monitor_feature, &gdb_feature,         &serial_feature,
    &storage_feature,     &network_feature, &panel_feature,       &display_feature,
    &debug_tools_feature, &profile_feature, &semihosting_feature, &action_feature,
    &panic_feature,       &timeout_feature, &snapshot_feature,    NULL,
};

#define FEATURE_COUNT (G_N_ELEMENTS(feature_types) - 1)

Feature **features_new(Options *options)
{
    Feature **features = g_new0(Feature *, FEATURE_COUNT + 1);

    for (size_t i = 0; i < FEATURE_COUNT; i++) {
        features[i] = g_malloc0(feature_types[i]->instance_size);
        *features[i] = (Feature){.type = feature_types[i], .options = options};
    }
    return features;
}

void features_free(Feature **features)
{
    for (size_t i = FEATURE_COUNT; i-- > 0;) {
        if (features[i]->type->close) {
            features[i]->type->close(features[i]);
        }
        g_clear_pointer(&features[i], g_free);
    }
    g_free(features);
}

Feature *feature_find(const Options *options, const FeatureType *type)
{
    Feature **feature = options->features;

    while ((*feature)->type != type) {
        feature++;
    }
    return *feature;
}
