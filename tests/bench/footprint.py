"""Generates a large C program, to measure how speed depends on the amount of hot code.

The program's first argument says how many of its functions to call.
"""

import random

FUNCTIONS = 10000
HEAD = """
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static uint32_t table[256];

static __attribute__((noinline)) uint32_t mix(uint32_t a, uint32_t b)
{
    return (a ^ b >> 3) * 2654435761u;
}
"""
MAIN = """
/* Usage: footprint FUNCTIONS CALLS */
int main(int argc, char **argv)
{
    uint32_t used = atoi(argv[1]), calls = atoi(argv[2]), value = argc;

    for (uint32_t round = 0; round < calls / used; round++) {
        for (uint32_t i = 0; i < used; i++) {
            value = functions[i](value, round);
        }
    }
    printf("%08x\\n", value);
    return 0;
}
"""
STATEMENTS = (
    "a += table[b >> {shift} & 255] ^ {byte};",
    "table[{byte}] += a >> {shift};",
    "a = (a << {shift} | a >> (32 - {shift})) + table[{byte}];",
    "a ^= a >> {shift}; a -= b * {byte};",
    "if (b & 1u << ({shift} + 3)) {{ a = mix(a, {byte}); }}",
    "if (b % 64 < {shift}) {{ a += table[a & 255]; table[{byte}] = a; }} else {{ a = ~a; }}",
)


def footprint_source() -> str:
    rng = random.Random(1)
    parts = [HEAD]
    for index in range(FUNCTIONS):
        body = " ".join(statement.format(shift=rng.randint(1, 20), byte=rng.randrange(256))
                        for statement in rng.choices(STATEMENTS, k=10))
        parts.append(f"static uint32_t f{index}(uint32_t a, uint32_t b) {{ {body} return a; }}")
    names = ", ".join(f"f{index}" for index in range(FUNCTIONS))
    parts.append(f"static uint32_t (*const functions[])(uint32_t, uint32_t) = {{{names}}};")
    return "\n".join([*parts, MAIN])
