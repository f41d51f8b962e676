/* Works out which machine to build, from the general options and the features' hooks. */
#include "machine/config.h"

#include "machine/feature.h"
#include "option-values.h"
#include "util/error.h"
#include "util/units.h"

/* If both are given, the recording decides. The replay itself checks that the snapshot is the one
 * from which the recording started. */
const GuestFile *machine_config_guest_file(const MachineConfig *config)
{
    if (config->recording.path) {
        return &config->recording;
    }
    return config->snapshot.path ? &config->snapshot : NULL;
}

static bool choose_board_and_ram(MachineConfig *config, const Options *options, GError **error)
{
    const GuestFile *file = machine_config_guest_file(config);

    config->board = options->named_board;
    if (!config->board) {
        config->board = file ? file->board : board_type_default();
    }
    config->ram_size = file ? file->ram_size : config->board->default_ram_size;
    if (options->ram_argument && !parse_memory_option(config, options->ram_argument, error)) {
        g_prefix_error(error, "-m %s: ", options->ram_argument);
        return false;
    }
    if (file && (config->board != file->board || config->ram_size != file->ram_size)) {
        return fail(error, "%s: the file was made with -M %s -m %u; leave out -M and -m",
                    file->option, file->board->name, file->ram_size / MIB);
    }
    return true;
}

static bool choose_revision(MachineConfig *config, const Options *options, GError **error)
{
    const GuestFile *file = machine_config_guest_file(config);

    config->revision = options->named_revision;
    if (!config->revision) {
        config->revision = file ? file->revision : LATEST_REVISION;
    }
    return !file || config->revision == file->revision ||
           fail(error, "%s: the file was made with revision %u of the board; leave out revision=",
                file->option, file->revision);
}

static bool choose_cpu(MachineConfig *config, const Options *options, GError **error)
{
    config->cpu = arm_cpu_model_find(config->board->cpu);

    /* Snapshots and recordings store only the board, so a board cannot have two CPU models. */
    return !options->named_cpu || options->named_cpu == config->cpu ||
           fail(error, "-cpu %s: the CPU of %s is %s; leave out -cpu", options->named_cpu->name,
                config->board->name, config->cpu->name);
}

static bool check_guest(const MachineConfig *config, const BootOptions *boot, GError **error)
{
    if (boot->kernel_path) {
        return true;
    }
    if (!config->boots_from_storage && !machine_config_guest_file(config)) {
        return fail(error, "nothing to run; name a kernel or bare-metal program with -kernel FILE "
                           "(-help lists all options)");
    }
    if (boot->initrd_path || boot->tree_path || boot->command_line) {
        return fail(error, "-initrd, -dtb and -append need -kernel FILE");
    }
    return true;
}

static bool validate(const MachineConfig *config, Feature *const *features, GError **error)
{
    for (Feature *const *feature = features; *feature; feature++) {
        if ((*feature)->type->validate && !(*feature)->type->validate(*feature, config, error)) {
            return false;
        }
    }
    return true;
}

static bool overrule(MachineConfig *config, Feature *const *features, GError **error)
{
    for (Feature *const *feature = features; *feature; feature++) {
        if ((*feature)->type->overrule && !(*feature)->type->overrule(*feature, config, error)) {
            return false;
        }
    }
    return true;
}

bool machine_config_init(MachineConfig *config, const Options *options, Feature *const *features,
                         GError **error)
{
    *config = (MachineConfig){0};
    for (Feature *const *feature = features; *feature; feature++) {
        if ((*feature)->type->configure) {
            (*feature)->type->configure(*feature, config);
        }
    }

    /* A fixed shift asks for identical runs, and so for a fixed seed. This is decided before
     * overrule(), because the -icount that -record turns on there does not ask for that. */
    config->has_fixed_entropy = config->icount.enabled && !config->icount.automatic;
    return choose_board_and_ram(config, options, error) &&
           choose_revision(config, options, error) && choose_cpu(config, options, error) &&
           validate(config, features, error) && check_guest(config, &options->boot, error) &&
           overrule(config, features, error);
}
