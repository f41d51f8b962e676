/* Reading an ELF file that is in memory, through libelf. The file may be damaged in any way. */
#ifndef UTIL_ELF_H
#define UTIL_ELF_H

#include <gelf.h>
#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

/* libelf's GElf types hold the structures of both 32-bit and 64-bit files, in host byte order. */
typedef struct ElfFile {
    GBytes *bytes; /* borrowed from the caller */
    Elf *elf;
    GElf_Ehdr header;
} ElfFile;

/* A file's symbol table. It stays valid until the file is closed. */
typedef struct ElfSymbols {
    Elf_Data *entries;
    Elf_Data *names;
    uint32_t count;
} ElfSymbols;

typedef enum ElfSymbolsStatus {
    ELF_SYMBOLS_FOUND,
    ELF_SYMBOLS_STRIPPED,
    ELF_SYMBOLS_TOO_LARGE,
    ELF_SYMBOLS_CORRUPT,
} ElfSymbolsStatus;

/* Do these bytes begin with ELF's magic number? */
bool elf_has_magic(const void *data, size_t size);

/* Returns false if the file has no whole and valid ELF header. Close the file in either case. */
bool elf_file_open(ElfFile *file, GBytes *bytes);
void elf_file_close(ElfFile *file);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(ElfFile, elf_file_close)

/* Is the file for a little-endian, 32-bit ARM? */
bool elf_file_is_for_arm(const ElfFile *file);

/* Read one program header or section header. These return false if the index is out of range or
 * the table of headers is not wholly in the file. */
bool elf_file_segment(const ElfFile *file, uint32_t index, GElf_Phdr *segment);
bool elf_file_section(const ElfFile *file, uint32_t index, GElf_Shdr *section);

/* Are all the bytes that the segment loads in the file? */
bool elf_file_holds_segment(const ElfFile *file, const GElf_Phdr *segment);

/* Find the symbol table, unless its entries take more than `max_size` bytes. */
ElfSymbolsStatus elf_file_symbols(const ElfFile *file, uint64_t max_size, ElfSymbols *symbols);

/* Read symbol `index` and return its name, or NULL if it has none. A damaged file may not end the
 * name with a NUL, so use `length`, which is at most `max_length`. */
const char *elf_symbol(const ElfSymbols *symbols, uint32_t index, GElf_Sym *symbol,
                       size_t max_length, size_t *length);

#endif
