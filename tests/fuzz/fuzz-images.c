/* The input is given to -kernel, -initrd, -dtb and -symbols in turn. */
#include "debug/common/symbols.h"
#include "debug/diagnosis/boot-warnings.h"
#include "rig.h"

static void load(Machine *machine, BootOptions boot)
{
    g_autoptr(GError) error = NULL;
    Options options = {.board = machine->options->board, .boot = boot, .no_graphic = true};
    BootPlan *plan = boot_plan_new(&boot, options.board, machine->board, machine->space, &error);

    g_assert(!plan != !error);
    if (plan) {
        Machine booted = {.options = &options, .board = machine->board};

        boot_plan_install(plan, machine->space, machine->vcpu);
        g_free(tree_warning(boot_plan_summary(plan), &options));
        g_free(console_warning(boot_plan_summary(plan), &booted, 1));
        g_free(memory_warning(boot_plan_summary(plan), &booted));
        boot_plan_free(plan);
    }
}

static void read_symbols(const uint8_t *data, size_t size)
{
    g_autoptr(GBytes) file = g_bytes_new_static(data, size);
    g_autoptr(GString) name = g_string_new(NULL);
    SymbolTable *symbols = symbols_new();

    symbols_add(symbols, file, NULL);
    symbols_append_name(symbols, 0xa0008004, name);
    symbols_free(symbols);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char tiny_linux[] = "\xfe\xff\xff\xeaLinux version 0 fsl,imx27";
    Machine *machine = rig_machine();
    const char *kernel = rig_file(RIG_FILE_PROGRAM, tiny_linux, sizeof tiny_linux);
    const char *input = rig_file(RIG_FILE_INPUT, data, size);

    load(machine, (BootOptions){.kernel_path = input});
    load(machine, (BootOptions){.kernel_path = kernel, .initrd_path = input});
    load(machine, (BootOptions){.kernel_path = kernel, .tree_path = input});
    read_symbols(data, size);
    return 0;
}
