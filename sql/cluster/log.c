#include "sql/cluster/log.h"

#include "base/buffer.h"
#include "base/log.h"
#include "base/parse.h"
#include "sql/cluster/file.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

enum {
    MOST_BYTES = 1 << 20,
    KEPT_BYTES = 16 << 10,
    QUOTED_BYTES = 1 << 10,
};

static const char log_name[] = "server.log";

int cluster_log_open(int folder, const struct cluster_account *account, struct error *error)
{
    const int log = cluster_file_open(folder, log_name, O_RDWR | O_APPEND | O_CREAT);
    if (log >= 0 && cluster_account_give(account, log))
        return log;
    error_format(error, "%s: %s", log_name, strerror(errno));
    cluster_file_close(log);
    return -1;
}

/* The last lines past `start` that fit in `text`. */
static char *read_tail(int log, off_t start, char *text, size_t size)
{
    const off_t earliest = lseek(log, 0, SEEK_END) - (off_t)(size - 1);
    const bool cut = earliest > start;
    const ssize_t length = pread(log, text, size - 1, cut ? earliest : start);
    text[length < 0 ? 0 : length] = '\0';
    char *first_end = strchr(text, '\n');
    return cut && first_end && first_end[1] ? first_end + 1 : text;
}

void cluster_log_trim(int folder)
{
    const int log = cluster_file_open(folder, log_name, O_RDWR | O_APPEND);
    if (log >= 0 && lseek(log, 0, SEEK_END) > MOST_BYTES) {
        char text[KEPT_BYTES];
        const char *tail = read_tail(log, 0, text, sizeof(text));
        if (ftruncate(log, 0) != 0 || write(log, tail, strlen(tail)) < 0)
            log_warning("cannot shorten the private database's %s: %s", log_name, strerror(errno));
    }
    cluster_file_close(log);
}

void cluster_log_quote(int log, off_t start, struct error *error)
{
    char text[QUOTED_BYTES];
    char *rest = read_tail(log, start, text, sizeof(text));
    struct buffer quote = {0};
    while (rest) {
        const char *line = parse_trim(strsep(&rest, "\n"));
        if (*line)
            buffer_printf(&quote, "%s%s", quote.size ? " | " : ": ", line);
    }
    error_format(error, "%s%s", error->text, buffer_text(&quote));
    buffer_free(&quote);
}
