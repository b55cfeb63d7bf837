#include "notify/report.h"

#include "base/memory.h"

#include <stdio.h>
#include <string.h>

unsigned report_code(const char *reason)
{
    static const struct {
        const char *reason;
        unsigned code;
    } codes[] = {
        {"unacceptable-algorithm", 1},
        {"replay", 3},
        {"bootstrap-unauthenticated", 5},
        {"would-break", 6},
        {"ds-broken", 9},
        {"not-authenticated", 10},
        {"inconsistent-nameservers", 14},
        {"rate-limited", 15},
        {"locked", 18},
        {"over-limit", 21},
        {"unreachable", 22},
        {"malformed-signal", 24},
        {"inconsistent-types", 24},
    };
    for (size_t i = 0; i < COUNT_OF(codes); i++)
        if (strcmp(reason, codes[i].reason) == 0)
            return codes[i].code;
    return 0;
}

bool report_name(const uint8_t *child, unsigned code, const uint8_t *agent_domain, uint8_t out[NAME_SIZE_MAX])
{
    char digits[12];
    char middle[sizeof(digits) + sizeof("\1\3_er")];
    int length = snprintf(digits, sizeof(digits), "%u", code);
    snprintf(middle, sizeof(middle), "%c%s\3_er", length, digits);
    return name_join((const uint8_t *)"\3_er\00259", child, out) &&
           name_join(out, (const uint8_t *)middle, out) && name_join(out, agent_domain, out);
}
