/* Names for guest addresses, from ELF files and System.map files. */
#include "debug/common/symbols.h"

#include <stdio.h>
#include <string.h>

#include "util/bytes.h"
#include "util/elf.h"
#include "util/error.h"
#include "util/pasted-text.h"
#include "util/text-decoder.h"

#define MAX_NAME_LENGTH 512

/* The limit for a System.map, for an ELF file's symbol table, and for the names in that table.
 * Linux needs a few MiB. */
#define MAX_TABLE_SIZE (32 * MIB)

typedef struct Entry {
    Symbol symbol;
    uint32_t limit; /* the most bytes that the symbol may cover if it states no size */
    uint32_t rank;  /* of several names for one address, the highest is kept */
} Entry;

struct SymbolTable {
    GArray *entries; /* of Entry, sorted by address */
    GStringChunk *names;
    size_t new_names_size; /* bytes of names taken so far from the file being added */
};

SymbolTable *symbols_new(void)
{
    SymbolTable *table = g_new(SymbolTable, 1);

    table->entries = g_array_new(false, false, sizeof(Entry));
    table->names = g_string_chunk_new(64 * KIB);
    return table;
}

void symbols_free(SymbolTable *table)
{
    g_array_unref(table->entries);
    g_string_chunk_free(table->names);
    g_free(table);
}

/* Is this a linker label such as __irqentry_text_start? It has the same address as the section's
 * first function, and a System.map gives both the same type, so only the name shows which of the
 * two is the function. */
static bool is_section_bound(const char *name)
{
    return g_str_has_prefix(name, "__") &&
           (g_str_has_suffix(name, "_start") || g_str_has_suffix(name, "_end"));
}

static void add_entry(SymbolTable *table, Entry entry, const char *name, size_t length)
{
    char *copy = g_string_chunk_insert_len(table->names, name, (gssize)length);

    for (size_t i = 0; i < length; i++) {
        copy[i] = g_ascii_isgraph(copy[i]) ? copy[i] : '?';
    }
    table->new_names_size += length;
    entry.symbol.name = copy;
    /* Among equals, prefer a name without the '_' that linker scripts' labels begin with. */
    entry.rank = 2 * entry.rank + (copy[0] != '_');
    entry.rank = is_section_bound(copy) ? 0 : entry.rank;
    g_array_append_val(table->entries, entry);
}

static bool fail_too_large(const char *what, GError **error)
{
    return fail(error, "too large: %s may have at most %u MiB; check that it is the right file",
                what, whole_mib(MAX_TABLE_SIZE));
}

static bool fail_corrupt(GError **error)
{
    return fail(error, "the ELF file is truncated or corrupt; build or copy it again");
}

/* Add a function, variable or label, if it lies in a section that is loaded into memory. */
static void add_elf_symbol(SymbolTable *table, const ElfFile *file, const ElfSymbols *symbols,
                           uint32_t index)
{
    GElf_Sym symbol;
    GElf_Shdr section;
    size_t length = 0;
    const char *name = elf_symbol(symbols, index, &symbol, MAX_NAME_LENGTH, &length);

    /* Names that begin with $ only mark where ARM code, Thumb code and data alternate. */
    if (!name || name[0] == '$' || !elf_file_section(file, symbol.st_shndx, &section)) {
        return;
    }
    uint32_t type = GELF_ST_TYPE(symbol.st_info);
    uint32_t address = (uint32_t)symbol.st_value & (type == STT_FUNC ? ~1u : ~0u);
    uint32_t offset = address - (uint32_t)section.sh_addr;

    if (type > STT_FUNC || !(section.sh_flags & SHF_ALLOC) || offset >= section.sh_size) {
        return;
    }
    Entry entry = {
        .symbol = {.address = address, .size = (uint32_t)symbol.st_size},
        .limit = (uint32_t)section.sh_size - offset,
        .rank = 2 * type + (GELF_ST_BIND(symbol.st_info) != STB_LOCAL),
    };
    add_entry(table, entry, name, length);
}

static bool add_elf(SymbolTable *table, GBytes *bytes, GError **error)
{
    g_auto(ElfFile) file = {0};
    ElfSymbols symbols;

    if (!elf_file_open(&file, bytes)) {
        return fail_corrupt(error);
    }
    if (!elf_file_is_for_arm(&file)) {
        return fail(error, "wrong architecture: this ELF file is not for little-endian 32-bit ARM");
    }
    switch (elf_file_symbols(&file, MAX_TABLE_SIZE, &symbols)) {
    case ELF_SYMBOLS_STRIPPED:
        return fail(error, "this ELF file is stripped; give the one from before stripping");
    case ELF_SYMBOLS_TOO_LARGE:
        return fail_too_large("an ELF file's symbol table", error);
    case ELF_SYMBOLS_CORRUPT:
        return fail_corrupt(error);
    case ELF_SYMBOLS_FOUND:
        break;
    }
    for (uint32_t i = 0; i < symbols.count; i++) {
        if (table->new_names_size > MAX_TABLE_SIZE) { /* many symbols can share one long name */
            return fail_too_large("an ELF file's symbol table", error);
        }
        add_elf_symbol(table, &file, &symbols, i);
    }
    return true;
}

/* Parse a line such as "c0008000 T stext", perhaps followed by "[module]". Blank lines and
 * undefined symbols, which `nm` prints without an address, are skipped. Returns false if the line
 * is malformed. */
static bool add_map_line(SymbolTable *table, const char *line)
{
    char digits[17] = "";
    char type[3] = "";
    char name[MAX_NAME_LENGTH] = "";
    uint64_t address = 0;
    int words = sscanf(line, "%16s %2s %511s", digits, type, name);

    if (words <= 0 || (words == 2 && strlen(digits) == 1 && strchr("Uwv", digits[0]))) {
        return true;
    }
    if (words != 3 || type[1] ||
        !g_ascii_string_to_unsigned(digits, 16, 0, UINT32_MAX, &address, NULL)) {
        return false;
    }
    /* The letter is nm's symbol type. A, a, U and N are not addresses in memory; T, t, W and w are
     * code; and a capital means a global symbol. */
    if (!strchr("AaUN", type[0]) && name[0] != '$') {
        bool is_code = strchr("TtWw", type[0]);
        Entry entry = {.symbol.address = (uint32_t)address & (is_code ? ~1u : ~0u),
                       .limit = MIB,
                       .rank = 2 * is_code + g_ascii_isupper(type[0])};

        add_entry(table, entry, name, strlen(name));
    }
    return true;
}

/* The next line, whether LF, CR LF or CR ends it. The text is changed in place. */
static char *take_line(char **text, const char *end)
{
    char *line = *text;
    char *next = line;

    while (next < end && *next != '\n' && *next != '\r') {
        next++;
    }
    *text = next + (next[0] == '\r' && next[1] == '\n' ? 2 : 1);
    *next = '\0';
    return line;
}

static bool add_map(SymbolTable *table, GBytes *file, GError **error)
{
    g_autoptr(GString) text = g_string_new(NULL);

    if (!bytes_look_like_text(file)) {
        return fail(error, "neither an ELF file nor a System.map; for a zImage or uImage, give the "
                           "vmlinux or System.map of the same build");
    }
    if (g_bytes_get_size(file) > MAX_TABLE_SIZE) {
        return fail_too_large("a System.map", error);
    }
    text_decode(&(TextDecoder){0}, g_bytes_get_data(file, NULL), g_bytes_get_size(file), text);

    char *rest = text->str;
    const char *end = text->str + text->len;

    for (size_t number = 1; rest < end; number++) {
        const char *line = take_line(&rest, end);
        g_autofree char *plain = g_str_is_ascii(line) ? NULL : pasted_with_plain_blanks(line);

        if (!add_map_line(table, plain ? plain : line)) {
            return fail(error, "line %zu is not like a System.map's 'c0008000 T name'", number);
        }
    }
    return true;
}

static int compare_entries(const void *first, const void *second)
{
    const Entry *a = first;
    const Entry *b = second;

    if (a->symbol.address != b->symbol.address) {
        return a->symbol.address < b->symbol.address ? -1 : 1;
    }
    if (a->rank != b->rank) {
        return (int)b->rank - (int)a->rank;
    }
    /* Prefer the shorter name: "memset" rather than its alias "mmioset". */
    return (int)strlen(a->symbol.name) - (int)strlen(b->symbol.name);
}

/* Sort the entries by address. Keep only the best name for each address, and drop labels inside a
 * function of known size. A symbol without a size is extended to the next symbol. */
static void sort_and_merge(GArray *entries)
{
    uint32_t kept = 0;

    g_array_sort(entries, compare_entries);
    for (uint32_t i = 0; i < entries->len; i++) {
        Entry entry = g_array_index(entries, Entry, i);
        Entry *last = kept ? &g_array_index(entries, Entry, kept - 1) : NULL;
        uint32_t distance = last ? entry.symbol.address - last->symbol.address : 0;

        if (last && (distance == 0 || (distance < last->symbol.size && !entry.symbol.size))) {
            continue;
        }
        if (last) {
            last->symbol.size = MIN(last->symbol.size ? last->symbol.size : last->limit, distance);
        }
        g_array_index(entries, Entry, kept++) = entry;
    }
    g_array_set_size(entries, kept);
    if (kept && !g_array_index(entries, Entry, kept - 1).symbol.size) {
        Entry *last = &g_array_index(entries, Entry, kept - 1);

        last->symbol.size = last->limit;
    }
}

bool symbols_add(SymbolTable *table, GBytes *file, GError **error)
{
    uint32_t count = table->entries->len;

    table->new_names_size = 0;
    bool is_elf = elf_has_magic(g_bytes_get_data(file, NULL), g_bytes_get_size(file));
    bool read = is_elf ? add_elf(table, file, error) : add_map(table, file, error);

    if (!read) {
        g_array_set_size(table->entries, count);
        return false;
    }
    if (table->entries->len == count) {
        return fail(error, "it names no address; give a vmlinux, a System.map or an ELF program");
    }
    sort_and_merge(table->entries);
    return true;
}

const Symbol *symbols_find(const SymbolTable *table, uint32_t address)
{
    uint32_t low = 0;

    for (uint32_t high = table->entries->len; low < high;) {
        uint32_t middle = low + (high - low) / 2;

        if (g_array_index(table->entries, Entry, middle).symbol.address <= address) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    const Symbol *symbol = low ? &g_array_index(table->entries, Entry, low - 1).symbol : NULL;

    return symbol && address - symbol->address < symbol->size ? symbol : NULL;
}

bool symbols_append_name(const SymbolTable *table, uint32_t address, GString *text)
{
    const Symbol *symbol = symbols_find(table, address);

    if (symbol) {
        g_string_append(text, symbol->name);
    }
    if (symbol && address != symbol->address) {
        g_string_append_printf(text, "+0x%x", address - symbol->address);
    }
    return symbol != NULL;
}

void symbols_append_address(const SymbolTable *table, uint32_t address, GString *text)
{
    g_string_append_printf(text, "0x%08x", address);
    if (symbols_find(table, address)) {
        g_string_append(text, " <");
        symbols_append_name(table, address, text);
        g_string_append_c(text, '>');
    }
}
