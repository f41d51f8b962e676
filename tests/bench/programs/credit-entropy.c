/* Tells the kernel that it has enough entropy. Otherwise the first program that asks for random
 * numbers would wait while the kernel gathers timing noise, of which there is none under
 * -icount. */
#include <fcntl.h>
#include <linux/random.h>
#include <stdio.h>
#include <sys/ioctl.h>

int main(void)
{
    int bits = 256;

    if (ioctl(open("/dev/random", O_WRONLY), RNDADDTOENTCNT, &bits) != 0) {
        perror("credit-entropy");
        return 1;
    }
    return 0;
}
