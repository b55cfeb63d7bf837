/* Receives NOTIFY(CDS) over UDP and TCP, on a thread of its own so that a busy sweep costs it no datagram. */
#pragma once

#include "base/sockets.h"
#include "notify/gate.h"

struct listener;

/* Called on the listener's thread, for each notification that the gate lets through. */
typedef void listener_callback(void *context, const struct notification *notification,
                               struct admission admission);

struct listener *listener_start(const struct sockets *sockets, const struct settings *settings,
                                listener_callback *callback, void *context);

/* Waits for the thread, and leaves the sockets open. Takes NULL. */
void listener_stop(struct listener *listener);
