/* The counting loop, built with -O0. */
#include <stdio.h>

int main(void)
{
    int i;

    for (i = 0; i < 1000000000; i++) {
    }
    printf("%d\n", i);
    return 0;
}
