/* What ThreadSanitizer must be told about libraries that were built without it. `make races` links
 * this in. */
#include <dlfcn.h>
#include <stdarg.h>
#include <stddef.h>
#include <sys/syscall.h>

enum {
    SYSCALL_ARGUMENTS = 6
};

int close(int descriptor);
long syscall(long number, ...);
const char *suppressions(void) __asm__("__tsan_default_suppressions");

/* Before its atomic update, Jansson reads a count plainly, only to see whether the value is a constant. */
const char *suppressions(void)
{
    return "race_top:^json_incref$\nrace_top:^json_decref$\n";
}

/* libuv closes by syscall(). Unseen, the next use of that descriptor's number would seem to race with the
 * last. */
long syscall(long number, ...)
{
    long words[SYSCALL_ARGUMENTS];
    va_list list;
    va_start(list, number);
    for (size_t i = 0; i < SYSCALL_ARGUMENTS; i++)
        words[i] = va_arg(list, long);
    va_end(list);
    if (number == SYS_close)
        return close((int)words[0]);
    long (*real)(long, ...) = (long (*)(long, ...))dlsym(RTLD_NEXT, "syscall");
    return real(number, words[0], words[1], words[2], words[3], words[4], words[5]);
}
