/* Errors for command lines that were pasted from web pages, slides or Windows editors. Those put
 * typographic quotes, long dashes and no-break spaces in place of the plain ones, which is hard to
 * see. */
#ifndef UTIL_PASTED_TEXT_H
#define UTIL_PASTED_TEXT_H

#include <glib.h>
#include <stdbool.h>

/* Is the character a non-ASCII space, or an invisible mark such as a byte-order mark? */
bool pasted_is_blank(gunichar character);

/* Return a copy of the text with such spaces made plain and the marks removed, except within
 * straight quotes or beside non-ASCII text. */
char *pasted_with_plain_blanks(const char *text);

/* Call this for a name that was not recognised. If it holds a pasted character, fail with "<what>
 * '<word>'" and say which. Otherwise return true. */
bool pasted_check_name(const char *what, const char *word, GError **error);

/* As pasted_check_name(), for a word on the command line that is neither an option nor an option's
 * argument. */
bool pasted_check_stray_word(const char *word, GError **error);

/* Check an option's argument for pasted characters that cannot be intended. `words` is the argument
 * and all later ones, up to a NULL, because a shell splits “a b” into two words. The errors do not
 * name the option.
 *
 * pasted_check_value() is lenient, because a file's name may hold any character.
 * pasted_check_text() is for a command line that is passed to the guest. */
bool pasted_check_value(char *const *words, GError **error);
bool pasted_check_text(char *const *words, GError **error);

#endif
