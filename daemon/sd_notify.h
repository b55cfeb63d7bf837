/*
 * Tells a service manager how the daemon is, by the protocol of sd_notify(3). Not libsystemd: that needs
 * NOTIFY_SOCKET to stay in the environment, where each hook would inherit it.
 */
#pragma once

#include "base/loop.h"

struct sd_notify;

/*
 * NULL if no manager listens, which the other functions take. The watchdog is fed from `loop`, so it starves
 * when that hangs. Changes the environment: call it before starting threads.
 */
struct sd_notify *sd_notify_new(uv_loop_t *loop);
void sd_notify_free(struct sd_notify *sd_notify);

/* While this is set, the watchdog is not fed. */
void sd_notify_set_stalled(struct sd_notify *sd_notify, bool stalled);

/* `state` is lines such as "READY=1". */
void sd_notify_send(const struct sd_notify *sd_notify, const char *state);
