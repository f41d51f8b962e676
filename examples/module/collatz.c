/* A kernel module to step through. Reading /proc/collatz tells how many steps take a number to 1,
 * if each step halves an even number and turns an odd one into three times itself plus 1. */
#include <linux/module.h>
#include <linux/proc_fs.h>
#include <linux/seq_file.h>

/* Set by `insmod collatz.ko start=27`, or later in /sys/module/collatz/parameters/start. */
static unsigned int start = 6;
module_param(start, uint, 0644);

static unsigned int count_steps(u64 number)
{
    unsigned int steps = 0;

    while (number > 1) {
        number = number % 2 == 0 ? number / 2 : 3 * number + 1;
        steps++;
    }
    return steps;
}

/* The kernel calls this within a system call of whichever program reads the file. */
static int collatz_show(struct seq_file *file, void *unused)
{
    unsigned int steps = count_steps(start);

    seq_printf(file, "%u reaches 1 in %u steps\n", start, steps);
    return 0;
}

/* insmod runs this. */
static int collatz_init(void)
{
    return proc_create_single("collatz", 0444, NULL, collatz_show) ? 0 : -ENOMEM;
}

/* rmmod runs this. The file must go, because the code behind it is about to. */
static void collatz_exit(void)
{
    remove_proc_entry("collatz", NULL);
}

module_init(collatz_init);
module_exit(collatz_exit);
MODULE_DESCRIPTION("Counts the steps of the Collatz sequence");
MODULE_LICENSE("GPL"); /* the kernel's build refuses a module that names no licence */
