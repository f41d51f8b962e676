/* Names for guest addresses, from ELF files and System.map files. */
#include "debug/common/symbols.h"

#include <elf.h>
#include <stdio.h>
#include <string.h>

#include "util/bytes.h"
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

static bool read_section(GBytes *file, const Elf32_Ehdr *header, uint32_t index,
                         Elf32_Shdr *section)
{
    uint64_t offset = header->e_shoff + (uint64_t)index * sizeof *section;

    return index < header->e_shnum && bytes_read(file, offset, section, sizeof *section);
}

static void add_elf_symbol(SymbolTable *table, GBytes *file, const Elf32_Ehdr *header,
                           const Elf32_Shdr *strings, const Elf32_Sym *symbol)
{
    size_t file_size = 0;
    const char *text = g_bytes_get_data(file, &file_size);
    uint64_t name_at = (uint64_t)strings->sh_offset + symbol->st_name;
    uint32_t type = ELF32_ST_TYPE(symbol->st_info);
    uint32_t address = type == STT_FUNC ? symbol->st_value & ~1u : symbol->st_value;
    Elf32_Shdr home;

    /* Names that begin with $ only mark where ARM code, Thumb code and data alternate. */
    if (type > STT_FUNC || name_at >= file_size || !text[name_at] || text[name_at] == '$' ||
        !read_section(file, header, symbol->st_shndx, &home) || !(home.sh_flags & SHF_ALLOC) ||
        address - home.sh_addr >= home.sh_size) {
        return;
    }
    Entry entry = {
        .symbol = {.address = address, .size = symbol->st_size},
        .limit = home.sh_size - (address - home.sh_addr),
        .rank = 2 * type + (ELF32_ST_BIND(symbol->st_info) != STB_LOCAL),
    };
    add_entry(table, entry, text + name_at,
              strnlen(text + name_at, MIN(file_size - name_at, MAX_NAME_LENGTH)));
}

static bool add_elf(SymbolTable *table, GBytes *file, GError **error)
{
    Elf32_Ehdr header;
    Elf32_Shdr section = {0};
    Elf32_Shdr strings;
    Elf32_Sym symbol;
    bool whole = bytes_read(file, 0, &header, sizeof header);

    if (whole && (header.e_ident[EI_CLASS] != ELFCLASS32 || header.e_machine != EM_ARM)) {
        return fail(error, "wrong architecture: this ELF file is not for little-endian 32-bit ARM");
    }
    for (uint32_t i = 0; whole && i < header.e_shnum && section.sh_type != SHT_SYMTAB; i++) {
        whole = read_section(file, &header, i, &section);
    }
    if (whole && section.sh_type != SHT_SYMTAB) {
        return fail(error, "this ELF file is stripped; give the one from before stripping");
    }
    whole = whole && read_section(file, &header, section.sh_link, &strings);
    for (uint64_t at = 0; whole && at + sizeof symbol <= section.sh_size; at += sizeof symbol) {
        if (section.sh_size > MAX_TABLE_SIZE || table->new_names_size > MAX_TABLE_SIZE) {
            return fail_too_large("an ELF file's symbol table", error);
        }
        whole = bytes_read(file, section.sh_offset + at, &symbol, sizeof symbol);
        if (whole) {
            add_elf_symbol(table, file, &header, &strings, &symbol);
        }
    }
    return whole || fail(error, "the ELF file is truncated or corrupt; build or copy it again");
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
    /* memset, not its alias mmioset */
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
    bool read =
        bytes_match(file, 0, ELFMAG) ? add_elf(table, file, error) : add_map(table, file, error);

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
