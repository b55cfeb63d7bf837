/* Ends the process some seconds after a signal to stop. It has a thread of its own, since the main one
 * waits for the database as it starts and reloads. */
#pragma once

#include <stdbool.h>

struct stop_timeout;

/* For SIGTERM and SIGINT, and with `hangup_stops` for SIGHUP. Other loops still get them. */
struct stop_timeout *stop_timeout_start(bool hangup_stops);
void stop_timeout_end(struct stop_timeout *stop_timeout);
