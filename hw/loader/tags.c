/* The tag list (Linux's ATAGs). Each tag is its length in words, its kind, and then its
 * contents. */
#include "tags.h"

#include <string.h>

#include "util/bytes.h"

#define TAG_CORE         0x54410001
#define TAG_MEMORY       0x54410002
#define TAG_INITRD       0x54420005
#define TAG_COMMAND_LINE 0x54410009

#define TAG_HEADER_WORDS 2
#define ROOT_READ_ONLY   1

static void put_word(GByteArray *list, uint32_t value)
{
    uint32_t word = GUINT32_TO_LE(value);

    g_byte_array_append(list, (const uint8_t *)&word, sizeof word);
}

static void put_tag(GByteArray *list, uint32_t kind, const uint32_t *words, uint32_t count)
{
    put_word(list, TAG_HEADER_WORDS + count);
    put_word(list, kind);
    for (uint32_t i = 0; i < count; i++) {
        put_word(list, words[i]);
    }
}

static void put_command_line(GByteArray *list, const char *text)
{
    static const uint8_t padding[4];
    uint32_t length = (uint32_t)strlen(text);

    put_word(list, TAG_HEADER_WORDS + length / 4 + 1);
    put_word(list, TAG_COMMAND_LINE);
    g_byte_array_append(list, (const uint8_t *)text, length);
    g_byte_array_append(list, padding, 4 - length % 4);
}

GBytes *tags_build(const BootParams *params)
{
    GByteArray *list = g_byte_array_new();
    const uint32_t core[] = {ROOT_READ_ONLY, 4 * KIB /* page size */, 0 /* root device */};

    put_tag(list, TAG_CORE, core, G_N_ELEMENTS(core));
    for (size_t i = 0; i < params->ram.count; i++) {
        const uint32_t memory[] = {params->ram.banks[i].size, params->ram.banks[i].base};
        put_tag(list, TAG_MEMORY, memory, G_N_ELEMENTS(memory));
    }
    if (params->initrd_size > 0) {
        const uint32_t initrd[] = {params->initrd_address, params->initrd_size};
        put_tag(list, TAG_INITRD, initrd, G_N_ELEMENTS(initrd));
    }
    put_command_line(list, params->command_line);
    put_word(list, 0); /* a tag of no length and no kind ends the list */
    put_word(list, 0);
    return g_byte_array_free_to_bytes(list);
}
