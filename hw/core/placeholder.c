/* Placeholders: address ranges for hardware that is not modelled. */
#include "hw/core/placeholder.h"

#include "util/log.h"

struct Placeholder {
    char name[32];
    uint32_t base;
    PlaceholderWatcher *watcher; /* may be NULL */
    void *opaque;
};

static void notify_watcher(const Placeholder *placeholder, uint32_t offset, bool is_store)
{
    if (placeholder->watcher) {
        placeholder->watcher(placeholder->opaque, placeholder->base + offset, is_store);
    }
}

static uint32_t placeholder_read(void *opaque, uint32_t offset, unsigned size)
{
    const Placeholder *placeholder = opaque;

    LOG(LOG_UNIMP, "%s: not modelled: %u-byte read at 0x%08x", placeholder->name, size,
        placeholder->base + offset);
    notify_watcher(placeholder, offset, false);
    return 0;
}

static void placeholder_write(void *opaque, uint32_t offset, uint32_t value, unsigned size)
{
    const Placeholder *placeholder = opaque;

    LOG(LOG_UNIMP, "%s: not modelled: %u-byte write of 0x%x at 0x%08x", placeholder->name, size,
        value, placeholder->base + offset);
    notify_watcher(placeholder, offset, true);
}

static const MmioOps placeholder_ops = {.read = placeholder_read, .write = placeholder_write};

Placeholder *placeholder_new(AddressSpace *space, const char *name, uint32_t base, uint32_t size)
{
    Placeholder *placeholder = g_new0(Placeholder, 1);

    g_strlcpy(placeholder->name, name, sizeof(placeholder->name));
    placeholder->base = base;
    address_space_add_mmio(space, name, base, size, &placeholder_ops, placeholder);
    return placeholder;
}

void placeholder_watch(Placeholder *placeholder, PlaceholderWatcher *watcher, void *opaque)
{
    placeholder->watcher = watcher;
    placeholder->opaque = opaque;
}
