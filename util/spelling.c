/* "Did you mean ...?" for misspelt options, properties and commands. */
#include "util/spelling.h"

#include <string.h>

#include "util/error.h"
#include "util/pasted-text.h"

#define WORD_MAX 32

/* The fewest insertions, deletions, changes and swaps of neighbours that turn a into b. */
static size_t edit_distance(const char *a, size_t a_length, const char *b, size_t b_length)
{
    size_t cost[WORD_MAX + 1][WORD_MAX + 1] = {{0}}; /* between prefixes of each length */

    for (size_t i = 0; i <= a_length; i++) {
        for (size_t j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            bool differ = g_ascii_tolower(a[i - 1]) != g_ascii_tolower(b[j - 1]);
            size_t best = MIN(cost[i - 1][j], cost[i][j - 1]) + 1;

            best = MIN(best, cost[i - 1][j - 1] + differ);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
                best = MIN(best, cost[i - 2][j - 2] + 1);
            }
            cost[i][j] = best;
        }
    }
    return cost[a_length][b_length];
}

bool spelling_offer(Spelling *spelling, const char *candidate)
{
    size_t typed_length = strnlen(spelling->typed, WORD_MAX);
    size_t length = strnlen(candidate, WORD_MAX);
    size_t distance = edit_distance(spelling->typed, typed_length, candidate, length);
    bool is_close = 3 * distance <= MAX(typed_length, length);

    if (is_close && (!spelling->closest || distance < spelling->distance)) {
        spelling->closest = candidate;
        spelling->distance = distance;
    }
    return strcmp(spelling->typed, candidate) == 0;
}

bool spelling_fail(const Spelling *spelling, const char *what, const char *advice, GError **error)
{
    g_autofree char *unknown = g_strconcat("unknown ", what, NULL);

    if (!pasted_check_name(unknown, spelling->typed, error)) {
        return false;
    }
    if (spelling->closest) {
        return fail(error, "unknown %s '%s'; did you mean '%s'? (%s)", what, spelling->typed,
                    spelling->closest, advice);
    }
    return fail(error, "unknown %s '%s'; %s", what, spelling->typed, advice);
}
