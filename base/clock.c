#include "base/clock.h"

#include <ctype.h>
#include <string.h>
#include <time.h>

int64_t clock_now(void)
{
    return (int64_t)time(NULL);
}

uint64_t clock_steady_us(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000 + (uint64_t)now.tv_nsec / 1000;
}

uint64_t clock_steady_ms(void)
{
    return clock_steady_us() / 1000;
}

uint64_t clock_boot_ms(void)
{
    struct timespec now;
    clock_gettime(CLOCK_BOOTTIME, &now);
    return (uint64_t)now.tv_sec * 1000 + (uint64_t)now.tv_nsec / 1000000;
}

void clock_sleep_ms(unsigned milliseconds)
{
    const struct timespec pause = {milliseconds / 1000, milliseconds % 1000 * 1000000L};
    nanosleep(&pause, NULL);
}

struct clock_text clock_text(int64_t time)
{
    struct clock_text out = {"?"};
    struct tm fields;
    time_t seconds = (time_t)time;
    if (gmtime_r(&seconds, &fields))
        strftime(out.text, sizeof(out.text), "%Y-%m-%dT%H:%M:%SZ", &fields);
    return out;
}

/* In `shape`, 9 stands for a digit. */
static bool has_shape(const char *text, const char *shape)
{
    for (; *shape; shape++, text++)
        if (*shape == '9' ? !isdigit((unsigned char)*text) : toupper((unsigned char)*text) != *shape)
            return false;
    return true;
}

/* strptime would take the 4 of a day 40, and stop there. */
static bool read_whole(const char *text, const char *shape, const char *format, struct tm *parts)
{
    return has_shape(text, shape) && strptime(text, format, parts) == text + strlen(shape);
}

bool clock_parse(const char *text, int64_t *time)
{
    static const char shape[] = "9999-99-99T99:99:99";
    struct tm parts = {0};
    struct tm zone = {0};
    if (!has_shape(text, shape) || !read_whole(text, "9999-99-99", "%Y-%m-%d", &parts) ||
        !read_whole(text + strlen("9999-99-99T"), "99:99:99", "%H:%M:%S", &parts) || parts.tm_sec > 60)
        return false;
    const char *rest = text + strlen(shape);
    if (has_shape(rest, ".9"))
        rest += 1 + strspn(rest + 1, "0123456789");
    const bool offset = (*rest == '+' || *rest == '-') && read_whole(rest + 1, "99:99", "%H:%M", &zone);
    const int day = parts.tm_mday;
    const int seconds = parts.tm_sec; /* which may be a leap second */
    parts.tm_sec = 0;
    *time = timegm(&parts) + seconds + (*rest == '+' ? -60 : 60) * (zone.tm_hour * 60 + zone.tm_min);
    return parts.tm_mday == day && (offset ? !rest[strlen("+99:99")] : strcasecmp(rest, "Z") == 0);
}
