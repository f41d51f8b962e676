/* The filter feature: -dfilter limits the tools that show translated code to some ranges of guest
 * addresses. */
#include "debug/common/filter-feature.h"

#include "machine/feature.h"

typedef struct FilterFeature {
    Feature feature;
    GArray *filter; /* NULL without -dfilter */
} FilterFeature;

extern const FeatureType filter_feature;

const GArray *chosen_address_filter(const Machine *machine)
{
    return ((FilterFeature *)feature_find(machine->features, &filter_feature))->filter;
}

static void close_filter(Feature *feature)
{
    g_clear_pointer(&((FilterFeature *)feature)->filter, g_array_unref);
}

static bool parse_filter(void *target, const char *value, GError **error)
{
    FilterFeature *self = target;

    g_clear_pointer(&self->filter, g_array_unref);
    self->filter = address_filter_parse(value, error);
    return self->filter != NULL;
}

static const OptionSpec options[] = {
    {"-dfilter", NULL, "RANGE[,...]", "log only blocks in START+SIZE, END-SIZE or FIRST..LAST",
     .parse = parse_filter},
    {0},
};

const FeatureType filter_feature = {
    .instance_size = sizeof(FilterFeature),
    .options = options,
    .close = close_filter,
};
