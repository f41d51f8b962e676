/* Uses each line of the input as one argument of a command line. Each is also parsed as the
 * description of a character back end, as for -chardev and -serial. */
#include "../../host/chardev/backends.h"
#include "../support/machine-rig.h"
#include "harness.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autofree char *given = g_strndup((const char *)data, size);
    g_autofree char *text = g_strconcat("emu-arm\n", given, NULL);
    g_auto(GStrv) words = g_strsplit(text, "\n", -1);
    g_autoptr(GError) error = NULL;

    harness_confine(data, size);
    g_autoptr(MachineRig) rig = machine_rig_new(words, &error);

    g_assert(!rig != !error);
    for (size_t i = 1; words[i]; i++) {
        CharSettings settings;

        g_clear_error(&error);
        char_settings_parse(&settings, words[i], &error);
        g_clear_error(&error);
        char_settings_parse_short(&settings, words[i], &error);
    }
    harness_release();
    return 0;
}
