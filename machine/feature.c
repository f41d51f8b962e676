/* Creating, finding and freeing the features. */
#include "machine/feature.h"

Feature **features_new(const FeatureType *const *types, const Options *options)
{
    size_t count = 0;

    while (types[count]) {
        count++;
    }
    Feature **features = g_new0(Feature *, count + 1);

    for (size_t i = 0; i < count; i++) {
        features[i] = g_malloc0(types[i]->instance_size);
        *features[i] = (Feature){.type = types[i], .all = features, .options = options};
    }
    return features;
}

void features_free(Feature **features)
{
    for (Feature **feature = features; *feature; feature++) {
        if ((*feature)->type->close) {
            (*feature)->type->close(*feature);
        }
    }
    for (Feature **feature = features; *feature; feature++) {
        g_free(*feature);
    }
    g_free(features);
}

Feature *feature_find(Feature *const *features, const FeatureType *type)
{
    while (*features && (*features)->type != type) {
        features++;
    }
    g_assert(*features);
    return *features;
}
