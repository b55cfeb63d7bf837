#include "daemon/sd_notify.h"

#include "base/log.h"
#include "base/memory.h"
#include "base/parse.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

enum {
    PINGS_PER_PERIOD = 3
};

struct sd_notify {
    int socket; /* not connected, since a manager that restarts binds the address anew */
    struct sockaddr_un address;
    socklen_t address_size;
    uv_timer_t *watchdog;
    bool stalled;
};

void sd_notify_send(const struct sd_notify *sd_notify, const char *state)
{
    if (sd_notify &&
        TEMP_FAILURE_RETRY(sendto(sd_notify->socket, state, strlen(state), MSG_NOSIGNAL,
                                  (const struct sockaddr *)&sd_notify->address, sd_notify->address_size)) < 0)
        log_warning("cannot reach the service manager: %s", strerror(errno));
}

static void feed_watchdog(uv_timer_t *timer)
{
    const struct sd_notify *sd_notify = timer->data;
    if (!sd_notify->stalled)
        sd_notify_send(sd_notify, "WATCHDOG=1");
}

void sd_notify_set_stalled(struct sd_notify *sd_notify, bool stalled)
{
    if (sd_notify)
        sd_notify->stalled = stalled;
}

/* 0 if there is no watchdog, or it watches another process. */
static uint64_t ping_interval_ms(void)
{
    const char *period = getenv("WATCHDOG_USEC"), *watched = getenv("WATCHDOG_PID");
    uint64_t period_us = 0, pid = 0;
    if (!period || !parse_number(period, INT64_MAX, &period_us) || !period_us)
        return 0;
    if (watched && (!parse_number(watched, INT32_MAX, &pid) || (pid_t)pid != getpid()))
        return 0;
    return period_us / 1000 / PINGS_PER_PERIOD + 1;
}

/* `name` is a path, or @ and an abstract name. */
static bool open_socket(struct sd_notify *sd_notify, const char *name)
{
    const size_t size = strlen(name);
    if ((*name != '/' && *name != '@') || size >= sizeof(sd_notify->address.sun_path)) {
        log_warning("NOTIFY_SOCKET is not the address of a Unix socket: \"%s\"", name);
        return false;
    }
    sd_notify->address.sun_family = AF_UNIX;
    memcpy(sd_notify->address.sun_path, name, size);
    if (*name == '@')
        sd_notify->address.sun_path[0] = '\0';
    sd_notify->address_size = (socklen_t)(offsetof(struct sockaddr_un, sun_path) + size);
    sd_notify->socket = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (sd_notify->socket < 0) {
        log_warning("cannot reach the service manager: %s", strerror(errno));
        return false;
    }
    const struct timeval timeout = {.tv_sec = 1};
    setsockopt(sd_notify->socket, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof(timeout));
    return true;
}

struct sd_notify *sd_notify_new(uv_loop_t *loop)
{
    const char *name = getenv("NOTIFY_SOCKET");
    if (!name || !*name)
        return NULL;
    struct sd_notify *sd_notify = memory_new(sizeof(*sd_notify));
    const bool open = open_socket(sd_notify, name);
    const uint64_t interval_ms = ping_interval_ms();
    unsetenv("NOTIFY_SOCKET");
    unsetenv("WATCHDOG_USEC");
    unsetenv("WATCHDOG_PID");
    if (!open) {
        free(sd_notify);
        return NULL;
    }
    sd_notify->watchdog = loop_timer(loop, sd_notify);
    if (interval_ms)
        uv_timer_start(sd_notify->watchdog, feed_watchdog, interval_ms, interval_ms);
    return sd_notify;
}

void sd_notify_free(struct sd_notify *sd_notify)
{
    if (!sd_notify)
        return;
    loop_close_handle(sd_notify->watchdog);
    close(sd_notify->socket);
    free(sd_notify);
}
