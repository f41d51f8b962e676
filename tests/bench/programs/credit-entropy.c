/* Tell the kernel that it has entropy enough. Otherwise the first program to ask for some waits
 * while it is gathered from timing noise, of which there is none under -icount. */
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
