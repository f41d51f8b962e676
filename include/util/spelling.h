/* "Did you mean ...?" for misspelt options, properties and commands. */
#ifndef UTIL_SPELLING_H
#define UTIL_SPELLING_H

#include <glib.h>
#include <stdbool.h>

/* To look a word up, start with {.typed = word} and call spelling_offer() for each valid word. If
 * none matches, call spelling_fail(). */
typedef struct Spelling {
    const char *typed;
    const char *closest; /* NULL while nothing comes close */
    size_t distance;
} Spelling;

/* Returns whether the candidate is exactly what was typed. */
bool spelling_offer(Spelling *spelling, const char *candidate);

/* Fail with "unknown <what> '<typed>'", the closest word if there is one, and `advice`. */
bool spelling_fail(const Spelling *spelling, const char *what, const char *advice, GError **error);

#endif
