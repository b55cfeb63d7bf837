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

struct supervisor {
    int socket; /* not connected, since a manager that restarts binds the address anew */
    struct sockaddr_un address;
    socklen_t address_size;
    uv_timer_t *watchdog;
};

void supervisor_tell(const struct supervisor *supervisor, const char *state)
{
    if (supervisor && TEMP_FAILURE_RETRY(sendto(supervisor->socket, state, strlen(state), MSG_NOSIGNAL,
                                                (const struct sockaddr *)&supervisor->address,
                                                supervisor->address_size)) < 0)
        log_warning("cannot reach the service manager: %s", strerror(errno));
}

static void feed_watchdog(uv_timer_t *timer)
{
    supervisor_tell(timer->data, "WATCHDOG=1");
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
static bool open_socket(struct supervisor *supervisor, const char *name)
{
    const size_t size = strlen(name);
    if ((*name != '/' && *name != '@') || size >= sizeof(supervisor->address.sun_path)) {
        log_warning("NOTIFY_SOCKET is not the address of a Unix socket: \"%s\"", name);
        return false;
    }
    supervisor->address.sun_family = AF_UNIX;
    memcpy(supervisor->address.sun_path, name, size);
    if (*name == '@')
        supervisor->address.sun_path[0] = '\0';
    supervisor->address_size = (socklen_t)(offsetof(struct sockaddr_un, sun_path) + size);
    supervisor->socket = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (supervisor->socket < 0) {
        log_warning("cannot reach the service manager: %s", strerror(errno));
        return false;
    }
    const struct timeval patience = {.tv_sec = 1};
    setsockopt(supervisor->socket, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof(patience));
    return true;
}

struct supervisor *supervisor_new(uv_loop_t *loop)
{
    const char *name = getenv("NOTIFY_SOCKET");
    if (!name || !*name)
        return NULL;
    struct supervisor *supervisor = memory_new(sizeof(*supervisor));
    const bool open = open_socket(supervisor, name);
    const uint64_t interval_ms = ping_interval_ms();
    unsetenv("NOTIFY_SOCKET");
    unsetenv("WATCHDOG_USEC");
    unsetenv("WATCHDOG_PID");
    if (!open) {
        free(supervisor);
        return NULL;
    }
    supervisor->watchdog = loop_timer(loop, supervisor);
    if (interval_ms)
        uv_timer_start(supervisor->watchdog, feed_watchdog, interval_ms, interval_ms);
    return supervisor;
}

void supervisor_free(struct supervisor *supervisor)
{
    if (!supervisor)
        return;
    loop_close_handle(supervisor->watchdog);
    close(supervisor->socket);
    free(supervisor);
}
