/* Which notifications are acted on, and when: the limits by source and by zone (RFC 9859 §5). */
#pragma once

#include "base/settings.h"
#include "dns/notify.h"

struct gate;

struct admission {
    bool scan;
    uint64_t delay_ms;
    bool limited; /* the sender is to be told so */
};

struct gate *gate_new(const struct settings *settings);
void gate_free(struct gate *gate);

/* With neither `scan` nor `limited` there is nothing to do. */
struct admission gate_admit(struct gate *gate, const struct address *from,
                            const struct notification *notification, uint64_t now_us);
