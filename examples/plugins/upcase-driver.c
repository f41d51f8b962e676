/* A Linux driver for upcase.c. Text written to /dev/upcase can be read back in upper case. */
#include <linux/completion.h>
#include <linux/dma-mapping.h>
#include <linux/fs.h>
#include <linux/interrupt.h>
#include <linux/io.h>
#include <linux/miscdevice.h>
#include <linux/mod_devicetable.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/uaccess.h>

#define UPCASE_ADDRESS 0x0
#define UPCASE_LENGTH  0x4
#define UPCASE_DONE    0x8

struct upcase {
    struct miscdevice misc;
    void __iomem *registers;
    char *text;              /* one page, where the CPU sees it */
    dma_addr_t text_address; /* and where the device does */
    size_t length;
    struct mutex lock;
    struct completion done;
};

static irqreturn_t upcase_interrupt(int irq, void *data)
{
    struct upcase *up = data;

    /* The GPIO port latches a high level, so each request may be followed by an empty one. */
    if (!readl(up->registers + UPCASE_DONE)) {
        return IRQ_NONE;
    }
    writel(0, up->registers + UPCASE_DONE); /* or the line stays high, and we are called again */
    complete(&up->done);
    return IRQ_HANDLED;
}

static ssize_t upcase_write(struct file *file, const char __user *from, size_t count, loff_t *at)
{
    struct upcase *up = container_of(file->private_data, struct upcase, misc);
    ssize_t result = -EFAULT;

    count = min_t(size_t, count, PAGE_SIZE);
    mutex_lock(&up->lock);
    if (copy_from_user(up->text, from, count) == 0) {
        writel(up->text_address, up->registers + UPCASE_ADDRESS);
        writel(count, up->registers + UPCASE_LENGTH);
        wait_for_completion(&up->done);
        result = up->length = count;
    }
    mutex_unlock(&up->lock);
    return result;
}

static ssize_t upcase_read(struct file *file, char __user *to, size_t count, loff_t *at)
{
    struct upcase *up = container_of(file->private_data, struct upcase, misc);
    ssize_t result;

    mutex_lock(&up->lock);
    result = simple_read_from_buffer(to, count, at, up->text, up->length);
    mutex_unlock(&up->lock);
    return result;
}

static const struct file_operations upcase_operations = {
    .owner = THIS_MODULE,
    .read = upcase_read,
    .write = upcase_write,
};

/* Called for each node of the device tree that matches. What devm_ and dmam_ take is given back
 * when the driver leaves. */
static int upcase_probe(struct platform_device *platform)
{
    struct device *device = &platform->dev;
    struct upcase *up = devm_kzalloc(device, sizeof(*up), GFP_KERNEL);
    int irq = platform_get_irq(platform, 0);
    int status;

    if (irq < 0 || !up) {
        return irq < 0 ? irq : -ENOMEM;
    }
    up->registers = devm_platform_ioremap_resource(platform, 0);
    if (IS_ERR(up->registers)) {
        return PTR_ERR(up->registers);
    }
    up->text = dmam_alloc_coherent(device, PAGE_SIZE, &up->text_address, GFP_KERNEL);
    if (!up->text) {
        return -ENOMEM;
    }
    mutex_init(&up->lock);
    init_completion(&up->done);
    up->misc.minor = MISC_DYNAMIC_MINOR;
    up->misc.name = "upcase";
    up->misc.fops = &upcase_operations;
    platform_set_drvdata(platform, up);
    status = devm_request_irq(device, irq, upcase_interrupt, 0, "upcase", up);
    return status < 0 ? status : misc_register(&up->misc);
}

static int upcase_remove(struct platform_device *platform)
{
    struct upcase *up = platform_get_drvdata(platform);

    misc_deregister(&up->misc);
    return 0;
}

static const struct of_device_id upcase_ids[] = {{.compatible = "emu-arm,upcase"}, {}};

static struct platform_driver upcase_driver = {
    .probe = upcase_probe,
    .remove = upcase_remove,
    /* Unbinding through sysfs could free the device under an open file. */
    .driver = {.name = "upcase", .of_match_table = upcase_ids, .suppress_bind_attrs = true},
};

module_platform_driver(upcase_driver);
MODULE_DEVICE_TABLE(of, upcase_ids);
MODULE_LICENSE("GPL"); /* the kernel lends platform devices to no other modules */
