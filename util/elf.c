/* Reading an ELF file that is in memory, through libelf. */
#include "util/elf.h"

#include <string.h>

bool elf_has_magic(const void *data, size_t size)
{
    return size >= SELFMAG && memcmp(data, ELFMAG, SELFMAG) == 0;
}

bool elf_file_open(ElfFile *file, GBytes *bytes)
{
    size_t size = 0;
    const void *data = g_bytes_get_data(bytes, &size);

    *file = (ElfFile){.bytes = bytes};
    if (!elf_has_magic(data, size)) {
        return false;
    }
    elf_version(EV_CURRENT);
    file->elf = elf_memory((char *)data, size); /* libelf writes only when asked to update it */
    return file->elf && gelf_getehdr(file->elf, &file->header);
}

void elf_file_close(ElfFile *file)
{
    g_clear_pointer(&file->elf, elf_end);
}

bool elf_file_is_for_arm(const ElfFile *file)
{
    return file->header.e_machine == EM_ARM && file->header.e_ident[EI_CLASS] == ELFCLASS32 &&
           file->header.e_ident[EI_DATA] == ELFDATA2LSB;
}

bool elf_file_segment(const ElfFile *file, uint32_t index, GElf_Phdr *segment)
{
    return gelf_getphdr(file->elf, (int)index, segment) != NULL;
}

bool elf_file_section(const ElfFile *file, uint32_t index, GElf_Shdr *section)
{
    return index < file->header.e_shnum && gelf_getshdr(elf_getscn(file->elf, index), section);
}

bool elf_file_holds_segment(const ElfFile *file, const GElf_Phdr *segment)
{
    uint64_t size = g_bytes_get_size(file->bytes);

    return segment->p_filesz == 0 ||
           (segment->p_offset <= size && segment->p_filesz <= size - segment->p_offset);
}

static bool load_symbols(const ElfFile *file, uint32_t index, const GElf_Shdr *table,
                         ElfSymbols *symbols)
{
    symbols->entries = elf_getdata(elf_getscn(file->elf, index), NULL);
    symbols->names = elf_rawdata(elf_getscn(file->elf, table->sh_link), NULL);
    symbols->count = (uint32_t)(table->sh_size / gelf_fsize(file->elf, ELF_T_SYM, 1, EV_CURRENT));
    return symbols->entries && symbols->names && symbols->names->d_buf;
}

ElfSymbolsStatus elf_file_symbols(const ElfFile *file, uint64_t max_size, ElfSymbols *symbols)
{
    GElf_Shdr section;

    for (uint32_t i = 0; i < file->header.e_shnum; i++) {
        if (!elf_file_section(file, i, &section)) {
            return ELF_SYMBOLS_CORRUPT;
        }
        if (section.sh_type != SHT_SYMTAB) {
            continue;
        }
        if (section.sh_size > max_size) {
            return ELF_SYMBOLS_TOO_LARGE;
        }
        return load_symbols(file, i, &section, symbols) ? ELF_SYMBOLS_FOUND : ELF_SYMBOLS_CORRUPT;
    }
    return ELF_SYMBOLS_STRIPPED;
}

const char *elf_symbol(const ElfSymbols *symbols, uint32_t index, GElf_Sym *symbol,
                       size_t max_length, size_t *length)
{
    size_t names_size = symbols->names->d_size;

    if (!gelf_getsym(symbols->entries, (int)index, symbol) || symbol->st_name >= names_size) {
        return NULL;
    }
    const char *name = (const char *)symbols->names->d_buf + symbol->st_name;

    *length = strnlen(name, MIN(names_size - symbol->st_name, max_length));
    return *length > 0 ? name : NULL;
}
