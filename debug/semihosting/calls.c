/* The semihosting operations. The guest puts an operation's number in r0, and gets its result
 * there. r1 holds the only argument, or the address of a block of argument words. Each function
 * sys_x() implements the operation that the specification calls SYS_X. */
#include "calls.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "folder.h"
#include "recorded.h"
#include "target-arm/debug.h"
#include "util/large-buffer.h"
#include "util/log.h"
#include "util/units.h"

#define MAX_ARGUMENTS 4
#define MAX_STRING    MIB /* the most bytes that SYS_WRITE0 prints */

/* A read or write of more than SMALL_TRANSFER bytes is shortened unless the host can spare
 * TRANSFER_COPIES times its size: once for the buffer here, and twice for a copy in a growing
 * array, which doubles its capacity. */
#define SMALL_TRANSFER  MIB
#define TRANSFER_COPIES 3

/* The reason that a program gives to SYS_EXIT when it ends normally. */
#define REASON_APPLICATION_EXIT 0x20026

/* An operation returns its result, a negative errno, or TRY_AGAIN. That leaves the CPU waiting at
 * the call, which is then made again later. */
#define TRY_AGAIN INT64_MIN

/* One semihosting call in progress. */
typedef struct Call {
    Semihost *host;
    ArmCpu *cpu;
    uint32_t r1;
    uint32_t arguments[MAX_ARGUMENTS];
} Call;

/* Converts the host's errno for newlib, the usual C library of bare-metal programs. Linux and
 * newlib use the same numbers only up to ERANGE. */
static void set_errno(Semihost *host, int number)
{
    const uint32_t newlib_name_too_long = 91;

    host->last_errno = number <= ERANGE         ? (uint32_t)number
                       : number == ENAMETOOLONG ? newlib_name_too_long
                                                : EIO;
}

static int64_t write_to_guest(const Call *call, uint32_t address, const void *data, size_t length)
{
    record_store(call->host, address, data, length);
    return arm_debug_write(call->cpu, address, data, length) ? 0 : -EFAULT;
}

static int read_guest_path(const Call *call, uint32_t address, uint32_t length, char path[PATH_MAX])
{
    if (length >= PATH_MAX) {
        return -ENAMETOOLONG;
    }
    path[length] = '\0';
    return arm_debug_read(call->cpu, address, path, length) ? 0 : -EFAULT;
}

/* The handle that the first argument names. An invalid number gives handle 0, which is always
 * closed. */
static Handle *handle_of(const Call *call)
{
    uint32_t number = call->arguments[0];

    return &call->host->handles[number < SEMIHOST_MAX_HANDLES ? number : 0];
}

/* ---- Files ---- */

/* The content of the special file ":semihosting-features", from which a program learns which
 * extensions are supported. A magic number is followed by flags: bit 0 for SYS_EXIT_EXTENDED, and
 * bit 1 for separate standard output and standard error. */
static const uint8_t features_file[] = {'S', 'H', 'F', 'B', 3};

static int64_t read_features(Handle *handle, uint8_t *data, size_t length)
{
    size_t start = MIN(handle->position, sizeof features_file);
    size_t count = MIN(length, sizeof features_file - start);

    memcpy(data, features_file + start, count);
    handle->position = (uint8_t)(start + count);
    return (int64_t)count;
}

/* `mode` is 0 to 11, for fopen()'s r, rb, r+, r+b, and then the same four with w and with a. The
 * special name ":tt" is standard input with an r mode, standard output with w, and standard error
 * with a. On failure the result's `fd` is a negative errno. */
static Handle open_handle(const Semihost *host, const char *path, uint32_t mode)
{
    static const int flags[] = {O_RDONLY, O_WRONLY | O_CREAT | O_TRUNC,
                                O_WRONLY | O_CREAT | O_APPEND};

    if (g_str_equal(path, ":tt")) {
        return (Handle){HANDLE_STREAM, .fd = (int)mode / 4};
    }
    if (g_str_equal(path, ":semihosting-features")) {
        return (Handle){HANDLE_FEATURES, .fd = mode < 2 ? 0 : -EACCES};
    }
    int open_flags = mode & 2 ? (flags[mode / 4] & ~O_ACCMODE) | O_RDWR : flags[mode / 4];

    return (Handle){HANDLE_FILE, .fd = folder_open(host->folder, path, open_flags)};
}

/* The arguments are the name's address, the mode, and the name's length. */
static int64_t sys_open(const Call *call)
{
    char path[PATH_MAX];
    int status = read_guest_path(call, call->arguments[0], call->arguments[2], path);

    if (status < 0 || call->arguments[1] > 11) {
        return status < 0 ? status : -EINVAL;
    }
    for (uint32_t number = 1; number < SEMIHOST_MAX_HANDLES; number++) {
        if (call->host->handles[number].kind == HANDLE_CLOSED) {
            Handle handle = open_handle(call->host, path, call->arguments[1]);

            if (handle.fd < 0) {
                return handle.fd;
            }
            call->host->handles[number] = handle;
            return number;
        }
    }
    return -EMFILE;
}

static int64_t close_handle(Handle *handle)
{
    Handle old = *handle;

    *handle = (Handle){.kind = HANDLE_CLOSED};
    if (old.kind == HANDLE_CLOSED) {
        return -EBADF;
    }
    return old.kind == HANDLE_FILE && close(old.fd) < 0 ? -errno : 0;
}

void semihost_close_handles(Semihost *host)
{
    for (size_t i = 0; i < SEMIHOST_MAX_HANDLES; i++) {
        close_handle(&host->handles[i]);
    }
}

static int64_t sys_close(const Call *call)
{
    return close_handle(handle_of(call));
}

/* How many bytes to read or write. The arguments of both are the handle, the buffer's address and
 * its length. The interface allows a short transfer, so one is made if the host is low on
 * memory. */
static size_t transfer_length(const Call *call)
{
    size_t length = MIN(call->arguments[2], SEMIHOST_MAX_TRANSFER);

    while (length > SMALL_TRANSFER && !memory_can_spare(TRANSFER_COPIES * length)) {
        length /= 2;
    }
    return length;
}

/* Reads and writes return how many bytes were not transferred, even after an error. */
static int64_t bytes_left(const Call *call, int64_t count)
{
    if (count == TRY_AGAIN) {
        return TRY_AGAIN;
    }
    if (count < 0) {
        set_errno(call->host, (int)-count);
    }
    return call->arguments[2] - MAX(count, 0);
}

/* `data` is a copy of the guest's bytes at `address`. Returns false if the stream has no room
 * yet. */
static bool write_stream(const Call *call, int fd, uint32_t address, const uint8_t *data,
                         size_t length)
{
    if (!streams_write(call->host->streams, fd, data, length)) {
        return false;
    }
    record_print(call->host, fd, address, length);
    return true;
}

static int64_t write_to(const Call *call, const Handle *handle, const uint8_t *data, size_t length)
{
    if (handle->kind == HANDLE_FILE) {
        ssize_t count = write(handle->fd, data, length);

        return count < 0 ? -errno : count;
    }
    if (handle->kind != HANDLE_STREAM || handle->fd == STDIN_FILENO) {
        return -EBADF;
    }
    return write_stream(call, handle->fd, call->arguments[1], data, length) ? (int64_t)length
                                                                            : TRY_AGAIN;
}

static int64_t sys_write(const Call *call)
{
    size_t length = transfer_length(call);
    g_autofree uint8_t *data = g_malloc(length + 1);

    return bytes_left(call, arm_debug_read(call->cpu, call->arguments[1], data, length)
                                ? write_to(call, handle_of(call), data, length)
                                : -EFAULT);
}

static int64_t read_from(Semihost *host, Handle *handle, uint8_t *data, size_t length)
{
    if (handle->kind == HANDLE_FEATURES) {
        return read_features(handle, data, length);
    }
    if (handle->kind == HANDLE_FILE) {
        ssize_t count = read(handle->fd, data, length);

        return count < 0 ? -errno : count;
    }
    if (handle->kind == HANDLE_CLOSED || handle->fd != STDIN_FILENO) {
        return -EBADF;
    }
    return streams_read(host->streams, data, &length) ? (int64_t)length : TRY_AGAIN;
}

static int64_t sys_read(const Call *call)
{
    size_t length = transfer_length(call);
    g_autofree uint8_t *data = g_malloc(length + 1);
    int64_t count = read_from(call->host, handle_of(call), data, length);

    if (count > 0 && write_to_guest(call, call->arguments[1], data, (size_t)count) < 0) {
        count = -EFAULT;
    }
    return bytes_left(call, count);
}

static int64_t sys_istty(const Call *call)
{
    HandleKind kind = handle_of(call)->kind;

    return kind == HANDLE_CLOSED ? -EBADF : kind == HANDLE_STREAM;
}

static int64_t sys_seek(const Call *call)
{
    Handle *handle = handle_of(call);

    if (handle->kind == HANDLE_FEATURES) {
        handle->position = (uint8_t)MIN(call->arguments[1], sizeof features_file);
        return 0;
    }
    if (handle->kind != HANDLE_FILE) {
        return handle->kind == HANDLE_CLOSED ? -EBADF : -ESPIPE;
    }
    return lseek(handle->fd, call->arguments[1], SEEK_SET) < 0 ? -errno : 0;
}

/* Returns the length of a file. */
static int64_t sys_flen(const Call *call)
{
    const Handle *handle = handle_of(call);
    struct stat status;

    if (handle->kind == HANDLE_FEATURES) {
        return sizeof features_file;
    }
    if (handle->kind != HANDLE_FILE) {
        return handle->kind == HANDLE_CLOSED ? -EBADF : 0;
    }
    if (fstat(handle->fd, &status) < 0) {
        return -errno;
    }
    return status.st_size > INT32_MAX ? -EFBIG : status.st_size;
}

/* Makes a name for a temporary file. The arguments are a buffer, a number from 0 to 255 that goes
 * into the name, and the buffer's size. */
static int64_t sys_tmpnam(const Call *call)
{
    g_autofree char *name = g_strdup_printf("emu-arm-%02x.tmp", call->arguments[1] & 0xff);

    return strlen(name) < call->arguments[2]
               ? write_to_guest(call, call->arguments[0], name, strlen(name) + 1)
               : -ERANGE;
}

static int64_t sys_remove(const Call *call)
{
    char path[PATH_MAX];
    int status = read_guest_path(call, call->arguments[0], call->arguments[1], path);

    return status < 0 ? status : folder_remove(call->host->folder, path);
}

static int64_t sys_rename(const Call *call)
{
    char from[PATH_MAX];
    char to[PATH_MAX];
    int status = read_guest_path(call, call->arguments[0], call->arguments[1], from);

    status =
        status < 0 ? status : read_guest_path(call, call->arguments[2], call->arguments[3], to);
    return status < 0 ? status : folder_rename(call->host->folder, from, to);
}

/* ---- The debug console, which is standard error as in QEMU ---- */

static int64_t write_console(const Call *call, const uint8_t *data, size_t length)
{
    return write_stream(call, STDERR_FILENO, call->r1, data, length) ? 0 : TRY_AGAIN;
}

static int64_t sys_writec(const Call *call)
{
    uint8_t byte = 0;

    return arm_debug_read(call->cpu, call->r1, &byte, 1) ? write_console(call, &byte, 1) : -EFAULT;
}

/* Prints the NUL-terminated string at r1. */
static int64_t sys_write0(const Call *call)
{
    g_autoptr(GByteArray) text = g_byte_array_new();
    uint8_t byte = 0;

    while (text->len < MAX_STRING && arm_debug_read(call->cpu, call->r1 + text->len, &byte, 1) &&
           byte) {
        g_byte_array_append(text, &byte, 1);
    }
    return write_console(call, text->data, text->len);
}

static int64_t sys_readc(const Call *call)
{
    uint8_t byte = 0;
    size_t length = 1;

    if (!streams_read(call->host->streams, &byte, &length)) {
        return TRY_AGAIN;
    }
    return length ? byte : UINT32_MAX;
}

/* ---- Time, errors, the command line, memory and exit ---- */

static int64_t now_ns(const Call *call)
{
    return clocks_now_ns(call->host->machine->clocks, CLOCK_KIND_VIRTUAL);
}

/* Returns hundredths of a second since the start. */
static int64_t sys_clock(const Call *call)
{
    return now_ns(call) / (NS_PER_SECOND / 100);
}

static int64_t sys_time(const Call *call)
{
    return (uint32_t)((*call->host->date_origin_ns + now_ns(call)) / NS_PER_SECOND);
}

/* Stores a 64-bit count of ticks at r1. A tick is a nanosecond, as sys_tickfreq() reports. */
static int64_t sys_elapsed(const Call *call)
{
    int64_t ticks = now_ns(call);

    return write_to_guest(call, call->r1, &ticks, sizeof ticks);
}

static int64_t sys_tickfreq(const Call *call G_GNUC_UNUSED)
{
    return NS_PER_SECOND;
}

static int64_t sys_iserror(const Call *call)
{
    return (int32_t)call->arguments[0] < 0;
}

static int64_t sys_errno(const Call *call)
{
    return call->host->last_errno;
}

/* SYS_SYSTEM would run a shell command on the host. It is refused, because a command could reach
 * files outside the guest's folder. */
static int64_t sys_system(const Call *call G_GNUC_UNUSED)
{
    LOG(LOG_UNIMP, "semihosting: SYS_SYSTEM is refused");
    return -EPERM;
}

static int64_t sys_get_cmdline(const Call *call)
{
    const GString *line = call->host->command_line;
    uint32_t length = (uint32_t)line->len;

    if (length >= call->arguments[1]) {
        return -E2BIG;
    }
    int64_t status = write_to_guest(call, call->arguments[0], line->str, line->len + 1);

    return status < 0 ? status : write_to_guest(call, call->r1 + 4, &length, sizeof length);
}

/* Tells the program where its heap and stack are, as four words: the heap's base and limit, and the
 * stack's base and limit. They share the free RAM, the heap growing up and the stack down. Without
 * a boot plan all are 0, which makes the program use its own defaults. */
static int64_t sys_heapinfo(const Call *call)
{
    const BootPlan *plan = call->host->machine->boot_plan;
    uint32_t start = plan ? (boot_plan_summary(plan)->free_ram_start + 7) & ~7u : 0;
    uint32_t end = plan ? boot_plan_summary(plan)->free_ram_end : 0;
    const uint32_t heap_and_stack[] = {start, end, end, start};

    return write_to_guest(call, call->arguments[0], heap_and_stack, sizeof heap_and_stack);
}

/* The emulator exits only once all of the program's output has been written. */
static int64_t exit_with(const Call *call, uint32_t reason, uint32_t status)
{
    if (streams_are_drained(call->host->streams)) {
        machine_request_exit(call->host->machine,
                             reason == REASON_APPLICATION_EXIT ? status & 0xff : 1);
    }
    return TRY_AGAIN; /* the call never returns to the guest */
}

static int64_t sys_exit(const Call *call)
{
    return exit_with(call, call->r1, 0);
}

static int64_t sys_exit_extended(const Call *call)
{
    return exit_with(call, call->arguments[0], call->arguments[1]);
}

/* Indexed by the operation's number. */
static const struct {
    int64_t (*run)(const Call *call);
    uint32_t argument_count; /* how many words of arguments to read from the address in r1 */
} operations[] = {
    [0x01] = {sys_open, 3},          [0x02] = {sys_close, 1},    [0x03] = {sys_writec, 0},
    [0x04] = {sys_write0, 0},        [0x05] = {sys_write, 3},    [0x06] = {sys_read, 3},
    [0x07] = {sys_readc, 0},         [0x08] = {sys_iserror, 1},  [0x09] = {sys_istty, 1},
    [0x0a] = {sys_seek, 2},          [0x0c] = {sys_flen, 1},     [0x0d] = {sys_tmpnam, 3},
    [0x0e] = {sys_remove, 2},        [0x0f] = {sys_rename, 4},   [0x10] = {sys_clock, 0},
    [0x11] = {sys_time, 0},          [0x12] = {sys_system, 0},   [0x13] = {sys_errno, 0},
    [0x15] = {sys_get_cmdline, 2},   [0x16] = {sys_heapinfo, 1}, [0x18] = {sys_exit, 0},
    [0x20] = {sys_exit_extended, 2}, [0x30] = {sys_elapsed, 0},  [0x31] = {sys_tickfreq, 0},
};

static int64_t run_operation(Call *call, uint32_t number)
{
    if (number >= G_N_ELEMENTS(operations) || !operations[number].run) {
        LOG(LOG_GUEST_ERRORS, "semihosting: there is no operation 0x%x", number);
        return -EINVAL;
    }
    if (!arm_debug_read(call->cpu, call->r1, call->arguments,
                        sizeof(uint32_t) * operations[number].argument_count)) {
        LOG(LOG_GUEST_ERRORS, "semihosting: cannot read the arguments at 0x%08x", call->r1);
        return -EFAULT;
    }
    return operations[number].run(call);
}

bool semihost_serve(void *opaque)
{
    Semihost *host = opaque;
    ArmCpu *cpu = vcpu_cpu(host->machine->vcpu);
    int64_t result = run_operation(&(Call){host, cpu, arm_read_register(cpu, 1), {0}},
                                   arm_read_register(cpu, 0));

    if (result == TRY_AGAIN) {
        return false;
    }
    if (result < 0) {
        set_errno(host, (int)-result);
    }
    uint32_t r0 = result < 0 ? UINT32_MAX : (uint32_t)result;

    arm_write_register(cpu, 0, r0);
    record_result(host, r0);
    return true;
}
