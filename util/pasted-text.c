/* Recognising the typographic quotes, dashes and spaces of a pasted command line. */
#include "util/pasted-text.h"

#include <stdint.h>
#include <string.h>

#include "util/error.h"

#define BYTE_ORDER_MARK 0xfeff

typedef enum Kind {
    KIND_ORDINARY,
    KIND_QUOTE,
    KIND_DASH,
    KIND_SPACE,
    KIND_INVISIBLE,
    KIND_RETURN,
} Kind;

static const char *const ways_out[] = {
    [KIND_QUOTE] = "retype the quotes as straight ones, \" or '",
    [KIND_DASH] = "retype it as a plain -",
    [KIND_SPACE] = "retype it as a plain space",
    [KIND_INVISIBLE] = "remove it",
    [KIND_RETURN] = "save the script with Unix line ends (LF)",
};

typedef struct Lookalike {
    gunichar first, last;
    Kind kind;
    const char *name;
} Lookalike;

static const Lookalike lookalikes[] = {
    {'\r', '\r', KIND_RETURN, "a carriage return"},
    {0x00a0, 0x00a0, KIND_SPACE, "a no-break space"},
    {0x00ab, 0x00ab, KIND_QUOTE, "a typographic quote"},
    {0x00ad, 0x00ad, KIND_DASH, "a soft hyphen"},
    {0x00bb, 0x00bb, KIND_QUOTE, "a typographic quote"},
    {0x2000, 0x200a, KIND_SPACE, "a typographic space"},
    {0x200b, 0x200b, KIND_INVISIBLE, "a zero-width space"},
    {0x200e, 0x200f, KIND_INVISIBLE, "an invisible direction mark"},
    {0x2010, 0x2012, KIND_DASH, "a typographic hyphen"},
    {0x2013, 0x2013, KIND_DASH, "an en dash"},
    {0x2014, 0x2015, KIND_DASH, "an em dash"},
    {0x2018, 0x201f, KIND_QUOTE, "a typographic quote"},
    {0x202a, 0x202e, KIND_INVISIBLE, "an invisible direction mark"},
    {0x202f, 0x202f, KIND_SPACE, "a no-break space"},
    {0x2032, 0x2033, KIND_QUOTE, "a typographic quote"},
    {0x2060, 0x2060, KIND_INVISIBLE, "an invisible word joiner"},
    {0x2212, 0x2212, KIND_DASH, "a minus sign"},
    {0x3000, 0x3000, KIND_SPACE, "a full-width space"},
    {BYTE_ORDER_MARK, BYTE_ORDER_MARK, KIND_INVISIBLE, "a byte-order mark"},
    {0xff02, 0xff02, KIND_QUOTE, "a full-width quote"},
    {0xff07, 0xff07, KIND_QUOTE, "a full-width quote"},
    {0xff0d, 0xff0d, KIND_DASH, "a full-width hyphen"},
};

/* One character of a text. At the end of the text its code is 0. */
typedef struct Character {
    gunichar code;
    Kind kind;
    const char *name;
    const char *start, *end;
} Character;

static Character classify(gunichar code)
{
    for (size_t i = 0; i < G_N_ELEMENTS(lookalikes) && code >= lookalikes[i].first; i++) {
        if (code <= lookalikes[i].last) {
            return (Character){
                .code = code, .kind = lookalikes[i].kind, .name = lookalikes[i].name};
        }
    }
    return (Character){.code = code};
}

/* A script that was saved as "ANSI" has the quotes and dashes of Windows-1252. */
static gunichar from_windows_1252(uint8_t byte)
{
    static const gunichar from_0x91[] = {0x2018, 0x2019, 0x201c, 0x201d, 0x2022, 0x2013, 0x2014};

    return byte - 0x91u < G_N_ELEMENTS(from_0x91) ? from_0x91[byte - 0x91] : byte;
}

static Character character_at(const char *text)
{
    gunichar code = *text ? g_utf8_get_char_validated(text, -1) : 0;
    size_t length = 1;

    if (g_unichar_validate(code)) {
        length = code ? (size_t)g_unichar_to_utf8(code, NULL) : 0;
    } else if (g_str_has_prefix(text, "\xff\xfe") || g_str_has_prefix(text, "\xfe\xff")) {
        code = BYTE_ORDER_MARK; /* all that $(cat FILE) leaves of UTF-16 */
        length = 2;
    } else {
        code = from_windows_1252((uint8_t)*text);
    }
    Character character = classify(code);

    character.start = text;
    character.end = text + length;
    return character;
}

static Character after(Character character)
{
    return character_at(character.end);
}

static Character last_character(const char *text)
{
    Character last = {0};

    for (Character each = character_at(text); each.code; each = after(each)) {
        last = each;
    }
    return last;
}

static bool is_blank(Character character)
{
    return character.kind == KIND_SPACE || character.kind == KIND_INVISIBLE;
}

bool pasted_is_blank(gunichar character)
{
    return is_blank(classify(character));
}

static bool fail_at(Character character, GError **error)
{
    return fail(error, "it holds %s (U+%04X); %s", character.name, character.code,
                ways_out[character.kind]);
}

/* ---- Blanks ---- */

static bool is_foreign_text(Character character)
{
    return character.code >= 0x80 && !is_blank(character);
}

/* Within quotes, or in the text of another language, a blank may be what the user wants. */
static Character find_stray_blank(const char *text)
{
    Character previous = {0};
    gunichar open_quote = 0;

    for (Character each = character_at(text); each.code; each = after(each)) {
        if (each.code == open_quote) {
            open_quote = 0;
        } else if (!open_quote && (each.code == '"' || each.code == '\'')) {
            open_quote = each.code;
        } else if (!open_quote && is_blank(each) && !is_foreign_text(previous) &&
                   !is_foreign_text(after(each))) {
            return each;
        }
        previous = each;
    }
    return (Character){0};
}

char *pasted_with_plain_blanks(const char *text)
{
    GString *plain = g_string_new(NULL);
    const char *rest = text;

    for (Character blank; (blank = find_stray_blank(rest)).code; rest = blank.end) {
        g_string_append_len(plain, rest, blank.start - rest);
        g_string_append(plain, blank.kind == KIND_SPACE ? " " : "");
    }
    return g_string_free(g_string_append(plain, rest), false);
}

/* Find a non-ASCII blank that was meant to separate words: one at either end of a value, or one in
 * front of the next option. */
static Character find_separating_blank(const char *value)
{
    for (Character each = character_at(value); each.code; each = after(each)) {
        Character next = after(each);
        bool precedes_option = next.code == '-' && (g_ascii_isalpha(*next.end) || *next.end == '-');

        if ((is_blank(each) && (each.start == value || !next.code || precedes_option)) ||
            (each.kind == KIND_RETURN && !next.code)) {
            return each;
        }
    }
    return (Character){0};
}

/* ---- Quotes ---- */

/* Does the text have a closing quote at the end of a value? In a list of properties a comma may
 * follow the quote, and in a Windows script a carriage return. */
static bool has_closing_quote(const char *text)
{
    for (Character each = character_at(text); each.code; each = after(each)) {
        if (each.kind == KIND_QUOTE && strchr(",\r", *each.end)) {
            return true;
        }
    }
    return false;
}

static bool check_quotes(const char *text, char *const *later_words, GError **error)
{
    Character first = character_at(text);

    if (first.kind != KIND_QUOTE) {
        return true;
    }
    bool is_closed = has_closing_quote(first.end);

    for (; *later_words && !is_closed; later_words++) {
        is_closed = has_closing_quote(*later_words);
    }
    return !is_closed || fail_at(first, error);
}

/* ---- The checks ---- */

static bool check_path(const char *path, char *const *later_words, GError **error)
{
    g_autofree char *before_comma = g_strndup(path, strcspn(path, ","));
    Character blank = find_separating_blank(path);

    if (check_quotes(path, later_words, NULL) && !blank.code) {
        return true;
    }
    if (g_file_test(path, G_FILE_TEST_EXISTS) ||
        (!blank.code && g_file_test(before_comma, G_FILE_TEST_EXISTS))) {
        return true;
    }
    return check_quotes(path, later_words, error) && fail_at(blank, error);
}

bool pasted_check_value(char *const *words, GError **error)
{
    static const char *const before_paths[] = {"file=", "path=", "dir=", "file:", "unix:"};
    bool has_path = false;

    for (size_t i = 0; i < G_N_ELEMENTS(before_paths); i++) {
        const char *found = strstr(words[0], before_paths[i]);

        if (found && !check_path(found + strlen(before_paths[i]), words + 1, error)) {
            return false;
        }
        has_path |= found != NULL;
    }
    return has_path ? check_quotes(words[0], words + 1, error)
                    : check_path(words[0], words + 1, error);
}

/* Linux takes a carriage return for a space, so that is harmless here. */
bool pasted_check_text(char *const *words, GError **error)
{
    static const char *const before_names[] = {"console=", "root=", "init="};
    Character blank = find_stray_blank(words[0]);

    for (size_t i = 0; i < G_N_ELEMENTS(before_names); i++) {
        const char *found = strstr(words[0], before_names[i]);
        Character first = character_at(found ? found + strlen(before_names[i]) : "");

        if (first.kind == KIND_QUOTE) {
            return fail_at(first, error);
        }
    }
    return check_quotes(words[0], words + 1, error) && (!blank.code || fail_at(blank, error));
}

bool pasted_check_name(const char *what, const char *word, GError **error)
{
    for (Character each = character_at(word); each.code; each = after(each)) {
        if (each.kind != KIND_ORDINARY) {
            fail_at(each, error);
            g_prefix_error(error, "%s '%.*s': ", what, (int)strcspn(word, "\r"), word);
            return false;
        }
    }
    return true;
}

bool pasted_check_stray_word(const char *word, GError **error)
{
    if (word[0] == ' ') {
        return fail(error,
                    "unexpected argument '%s': it starts with a space; a backslash that continues "
                    "a line must be the last thing on it",
                    word);
    }
    /* In the middle of a file's name, a dash or an apostrophe is no mistake. */
    return (character_at(word).kind == KIND_ORDINARY &&
            last_character(word).kind == KIND_ORDINARY) ||
           pasted_check_name("unexpected argument", word, error);
}
