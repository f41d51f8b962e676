/* Collects the features' claims on character back ends, and then opens the back ends. */
#include "machine/chardev-claims.h"

void machine_claim_chardev(Machine *machine, ChardevClaim claim)
{
    claim.description = g_intern_string(claim.description);
    claim.label = g_intern_string(claim.label);
    claim.origin = g_intern_string(claim.origin);
    claim.description_if_stdio_taken = g_intern_string(claim.description_if_stdio_taken);
    machine->chardev_claims =
        g_slist_append(machine->chardev_claims, g_memdup2(&claim, sizeof claim));
}

static bool grant(Chardevs *chardevs, const ChardevClaim *claim, GError **error)
{
    const char *description = claim->description;

    if (claim->kind == CLAIM_DEFINITION) {
        return chardevs_define(chardevs, description, error);
    }
    if (claim->yields_stdio && chardevs_stdio_is_taken(chardevs)) {
        description = claim->description_if_stdio_taken;
    }
    if (!description) {
        return true;
    }
    *claim->result = chardevs_open(chardevs, description, claim->label, error);
    return *claim->result != NULL;
}

bool machine_grant_chardev_claims(Machine *machine, GError **error)
{
    for (ClaimKind kind = 0; kind < CLAIM_KIND_COUNT; kind++) {
        for (const GSList *next = machine->chardev_claims; next; next = next->next) {
            const ChardevClaim *claim = next->data;

            if (claim->kind == kind && !grant(machine->chardevs, claim, error)) {
                g_prefix_error(error, "%s: ", claim->origin);
                return false;
            }
        }
    }
    return true;
}
