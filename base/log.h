/* One line an event on standard error. Control characters are escaped, so outside text cannot add a line. */
#pragma once

#include <stdbool.h>

enum log_level {
    LOG_LEVEL_ERROR,
    LOG_LEVEL_WARNING,
    LOG_LEVEL_INFO,
    LOG_LEVEL_DEBUG,
};

void log_set_level(enum log_level level);

/* A daemon's lines start with the time, and a command's with the program's name. After this call, those that
 * go to systemd's journal start with their priority instead. */
void log_set_timestamps(bool on);

/*
 * Writes "SUBJECT OPERATION, remote REMOTE: OUTCOME", without the parts that are NULL. The subject is a
 * domain or a zone, the remote is the server or client at the other end, and `format` gives the outcome.
 */
void log_event(enum log_level level, const char *subject, const char *operation, const char *remote,
               const char *format, ...) __attribute__((format(printf, 5, 6)));

/* For what concerns a command or the process as a whole. */
#define log_error(...) log_event(LOG_LEVEL_ERROR, NULL, NULL, NULL, __VA_ARGS__)
#define log_warning(...) log_event(LOG_LEVEL_WARNING, NULL, NULL, NULL, __VA_ARGS__)
#define log_info(...) log_event(LOG_LEVEL_INFO, NULL, NULL, NULL, __VA_ARGS__)
