/* Including this header compiles main.c into a test program, which can then use its table
 * `feature_types` and its function run_program(). */
#ifndef TESTS_SUPPORT_MAIN_PROGRAM_H
#define TESTS_SUPPORT_MAIN_PROGRAM_H

/* The test program has a main() of its own. */
static int unused_main(int argc, char **argv) __attribute__((unused));

#define main unused_main
#include "../../main.c"
#undef main

#endif
