/* A program for the semihosting tests. It uses the C library newlib, which asks the emulator for
 * all its input and output. The first argument names the job to do. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

int _rename(const char *from, const char *to); /* newlib's rename() wants link() instead */

static int use_files(void)
{
    char line[32] = "";
    FILE *file = fopen("sub/../sub/new.txt", "w+");

    fputs("0123456789\n", file);
    fseek(file, 4, SEEK_SET);
    printf("%s", fgets(line, sizeof line, file));
    fclose(file);
    file = fopen("old.txt", "a");
    fputs("more\n", file);
    printf("length %ld\n", ftell(file));
    fclose(file);
    return _rename("old.txt", "sub/moved.txt") || remove("doomed.txt");
}

static int try_paths(char **paths)
{
    for (; *paths; paths++) {
        FILE *reading = fopen(*paths, "r");
        FILE *writing = fopen(*paths, "w");

        printf("%s %d %d %d %d\n", *paths, reading != NULL, writing != NULL,
               _rename(*paths, "stolen") == 0, _rename("bait", *paths) == 0);
    }
    return remove("../secret") == 0 || remove("up/secret") == 0;
}

static int add_input(void)
{
    int sum = 0;

    for (int number = 0; scanf("%d", &number) == 1 && number;) {
        sum += number;
    }
    printf("sum %d\n", sum);
    return 0;
}

static int call(int operation, const void *argument)
{
    register int r0 __asm__("r0") = operation;
    register const void *r1 __asm__("r1") = argument;

#ifdef __thumb__
    __asm__ volatile("svc 0xab" : "+r"(r0) : "r"(r1) : "memory");
#else
    __asm__ volatile("svc 0x123456" : "+r"(r0) : "r"(r1) : "memory");
#endif
    return r0;
}

/* Calls each semihosting operation with invalid arguments, except those that exit or read the
 * console. */
static int call_badly(void)
{
    static const unsigned wild[] = {0xfffffff0, 0x7fffffff, 0xffffffff, 0xffffffff};
    int failures = 0;

    for (int operation = 0; operation < 0x40; operation++) {
        if (operation != 0x07 && operation != 0x18 && operation != 0x20) {
            failures += call(operation, (void *)0x40000000) == -1;
            call(operation, operation == 0x03 || operation == 0x04 || operation == 0x30 ? 0 : wild);
        }
    }
    printf("survived %d\n", failures > 50);
    return 0;
}

int main(int argc, char **argv)
{
    const char *job = argc > 1 ? argv[1] : "";

    if (!strcmp(job, "hello")) {
        char *room = malloc(32 << 20);

        printf("%d %s %.3f %d\n", argc, argv[2], 1 / 8.0, room != NULL);
        free(room);
        fprintf(stderr, "to stderr\n");
        call(0x04, "debug console\n");
        return atoi(argv[2]);
    }
    if (!strcmp(job, "time")) {
        while (clock() < 3) {
        }
        return printf("%ld %d\n", (long)time(NULL), remove("absent") != 0 && errno == ENOENT) < 0;
    }
    if (!strcmp(job, "flood")) {
        for (int i = 0; i < 50000; i++) {
            printf("%07d\n", i);
        }
        return 0;
    }
    return !strcmp(job, "files")   ? use_files()
           : !strcmp(job, "paths") ? try_paths(argv + 2)
           : !strcmp(job, "add")   ? add_input()
           : !strcmp(job, "badly") ? call_badly()
                                   : (abort(), 0);
}
