/* Workloads that mostly exercise the kernel and the MMU: context switches, page faults, and random
 * accesses to a large array. */
#define _GNU_SOURCE
#include <err.h>
#include <inttypes.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "util/units.h"

#define PAGE_SIZE 4096u

static void require(int succeeded, const char *what)
{
    if (!succeeded) {
        err(EXIT_FAILURE, "%s", what);
    }
}

/* The guest has one CPU, so a fair native run must use only one too. */
static void keep_to_one_cpu(void)
{
    cpu_set_t cpus;

    CPU_ZERO(&cpus);
    CPU_SET(sched_getcpu(), &cpus);
    require(sched_setaffinity(0, sizeof cpus, &cpus) == 0, "sched_setaffinity");
}

static volatile uint32_t *map_memory(uint32_t size)
{
    void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

    require(memory != MAP_FAILED, "mmap");
    madvise(memory, size, MADV_NOHUGEPAGE); /* the guest has no huge pages either */
    return memory;
}

static uint32_t ping_pong(uint32_t rounds)
{
    int there[2], back[2];
    uint32_t ball = 0;

    keep_to_one_cpu();
    require(pipe(there) == 0 && pipe(back) == 0, "pipe");
    pid_t child = fork();
    require(child >= 0, "fork");
    int in = child ? back[0] : there[0], out = child ? there[1] : back[1];

    for (uint32_t round = 0; round < rounds; round++) {
        require(!child || write(out, &ball, sizeof ball) == sizeof ball, "write");
        require(read(in, &ball, sizeof ball) == sizeof ball, "read");
        ball++;
        require(child || write(out, &ball, sizeof ball) == sizeof ball, "write");
    }
    if (!child) {
        _exit(EXIT_SUCCESS);
    }
    require(wait(NULL) == child, "wait");
    return ball;
}

static uint32_t page_faults(uint32_t rounds)
{
    const uint32_t size = 4 * MIB;
    uint32_t sum = 0;

    for (uint32_t round = 0; round < rounds; round++) {
        volatile uint32_t *memory = map_memory(size);

        for (uint32_t word = 0; word < size / 4; word += PAGE_SIZE / 4) {
            memory[word] = word + round;
            sum += memory[word] + memory[word + 1];
        }
        require(munmap((void *)memory, size) == 0, "munmap");
    }
    return sum;
}

static uint32_t random_updates(uint32_t millions, uint32_t mebibytes)
{
    const uint32_t words = mebibytes * MIB / 4;
    volatile uint32_t *memory = map_memory(4 * words);
    uint32_t random = 1, sum = 0;

    for (uint32_t i = 0; i < millions * 1000000; i++) {
        random = random * 1664525 + 1013904223;
        uint32_t word = (uint32_t)((uint64_t)random * words >> 32);
        uint32_t value = memory[word];

        memory[word] = value + i;
        sum += value;
    }
    return sum;
}

int main(int argc, char **argv)
{
    uint32_t result;

    if (argc == 3 && strcmp(argv[1], "ping-pong") == 0) {
        result = ping_pong((uint32_t)atoi(argv[2]));
    } else if (argc == 3 && strcmp(argv[1], "page-faults") == 0) {
        result = page_faults((uint32_t)atoi(argv[2]));
    } else if (argc == 4 && strcmp(argv[1], "updates") == 0) {
        result = random_updates((uint32_t)atoi(argv[2]), (uint32_t)atoi(argv[3]));
    } else {
        errx(EXIT_FAILURE, "give ping-pong ROUNDS, page-faults ROUNDS or updates MILLIONS MIB");
    }
    printf("%" PRIu32 "\n", result);
    return 0;
}
