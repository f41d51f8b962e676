/* The emulator with its table of features in reverse order, which must make no difference. */
#include "../support/main-program.h"

int main(int argc, char **argv)
{
    g_autoptr(GPtrArray) reversed = g_ptr_array_new();

    for (const FeatureType *const *type = feature_types; *type; type++) {
        g_ptr_array_insert(reversed, 0, (void *)*type);
    }
    g_ptr_array_add(reversed, NULL);
    return run_program((const FeatureType *const *)reversed->pdata, argc, argv);
}
