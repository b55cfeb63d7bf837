/* Which notifications are acted on, and when: the limits by source and by zone (RFC 9859 §5). */
#pragma once

#include "base/settings.h"
#include "dns/notify.h"

struct rate_limit;

struct admission {
    bool scan;
    uint64_t delay_ms;
    bool limited; /* the sender is to be told so */
};

struct rate_limit *rate_limit_new(const struct settings *settings);
void rate_limit_free(struct rate_limit *limit);

/* With neither `scan` nor `limited` there is nothing to do. */
struct admission rate_limit_admit(struct rate_limit *limit, const struct address *from,
                                  const struct notification *notification, uint64_t now_us);
