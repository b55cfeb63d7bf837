#include "base/log.h"

#include "base/buffer.h"
#include "base/clock.h"

#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>

static atomic_int threshold = LOG_LEVEL_INFO;
static atomic_bool timestamps;

void log_set_level(enum log_level level)
{
    threshold = (int)level;
}

void log_set_timestamps(bool on)
{
    timestamps = on;
}

static void add_escaped(struct buffer *line, const char *text)
{
    for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
        if (*at < ' ' || *at == 0x7F)
            buffer_printf(line, "\\x%02X", *at);
        else
            buffer_add_char(line, (char)*at);
    }
}

void log_write(enum log_level level, const char *format, ...)
{
    static const char *const labels[] = {"error: ", "warning: ", "", "debug: "};
    if ((int)level > threshold)
        return;

    char message[4096];
    va_list values;
    va_start(values, format);
    vsnprintf(message, sizeof(message), format, values);
    va_end(values);

    struct buffer line = {0};
    buffer_printf(&line, "%s %s", timestamps ? clock_text(clock_now()).text : "cdsagent:", labels[level]);
    add_escaped(&line, message);
    buffer_add_char(&line, '\n');
    fwrite(line.data, 1, line.size, stderr);
    buffer_free(&line);
}
