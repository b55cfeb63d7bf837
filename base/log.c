#include "base/log.h"

#include "base/buffer.h"
#include "base/clock.h"

#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <syslog.h>
#include <unistd.h>

static atomic_int threshold = LOG_LEVEL_INFO;
static atomic_bool timestamps, in_journal;

void log_set_level(enum log_level level)
{
    threshold = (int)level;
}

/* The variable is inherited, so only its numbers show that standard error is that stream
 * (systemd.exec(5)). */
static bool writes_to_journal(void)
{
    const char *stream = getenv("JOURNAL_STREAM");
    struct stat status;
    char ours[48];
    if (!stream || fstat(STDERR_FILENO, &status) != 0)
        return false;
    snprintf(ours, sizeof(ours), "%ju:%ju", (uintmax_t)status.st_dev, (uintmax_t)status.st_ino);
    return strcmp(stream, ours) == 0;
}

void log_set_timestamps(bool on)
{
    timestamps = on;
    in_journal = writes_to_journal();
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

/* `start` is where the first part goes, which needs no separator. */
static void add_part(struct buffer *line, size_t start, const char *separator, const char *part)
{
    if (part && line->size > start)
        buffer_add_text(line, separator);
    if (part)
        add_escaped(line, part);
}

void log_event(enum log_level level, const char *subject, const char *operation, const char *remote,
               const char *format, ...)
{
    static const char *const labels[] = {"error: ", "warning: ", "", "debug: "};
    static const int priorities[] = {LOG_ERR, LOG_WARNING, LOG_INFO, LOG_DEBUG};
    if ((int)level > threshold)
        return;

    char message[4096];
    va_list values;
    va_start(values, format);
    vsnprintf(message, sizeof(message), format, values);
    va_end(values);

    struct buffer line = {0};
    if (in_journal)
        buffer_printf(&line, "<%d>%s", priorities[level], labels[level]);
    else
        buffer_printf(&line, "%s %s", timestamps ? clock_text(clock_now()).text : "cdsagent:", labels[level]);
    const size_t start = line.size;
    add_part(&line, start, "", subject);
    add_part(&line, start, " ", operation);
    add_part(&line, start, ", remote ", remote);
    add_part(&line, start, ": ", message);
    buffer_add_char(&line, '\n');
    fwrite(line.data, 1, line.size, stderr);
    buffer_free(&line);
}
