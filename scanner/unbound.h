/* libunbound contexts, set up from the settings. */
#pragma once

#include "base/settings.h"

#include <unbound-event.h>
#include <unbound.h>

struct text_list {
    struct text_list *next;
    const char *text;
};

/* The trust anchors and root servers, read once and checked. */
struct unbound_setup {
    struct arena arena;
    const struct settings *settings;
    struct text_list *anchors, *roots;
};

bool unbound_setup_load(struct unbound_setup *setup, const struct settings *settings, struct error *error);
void unbound_setup_clear(struct unbound_setup *setup);

struct unbound_plan {
    struct ub_event_base *events; /* NULL for a thread of its own */
    size_t sockets;
};

/* With an empty cache. */
struct ub_ctx *unbound_new(const struct unbound_setup *setup, struct unbound_plan plan, struct error *error);

/* With `events`, the look-ups under way get their callbacks. Takes NULL. */
void unbound_free(struct ub_ctx *context);
