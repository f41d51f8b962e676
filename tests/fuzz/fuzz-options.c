/* Each line of the input is a word of a command line, and is tried as a back end too. */
#include "../../host/chardev/backends.h"
#include "../support/main-program.h"
#include "rig.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autofree char *given = g_strndup((const char *)data, size);
    g_autofree char *text = g_strconcat("emu-arm\n", given, NULL);
    g_auto(GStrv) words = g_strsplit(text, "\n", -1);
    g_autoptr(GError) error = NULL;
    Options options = {0};
    MachineConfig config;
    Feature **features = features_new(feature_types, &options);

    rig_confine(data, size);
    bool accepted = options_parse(&options, features, (int)g_strv_length(words), words, &error) &&
                    (options.answered || machine_config_init(&config, &options, features, &error));
    g_assert(accepted == !error);
    features_free(features);
    for (size_t i = 1; words[i]; i++) {
        CharSettings settings;

        g_clear_error(&error);
        char_settings_parse(&settings, words[i], &error);
        g_clear_error(&error);
        char_settings_parse_short(&settings, words[i], &error);
    }
    rig_release();
    return 0;
}
