/* The input is given to -kernel, -initrd, -dtb and -symbols in turn. */
#include "debug/common/symbols.h"
#include "debug/diagnosis/boot-warnings.h"
#include "harness.h"

static void load(Machine *machine, BootOptions boot)
{
    g_autoptr(GError) error = NULL;
    BootPlan *plan =
        boot_plan_new(&boot, machine->config->board, machine->board, machine->space, &error);

    g_assert(!plan != !error);
    if (plan) {
        Options options = {.boot = boot, .no_graphic = true};
        Machine booted = *machine;

        booted.options = &options;
        boot_plan_install(plan, machine->space, machine->vcpu);
        g_free(boot_warning_for_tree(boot_plan_summary(plan), &booted));
        g_free(boot_warning_for_console(boot_plan_summary(plan), &booted));
        g_free(boot_warning_for_memory(boot_plan_summary(plan), &booted));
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
    Machine *machine = harness_machine();
    const char *kernel = harness_file(HARNESS_FILE_PROGRAM, tiny_linux, sizeof tiny_linux);
    const char *input = harness_file(HARNESS_FILE_INPUT, data, size);

    load(machine, (BootOptions){.kernel_path = input});
    load(machine, (BootOptions){.kernel_path = kernel, .initrd_path = input});
    load(machine, (BootOptions){.kernel_path = kernel, .tree_path = input});
    read_symbols(data, size);
    return 0;
}
