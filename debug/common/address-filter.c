/* The address ranges of -dfilter. */
#include "debug/common/address-filter.h"

#include "util/error.h"

typedef struct Range {
    int64_t first, last;
} Range;

/* Returns the text after the number, or NULL if there is no number. A huge value is clamped, so
 * that adding two cannot overflow. */
static const char *parse_number(const char *text, int64_t *number)
{
    char *end = NULL;
    uint64_t value = g_ascii_strtoull(text, &end, 0);

    *number = (int64_t)MIN(value, UINT64_C(1) << 40);
    return g_ascii_isdigit(*text) ? end : NULL;
}

static bool parse_range(const char *text, Range *range, GError **error)
{
    int64_t left = 0;
    int64_t right = 0;
    const char *sign = parse_number(text, &left);
    const char *end = NULL;

    if (sign && (*sign == '+' || *sign == '-' || g_str_has_prefix(sign, ".."))) {
        end = parse_number(sign + (*sign == '.' ? 2 : 1), &right);
    }
    if (!end || *end) {
        return fail(error,
                    "'%s' is not a range; write START+SIZE, END-SIZE or FIRST..LAST, such as "
                    "0xa0008000+0x100",
                    text);
    }
    *range = *sign == '+'   ? (Range){left, left + right - 1}
             : *sign == '-' ? (Range){left - right + 1, left}
                            : (Range){left, right};
    if (range->first > range->last) {
        return fail(error, "the range '%s' is empty; check its order and size", text);
    }
    return (range->first >= 0 && range->last <= UINT32_MAX) ||
           fail(error, "the range '%s' leaves the addresses 0 to 0xffffffff", text);
}

GArray *address_filter_parse(const char *text, GError **error)
{
    g_autoptr(GArray) filter = g_array_new(false, false, sizeof(Range));
    g_auto(GStrv) items = g_strsplit(text, ",", -1);

    for (size_t i = 0; items[i]; i++) {
        Range range = {0};

        if (!parse_range(items[i], &range, error)) {
            return NULL;
        }
        g_array_append_val(filter, range);
    }
    return g_steal_pointer(&filter);
}

bool address_filter_passes(const GArray *filter, uint32_t address)
{
    for (uint32_t i = 0; filter && i < filter->len; i++) {
        const Range *range = &g_array_index(filter, Range, i);

        if (address >= range->first && address <= range->last) {
            return true;
        }
    }
    return !filter;
}
