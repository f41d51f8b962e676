/* With -kernel, the emulator does a boot loader's work. This file reads the kernel, initrd and
 * device tree once, and makes a boot plan: the bytes to put in RAM at each reset, and the CPU's
 * first registers. */
#include "hw/loader/boot-plan.h"

#include <string.h>

#include "add-on-nodes.h"
#include "device-tree.h"
#include "initrd.h"
#include "placement.h"
#include "tags.h"
#include "util/buffer.h"
#include "util/error.h"

/* ARM Linux silently cuts a longer command line short. */
#define COMMAND_LINE_MAX 1023

struct BootPlan {
    BootContents contents;
    BootSummary summary;
    uint8_t seed[BOOT_SEED_SIZE];
};

/* What is known while a plan is being made. */
typedef struct Draft {
    const BootOptions *options;
    BootParams params;
    uint32_t ram_size;
    Kernel kernel;
    GBytes *initrd; /* NULL without one */
    GBytes *tree;   /* NULL if the kernel gets only a tag list */
    uint32_t tree_address;
    const char *initrd_compression;
} Draft;

/* Put the option and its file in front of the error's message. Returns false. */
static bool fail_in_option(GError **error, const char *option, const char *path)
{
    g_prefix_error(error, "%s %s: ", option, path);
    return false;
}

static bool read_kernel(Draft *draft, const AddressSpace *space, GError **error)
{
    const char *path = draft->options->kernel_path;
    g_autoptr(GBytes) file = bytes_from_file(path, draft->ram_size, error);

    return (file && kernel_load(&draft->kernel, file, error) &&
            placement_check_kernel(&draft->kernel, space, error)) ||
           fail_in_option(error, "-kernel", path);
}

static bool read_initrd(Draft *draft, GError **error)
{
    const char *path = draft->options->initrd_path;

    if (!path) {
        return true;
    }
    g_autoptr(GBytes) file = bytes_from_file(path, draft->ram_size, error);
    draft->initrd = file ? initrd_parse(file, &draft->kernel, draft->ram_size,
                                        &draft->initrd_compression, error)
                         : NULL;
    return draft->initrd || fail_in_option(error, "-initrd", path);
}

static bool choose_tree(Draft *draft, const BoardType *type, const Board *board, GError **error)
{
    const char *path = draft->options->tree_path;

    if (path) {
        g_autoptr(GBytes) file = bytes_from_file(path, draft->ram_size, error);
        draft->tree = file ? device_tree_parse(file, error) : NULL;
        return draft->tree || fail_in_option(error, "-dtb", path);
    }
    if (draft->kernel.appended_tree) {
        draft->tree = g_bytes_ref(draft->kernel.appended_tree);
    } else if (draft->kernel.fit == KERNEL_FITS || draft->kernel.fit == KERNEL_FIT_UNKNOWN) {
        g_autoptr(GBytes) builtin = device_tree_builtin(type->device_tree);

        draft->tree = tree_with_add_ons(builtin, board);
    }
    return true;
}

static bool fill_in_tree(Draft *draft, GError **error)
{
    const BootOptions *options = draft->options;

    if (!draft->tree) {
        return true;
    }
    g_autoptr(GBytes) before = draft->tree;
    draft->tree = device_tree_fill_in(before, &draft->params, error);
    return draft->tree ||
           (options->tree_path ? fail_in_option(error, "-dtb", options->tree_path)
                               : fail_in_option(error, "-kernel", options->kernel_path));
}

/* Is it an error if the tree and initrd do not fit? A bare-metal program is given a tree too, but
 * if the user did not ask for one, it is left out when there is no room. */
static bool needs_boot_data(const Draft *draft)
{
    const BootOptions *options = draft->options;

    return draft->kernel.is_linux || options->initrd_path || options->tree_path ||
           options->command_line;
}

static bool place_initrd_and_tree(Draft *draft, GError **error)
{
    const BootOptions *options = draft->options;
    size_t initrd_size = draft->initrd ? g_bytes_get_size(draft->initrd) : 0;
    uint64_t initrd_room = align_up(initrd_size, PLACEMENT_ALIGNMENT);

    /* The tree is filled in twice: first to learn its size, then with the initrd's address. */
    draft->params.initrd_size = (uint32_t)initrd_size;
    if (!fill_in_tree(draft, error)) {
        return false;
    }
    size_t tree_size = draft->tree ? g_bytes_get_size(draft->tree) : 0;
    if (draft->kernel.appended_tree) {
        draft->kernel.working_end += tree_size;
    }
    if (!placement_find_room(&draft->kernel, initrd_room + tree_size, &draft->params.initrd_address,
                             error)) {
        if (needs_boot_data(draft)) {
            return draft->initrd ? fail_in_option(error, "-initrd", options->initrd_path)
                                 : fail_in_option(error, "-kernel", options->kernel_path);
        }
        g_clear_error(error);
        g_clear_pointer(&draft->tree, g_bytes_unref);
    }
    draft->tree_address = draft->params.initrd_address + (uint32_t)initrd_room;
    return fill_in_tree(draft, error);
}

static bool replace_with_copy(GBytes **bytes, GError **error)
{
    g_auto(Buffer) copy = {0};

    if (!buffer_append(&copy, g_bytes_get_data(*bytes, NULL), g_bytes_get_size(*bytes), error)) {
        return false;
    }
    g_bytes_unref(*bytes);
    *bytes = buffer_steal(&copy);
    return true;
}

/* The files are mapped, and the user may rebuild them before the next reset, so the plan keeps its
 * own copies. */
static bool copy_files(Draft *draft, GError **error)
{
    GArray *segments = draft->kernel.segments;

    for (guint i = 0; i < segments->len; i++) {
        if (!replace_with_copy(&g_array_index(segments, Segment, i).data, error)) {
            return fail_in_option(error, "-kernel", draft->options->kernel_path);
        }
    }
    return !draft->initrd || replace_with_copy(&draft->initrd, error) ||
           fail_in_option(error, "-initrd", draft->options->initrd_path);
}

static void add_tree(BootPlan *plan, uint32_t address, GBytes *tree)
{
    uint32_t seed_offset = device_tree_seed_offset(tree);

    segments_add(plan->contents.segments, address, tree, 0);
    if (seed_offset) {
        plan->contents.seed_addresses[plan->contents.seed_count++] = address + seed_offset;
    }
}

static void add_kernel(BootPlan *plan, const Draft *draft)
{
    const Kernel *kernel = &draft->kernel;
    uint32_t end = 0;

    for (guint i = 0; i < kernel->segments->len; i++) {
        const Segment *segment = &g_array_index(kernel->segments, Segment, i);

        segments_add(plan->contents.segments, segment->address, segment->data, segment->zero_size);
        end = (uint32_t)segment_end(segment);
    }
    /* Whether the kernel reads the appended tree or the one in r2 depends on its configuration,
     * so both are the finished tree. */
    if (kernel->appended_tree) {
        add_tree(plan, end, draft->tree);
    }
    plan->contents.entry = kernel->entry;
}

/* The tag list is written even if there is a tree. A kernel whose strings could not be searched may
 * be too old for device trees. It then rejects the tree in r2, and finds the tag list at its usual
 * address. */
static void add_boot_data(BootPlan *plan, const Draft *draft)
{
    g_autoptr(GBytes) tags = tags_build(&draft->params);
    uint32_t tags_address = draft->kernel.bank.base + TAGS_OFFSET;

    if (!placement_collides(&draft->kernel, tags_address, g_bytes_get_size(tags))) {
        segments_add(plan->contents.segments, tags_address, tags, 0);
        plan->contents.boot_data = tags_address;
    }
    if (draft->initrd) {
        segments_add(plan->contents.segments, draft->params.initrd_address, draft->initrd, 0);
    }
    if (draft->tree) {
        add_tree(plan, draft->tree_address, draft->tree);
        plan->contents.boot_data = draft->tree_address;
    }
}

static BootSummary summarise(const Draft *draft)
{
    const Kernel *kernel = &draft->kernel;
    BootSummary summary = {
        .is_linux = kernel->is_linux,
        .fit = kernel->fit,
        .working_end = kernel->working_end,
        .tree = draft->tree ? g_bytes_ref(draft->tree) : NULL,
        .elf_file = kernel->elf_file ? g_bytes_ref(kernel->elf_file) : NULL,
        .initrd_compression = draft->initrd_compression,
        .free_ram_start =
            draft->initrd ? draft->tree_address : kernel->bank.base + KERNEL_TEXT_OFFSET,
        .free_ram_end = kernel->bank.base + kernel->bank.size,
    };

    for (guint i = 0; i < kernel->segments->len; i++) {
        uint64_t end = segment_end(&g_array_index(kernel->segments, Segment, i));

        if (end > summary.free_ram_start && end <= summary.free_ram_end) {
            summary.free_ram_start = (uint32_t)end;
        }
    }
    return summary;
}

static void draft_init(Draft *draft, const BootOptions *options, const BoardType *type,
                       const Board *board)
{
    BootParams *params = &draft->params;

    *draft = (Draft){.options = options};
    params->ram = board_ram(board);
    params->command_line_is_default = !options->command_line;
    params->command_line =
        options->command_line ? options->command_line : type->default_command_line;
    for (size_t i = 0; i < params->ram.count; i++) {
        draft->ram_size += params->ram.banks[i].size;
    }
    kernel_init(&draft->kernel, type, params->ram.banks[0]);
}

static void draft_clear(Draft *draft)
{
    kernel_clear(&draft->kernel);
    g_bytes_unref(draft->initrd);
    g_bytes_unref(draft->tree);
}

static bool check_command_line(const char *text, GError **error)
{
    return strlen(text) <= COMMAND_LINE_MAX ||
           fail(error, "-append: too long: %zu bytes, but Linux accepts %d; shorten it",
                strlen(text), COMMAND_LINE_MAX);
}

BootPlan *boot_plan_new(const BootOptions *options, const BoardType *type, const Board *board,
                        const AddressSpace *space, GError **error)
{
    BootPlan *plan = NULL;
    Draft draft;

    draft_init(&draft, options, type, board);
    if (check_command_line(draft.params.command_line, error) && read_kernel(&draft, space, error) &&
        read_initrd(&draft, error) && choose_tree(&draft, type, board, error) &&
        place_initrd_and_tree(&draft, error) && copy_files(&draft, error)) {
        plan = g_new0(BootPlan, 1);
        plan->contents.segments = segments_new();
        plan->contents.machine_number = type->machine_number;
        add_kernel(plan, &draft);
        add_boot_data(plan, &draft);
        plan->summary = summarise(&draft);
    }
    draft_clear(&draft);
    return plan;
}

/* Installing a plan skips whatever lies outside RAM, so the addresses need no check. Only the total
 * size is limited, so that a damaged file cannot make each reset take minutes. */
BootPlan *boot_plan_from_contents(const BootContents *contents, const BootSummary *summary)
{
    uint64_t total = 0;

    for (guint i = 0; i < contents->segments->len; i++) {
        const Segment *segment = &g_array_index(contents->segments, Segment, i);

        total += segment_end(segment) - segment->address;
    }
    if (total > RAM_POOL_SIZE || contents->seed_count > BOOT_MAX_SEEDS) {
        return NULL;
    }
    BootPlan *plan = g_new0(BootPlan, 1);

    plan->contents = *contents;
    g_array_ref(contents->segments);
    plan->summary = (BootSummary){.is_linux = summary->is_linux,
                                  .free_ram_start = summary->free_ram_start,
                                  .free_ram_end = summary->free_ram_end};
    return plan;
}

const BootContents *boot_plan_contents(const BootPlan *plan)
{
    return &plan->contents;
}

void boot_plan_swap_contents(BootPlan *first, BootPlan *second)
{
    BootContents contents = first->contents;

    first->contents = second->contents;
    second->contents = contents;
}

void boot_plan_free(BootPlan *plan)
{
    g_array_unref(plan->contents.segments);
    g_bytes_unref(plan->summary.tree);
    g_bytes_unref(plan->summary.elf_file);
    g_free(plan);
}

const BootSummary *boot_plan_summary(const BootPlan *plan)
{
    return &plan->summary;
}

void boot_plan_set_seed(BootPlan *plan, const uint8_t seed[BOOT_SEED_SIZE])
{
    memcpy(plan->seed, seed, sizeof plan->seed);
}

static void install_segment(const Segment *segment, AddressSpace *space)
{
    static const uint8_t zeros[4 * KIB];
    size_t size = 0;
    const void *data = g_bytes_get_data(segment->data, &size);
    uint64_t end = segment_end(segment);

    address_space_write_ram(space, segment->address, data, size);
    for (uint64_t at = segment->address + size; at < end; at += sizeof zeros) {
        address_space_write_ram(space, (uint32_t)at, zeros, MIN(sizeof zeros, end - at));
    }
}

void boot_plan_install(const BootPlan *plan, AddressSpace *space, Vcpu *vcpu)
{
    for (guint i = 0; i < plan->contents.segments->len; i++) {
        install_segment(&g_array_index(plan->contents.segments, Segment, i), space);
    }
    for (size_t i = 0; i < plan->contents.seed_count; i++) {
        address_space_write_ram(space, plan->contents.seed_addresses[i], plan->seed,
                                sizeof plan->seed);
    }
    vcpu_set_entry(vcpu, plan->contents.entry, 0, plan->contents.machine_number,
                   plan->contents.boot_data);
}
