/* One delegation's scan: rounds of questions, until the policy needs no more. */
#pragma once

#include "policy/policy.h"
#include "scanner/exchange.h"
#include "scanner/signals.h"

struct scan;

/* What all scans share. */
struct scan_tools {
    struct exchange *exchange;
    struct resolver_health health;
    struct signals *signals;
    bool wants_operator_mail;
    void (*finished)(struct scan_tools *tools, void *tag, const struct evidence *evidence,
                     const struct verdict *verdict);
    struct list running;
    size_t running_count;
    size_t evidence_bytes;
};

/*
 * Takes over the arena, which holds the evidence so far: the delegation and its servers. If there is nothing
 * to ask, `finished` is called before this returns.
 */
void scan_start(struct scan_tools *tools, struct arena arena, const struct evidence *evidence, void *tag,
                bool urgent);

/* Ends every scan without a verdict. The resolver must not call back afterwards. */
void scan_abort_all(struct scan_tools *tools);
