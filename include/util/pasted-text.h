/* What web pages, slides and Windows editors put in place of plain quotes, dashes and spaces. */
#ifndef UTIL_PASTED_TEXT_H
#define UTIL_PASTED_TEXT_H

#include <glib.h>
#include <stdbool.h>

/* Is it a space that is not ASCII, or an invisible mark such as a byte-order mark? */
bool pasted_is_blank(gunichar character);

/* Make such spaces plain and drop the marks, except within straight quotes or beside non-ASCII
 * text. */
char *pasted_with_plain_blanks(const char *text);

/* For a word that has proved wrong: fail with "<what> '<word>'" and the cause if it holds any such
 * character. */
bool pasted_check_name(const char *what, const char *word, GError **error);

/* The same for a word on the command line that is no option and belongs to none. */
bool pasted_check_stray_word(const char *word, GError **error);

/* These refuse only what cannot have been meant. `words` is an argument and all that follow it, up
 * to a NULL, because a shell splits “a b” in two. The errors do not name the option.
 *
 * A value may be a file's name, which can hold anything. Text is a list of arguments for the
 * guest. */
bool pasted_check_value(char *const *words, GError **error);
bool pasted_check_text(char *const *words, GError **error);

#endif
