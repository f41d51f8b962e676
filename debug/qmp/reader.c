/* Finding where one QMP request ends, so that json-c can parse it whole. QMP differs from JSON in
 * allowing single quotes, which are turned into double ones here. */
#include <string.h>

#include "qmp.h"
#include "util/error.h"
#include "util/pasted-text.h"
#include "util/units.h"

#define MAX_REQUEST_SIZE MIB
#define MAX_DEPTH        64

/* A client sends this byte, which never occurs in UTF-8, to reset the parser after an error. */
#define RESYNCHRONISE 0xff

/* What g_utf8_get_char_validated() returns when it needs more bytes. */
#define INCOMPLETE_CHARACTER ((gunichar)-2)

#define WHITE_SPACE " \t\r\n"
#define SEPARATORS  "{}[],:\"'" WHITE_SPACE

void qmp_reader_clear(QmpReader *reader)
{
    if (reader->text) {
        g_string_free(reader->text, true);
    }
    *reader = (QmpReader){0};
}

static bool is_one_of(uint8_t byte, const char *set)
{
    return byte != 0 && strchr(set, byte);
}

/* Appends a byte that is inside a string. A string in single quotes is rewritten as JSON: 'it\'s
 * "x"' becomes "it's \"x\"". */
static bool feed_string_byte(QmpReader *reader, char character, GError **error)
{
    GString *text = reader->text;
    bool is_escaped = reader->after_backslash;

    if ((uint8_t)character < ' ') {
        return fail(error, "JSON parse error, a string holds a control character");
    }
    reader->after_backslash = !is_escaped && character == '\\';
    if (is_escaped && character == '\'') {
        text->str[text->len - 1] = character;
    } else if (!is_escaped && character == reader->quote) {
        reader->quote = 0;
        g_string_append_c(text, '"');
    } else if (!is_escaped && character == '"') {
        g_string_append(text, "\\\"");
    } else {
        g_string_append_c(text, character);
    }
    return true;
}

static bool skip_digits(const char **text)
{
    size_t count = strspn(*text, "0123456789");

    *text += count;
    return count > 0;
}

/* Check a number against JSON's grammar. json-c also accepts forms such as "1.", and would copy
 * them from a request's id into the reply, which would then be invalid JSON. */
static bool is_number(const char *text)
{
    text += *text == '-';
    if ((text[0] == '0' && g_ascii_isdigit(text[1])) || !skip_digits(&text)) {
        return false;
    }
    if (*text == '.') {
        text++;
        if (!skip_digits(&text)) {
            return false;
        }
    }
    if (*text == 'e' || *text == 'E') {
        text += text[1] == '+' || text[1] == '-' ? 2 : 1;
        return skip_digits(&text) && !*text;
    }
    return !*text;
}

/* Check that each word outside strings is a keyword or a number. Call this for each byte outside
 * strings, before the byte is appended to the text. */
static bool check_word(QmpReader *reader, uint8_t byte, GError **error)
{
    static const char *const keywords[] = {"", "true", "false", "null", NULL};
    const char *word = reader->text->str + reader->text->len - reader->word_length;

    if (!is_one_of(byte, SEPARATORS)) {
        reader->word_length++;
        return g_ascii_isalnum(byte) || is_one_of(byte, "+-.") ||
               fail(error, "JSON parse error, stray byte 0x%02x", byte);
    }
    reader->word_length = 0;
    return g_strv_contains(keywords, word) || is_number(word) ||
           fail(error, "JSON parse error, invalid word '%.40s'", word);
}

static bool feed_request_byte(QmpReader *reader, uint8_t byte, GError **error)
{
    if (reader->text->len >= MAX_REQUEST_SIZE) {
        return fail(error, "JSON parse error, the request exceeds %u bytes", MAX_REQUEST_SIZE);
    }
    if (reader->quote && byte != RESYNCHRONISE) {
        return feed_string_byte(reader, (char)byte, error);
    }
    if (!check_word(reader, byte, error)) {
        return false;
    }
    if (reader->depth == 0 && byte != '{') {
        return fail(error, "QMP input must be a JSON object");
    }
    reader->quote = is_one_of(byte, "\"'") ? (char)byte : 0;
    reader->depth += is_one_of(byte, "{[");
    reader->depth -= is_one_of(byte, "}]");
    g_string_append_c(reader->text, reader->quote ? '"' : (char)byte);
    return reader->depth < MAX_DEPTH ||
           fail(error, "JSON parse error, nested more than %d deep", MAX_DEPTH - 1);
}

static json_object *parse(const GString *text, GError **error)
{
    json_tokener *tokener = json_tokener_new_ex(MAX_DEPTH + 1);
    json_object *request = NULL;

    json_tokener_set_flags(tokener, JSON_TOKENER_STRICT);
    if (!g_utf8_validate(text->str, -1, NULL)) {
        fail(error, "JSON parse error, invalid UTF-8");
    } else if (!(request = json_tokener_parse_ex(tokener, text->str, (int)text->len + 1))) {
        fail(error, "JSON parse error, %s",
             json_tokener_error_desc(json_tokener_get_error(tokener)));
    }
    json_tokener_free(tokener);
    return request;
}

/* Skips white space between requests; any other byte starts or continues a request. */
static bool feed_plain_byte(QmpReader *reader, uint8_t byte, GError **error)
{
    if (!reader->text && is_one_of(byte, WHITE_SPACE)) {
        return true;
    }
    if (!reader->text) {
        reader->text = g_string_new(NULL);
    }
    return feed_request_byte(reader, byte, error);
}

/* Outside strings, JSON allows only ASCII. But concatenated script files may have byte-order marks
 * in the middle, and text pasted from a web page may have no-break spaces. Both are treated as
 * white space. */
static bool feed_non_ascii_byte(QmpReader *reader, uint8_t byte, GError **error)
{
    char *bytes = reader->character;
    size_t length = strlen(bytes);

    bytes[length++] = (char)byte;
    gunichar character = g_utf8_get_char_validated(bytes, (gssize)length);

    if (character == INCOMPLETE_CHARACTER && byte != 0 && length < sizeof reader->character - 1) {
        return true;
    }
    if (pasted_is_blank(character)) {
        memset(reader->character, 0, sizeof reader->character);
        return feed_plain_byte(reader, ' ', error);
    }
    if (g_unichar_validate(character) &&
        !pasted_check_name("JSON parse error, stray", bytes, error)) {
        return false;
    }
    return fail(error, "JSON parse error, stray byte 0x%02x", (uint8_t)bytes[0]);
}

json_object *qmp_reader_feed(QmpReader *reader, uint8_t byte, GError **error)
{
    bool ends_line = byte == '\n' || byte == '\r' || byte == RESYNCHRONISE;
    bool is_non_ascii = reader->character[0] || (!reader->quote && byte >= 0x80);

    if (reader->skips_line) {
        reader->skips_line = !ends_line;
        return NULL;
    }
    if (!(is_non_ascii ? feed_non_ascii_byte(reader, byte, error)
                       : feed_plain_byte(reader, byte, error))) {
        qmp_reader_clear(reader);
        reader->skips_line = !ends_line;
        return NULL;
    }
    if (!reader->text || reader->depth > 0) {
        return NULL;
    }
    json_object *request = parse(reader->text, error);

    qmp_reader_clear(reader);
    return request;
}

bool qmp_reader_finish(QmpReader *reader, GError **error)
{
    bool is_between_requests = !reader->text;

    qmp_reader_clear(reader);
    return is_between_requests || fail(error, "JSON parse error, the input ends inside a request");
}
