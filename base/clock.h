/* The time of day, and time for measuring. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Of two clocks that differ by more, one is taken to be wrong. */
enum {
    CLOCK_TOLERANCE_SECONDS = 600
};

struct clock_text {
    char text[32];
};

/* Seconds since 1970. */
int64_t clock_now(void);

/* Never steps back. */
uint64_t clock_steady_us(void);
uint64_t clock_steady_ms(void);

/* The same, but it runs on while the machine is suspended. */
uint64_t clock_boot_ms(void);

void clock_sleep_ms(unsigned milliseconds);

/* RFC 3339, in UTC. */
struct clock_text clock_text(int64_t time);

/* RFC 3339, with any offset. */
bool clock_parse(const char *text, int64_t *time);
