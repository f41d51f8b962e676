/* Everyday integer code, built as Thumb because Debian's armel programs are all ARM code.
 * Usage: thumb ROUNDS */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#define COUNT 4096
#define SIDE  24

typedef struct Node {
    struct Node *children[2];
    uint32_t key;
} Node;

static uint32_t values[COUNT];
static Node nodes[COUNT];

static void fill(uint32_t seed)
{
    for (uint32_t i = 0; i < COUNT; i++) {
        seed = seed * 1664525 + 1013904223;
        values[i] = seed ^ seed >> 15;
    }
}

static void quicksort(int32_t low, int32_t high)
{
    uint32_t pivot = values[(low + high) / 2];
    int32_t left = low, right = high;

    while (left <= right) {
        while (values[left] < pivot) {
            left++;
        }
        while (values[right] > pivot) {
            right--;
        }
        if (left <= right) {
            uint32_t value = values[left];
            values[left++] = values[right];
            values[right--] = value;
        }
    }
    if (low < right) {
        quicksort(low, right);
    }
    if (left < high) {
        quicksort(left, high);
    }
}

static uint32_t total_depth(const Node *node, uint32_t depth)
{
    if (!node) {
        return 0;
    }
    return depth + total_depth(node->children[0], depth + 1) +
           total_depth(node->children[1], depth + 1);
}

static uint32_t search_tree(void)
{
    Node *root = NULL;

    for (uint32_t i = 0; i < COUNT; i++) {
        Node **link = &root;

        while (*link) {
            link = &(*link)->children[values[i] > (*link)->key];
        }
        nodes[i] = (Node){.key = values[i]};
        *link = &nodes[i];
    }
    return total_depth(root, 0);
}

static uint32_t crc32(void)
{
    uint32_t crc = UINT32_MAX;

    for (uint32_t i = 0; i < COUNT; i++) {
        crc ^= values[i] & 0xFF;
        for (uint32_t bit = 0; bit < 8; bit++) {
            crc = crc >> 1 ^ (crc & 1 ? 0xEDB88320 : 0);
        }
    }
    return crc;
}

static uint32_t square_matrix(void)
{
    uint32_t digest = 0;

    for (uint32_t cell = 0; cell < SIDE * SIDE; cell++) {
        uint32_t sum = 0;

        for (uint32_t k = 0; k < SIDE; k++) {
            sum += values[cell / SIDE * SIDE + k] * values[k * SIDE + cell % SIDE];
        }
        digest = digest * 31 + sum;
    }
    return digest;
}

int main(int argc, char **argv)
{
    uint32_t rounds = argc > 1 ? (uint32_t)atoi(argv[1]) : 1;
    uint32_t digest = 0;

    for (uint32_t round = 0; round < rounds; round++) {
        fill(round);
        digest += search_tree() + square_matrix();
        quicksort(0, COUNT - 1);
        digest += crc32();
    }
    printf("%08" PRIx32 "\n", digest);
    return 0;
}
