/* Builds and frees a machine in the same order as main.c, but leaves running it to the test. */
#include "machine-rig.h"

#include "main-program.h"

MachineRig *machine_rig_new(char **argv, GError **error)
{
    g_autoptr(MachineRig) rig = g_new0(MachineRig, 1);
    Options *options = &rig->options;

    device_lock();
    rig->features = features_new(feature_types, options);
    if (!options_parse(options, rig->features, (int)g_strv_length(argv), argv, error) ||
        (!options->answered && !machine_config_init(&rig->config, options, rig->features, error))) {
        return NULL;
    }
    return g_steal_pointer(&rig);
}

bool machine_rig_build(MachineRig *rig, GError **error)
{
    rig->loop = main_loop_new();
    rig->clocks = clocks_new();
    rig->gate = input_gate_new();
    rig->chardevs = chardevs_new(rig->loop, rig->clocks, rig->gate);
    rig->machine = machine_new(&rig->options, &rig->config, g_steal_pointer(&rig->features),
                               rig->loop, rig->clocks, rig->gate, rig->chardevs, error);
    return rig->machine != NULL;
}

void machine_rig_free(MachineRig *rig)
{
    g_clear_pointer(&rig->features, features_free);
    g_clear_pointer(&rig->machine, machine_free);
    g_clear_pointer(&rig->chardevs, chardevs_free);
    g_clear_pointer(&rig->gate, input_gate_free);
    g_clear_pointer(&rig->clocks, clocks_free);
    g_clear_pointer(&rig->loop, main_loop_free);
    g_free(rig);
    device_unlock();
}
