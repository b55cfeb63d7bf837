#include "base/clock.h"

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
