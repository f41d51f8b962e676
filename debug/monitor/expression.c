/* The monitor's expressions, evaluated by a recursive-descent parser. */
#include <string.h>

#include "monitor.h"
#include "target-arm/cpu.h"
#include "util/error.h"

#define MAX_NESTING 64

/* The binary operators, from the lowest precedence to the highest. */
static const char *const operator_levels[] = {"|", "^", "&", "+-", "*/%"};

typedef struct Parser {
    const ArmCpu *cpu;
    const char *next;
    uint32_t nesting;
    GError **error;
} Parser;

/* Skip blanks and return the next character without consuming it. */
static char peek(Parser *parser)
{
    parser->next += strspn(parser->next, " \t");
    return *parser->next;
}

static bool read_register(const ArmCpu *cpu, const char *name, uint32_t *value)
{
    guint64 number = strcmp(name, "sp") == 0   ? ARM_SP
                     : strcmp(name, "lr") == 0 ? ARM_LR
                     : strcmp(name, "pc") == 0 ? ARM_PC
                                               : 0;

    if (strcmp(name, "cpsr") == 0) {
        *value = arm_read_cpsr(cpu);
        return true;
    }
    if (number == 0 &&
        (name[0] != 'r' || !g_ascii_string_to_unsigned(name + 1, 10, 0, ARM_PC, &number, NULL))) {
        return false;
    }
    *value = arm_read_register(cpu, (uint32_t)number);
    return true;
}

static bool parse_register(Parser *parser, uint32_t *value)
{
    const char *start = parser->next;

    while (g_ascii_isalnum(*parser->next)) {
        parser->next++;
    }
    g_autofree char *name = g_ascii_strdown(start, parser->next - start);

    return read_register(parser->cpu, name, value) ||
           fail(parser->error, "unknown register '$%s'; use $r0 to $r15, $sp, $lr, $pc or $cpsr",
                name);
}

static bool parse_number(Parser *parser, uint32_t *value)
{
    char *end = NULL;

    if (!g_ascii_isdigit(*parser->next)) {
        return fail(parser->error, "expected a number, such as 0xa0008000, or a $register at '%s'",
                    parser->next);
    }
    guint64 number = g_ascii_strtoull(parser->next, &end, 0);

    parser->next = end;
    *value = (uint32_t)number;
    return number <= UINT32_MAX || fail(parser->error, "a number does not fit in 32 bits");
}

/* Parses an expression whose operators are those of operator_levels[level] and above. */
static bool parse_level(Parser *parser, size_t level, uint32_t *value);

static bool parse_bracketed(Parser *parser, uint32_t *value)
{
    if (!parse_level(parser, 0, value)) {
        return false;
    }
    if (peek(parser) != ')') {
        return fail(parser->error, "a ')' is missing");
    }
    parser->next++;
    return true;
}

static bool parse_operand(Parser *parser, uint32_t *value)
{
    char first = peek(parser);

    if (!first || !strchr("$(+-~", first)) {
        return parse_number(parser, value);
    }
    parser->next++;
    if (first == '$') {
        return parse_register(parser, value);
    }
    if (++parser->nesting > MAX_NESTING) {
        return fail(parser->error, "the expression is nested more than %d deep", MAX_NESTING);
    }
    if (!(first == '(' ? parse_bracketed(parser, value) : parse_operand(parser, value))) {
        return false;
    }
    parser->nesting--;
    *value = first == '-' ? -*value : first == '~' ? ~*value : *value;
    return true;
}

static uint32_t apply(char symbol, uint32_t left, uint32_t right)
{
    switch (symbol) {
    case '|':
        return left | right;
    case '^':
        return left ^ right;
    case '&':
        return left & right;
    case '+':
        return left + right;
    case '-':
        return left - right;
    case '*':
        return left * right;
    case '/':
        return left / right;
    default:
        return left % right;
    }
}

static bool parse_level(Parser *parser, size_t level, uint32_t *value)
{
    if (level == G_N_ELEMENTS(operator_levels)) {
        return parse_operand(parser, value);
    }
    if (!parse_level(parser, level + 1, value)) {
        return false;
    }
    while (peek(parser) && strchr(operator_levels[level], *parser->next)) {
        char symbol = *parser->next++;
        uint32_t right = 0;

        if (!parse_level(parser, level + 1, &right)) {
            return false;
        }
        if (right == 0 && strchr("/%", symbol)) {
            return fail(parser->error, "division by zero");
        }
        *value = apply(symbol, *value, right);
    }
    return true;
}

bool monitor_evaluate(const Machine *machine, const char *text, uint32_t *value, GError **error)
{
    Parser parser = {.cpu = vcpu_cpu(machine->vcpu), .next = text, .error = error};

    return parse_level(&parser, 0, value) &&
           (!peek(&parser) || fail(error, "unexpected '%s' in the expression", parser.next));
}
