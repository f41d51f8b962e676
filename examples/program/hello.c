/* An ordinary Linux program: say what it runs on, and count the lines of the files it is given. */
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/utsname.h>

static bool count_lines(const char *name)
{
    FILE *file = fopen(name, "r");
    unsigned long lines = 0;

    if (!file) {
        perror(name);
        return false;
    }
    for (int character = getc(file); character != EOF; character = getc(file)) {
        lines += character == '\n';
    }
    fclose(file);
    printf("%s: %lu lines\n", name, lines);
    return true;
}

int main(int argc, char *argv[])
{
    struct utsname system;

    if (uname(&system) != 0) {
        perror("uname");
        return EXIT_FAILURE;
    }
    printf("Hello from %s on %s, where a pointer has %zu bytes.\n", system.sysname, system.machine,
           sizeof(void *));

    for (int i = 1; i < argc; i++) {
        if (!count_lines(argv[i])) {
            return EXIT_FAILURE;
        }
    }
    return EXIT_SUCCESS;
}
