/* Names for guest addresses, from ELF files and from System.map files (the lists of symbols that a
 * Linux build writes). */
#ifndef DEBUG_COMMON_SYMBOLS_H
#define DEBUG_COMMON_SYMBOLS_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

typedef struct Symbol {
    uint32_t address; /* without the Thumb bit */
    uint32_t size;
    const char *name; /* any byte that is not visible ASCII is replaced by '?' */
} Symbol;

typedef struct SymbolTable SymbolTable;

SymbolTable *symbols_new(void);
void symbols_free(SymbolTable *table);

/* Add the symbols of an ELF file or a System.map; the content says which it is. This invalidates
 * every Symbol pointer that symbols_find() has returned. */
bool symbols_add(SymbolTable *table, GBytes *file, GError **error);

/* The symbol that covers an address, or NULL. */
const Symbol *symbols_find(const SymbolTable *table, uint32_t address);

/* Append "name" or "name+0x1c". False, with nothing appended, if no symbol covers the address. */
bool symbols_append_name(const SymbolTable *table, uint32_t address, GString *text);

/* Append "0xa0008010 <name+0x10>", or just the number. */
void symbols_append_address(const SymbolTable *table, uint32_t address, GString *text);

#endif
