/*
 * Tells a service manager how the daemon is, by the protocol of sd_notify(3). Not libsystemd: that needs
 * NOTIFY_SOCKET to stay in the environment, where each hook would inherit it.
 */
#pragma once

#include "base/loop.h"

struct supervisor;

/*
 * NULL if no manager listens, which the other functions take. The watchdog is fed from `loop`, so it starves
 * when that hangs. Changes the environment: call it before starting threads.
 */
struct supervisor *supervisor_new(uv_loop_t *loop);
void supervisor_free(struct supervisor *supervisor);

/* `state` is lines such as "READY=1". */
void supervisor_tell(const struct supervisor *supervisor, const char *state);
