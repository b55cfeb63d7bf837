/*
 * Look-ups of RFC 9615 signals. One DNS operator may have thousands in one zone. Once the resolver has
 * validated some of them, the rest are asked of that zone's own servers, at our pace, and checked with the
 * zone's keys. Only a plain answer with a valid signature is taken that way. For anything else, the resolver
 * decides.
 */
#pragma once

#include "scanner/exchange.h"
#include "scanner/resolver_health.h"

struct signals;

struct signals *signals_new(struct exchange *exchange, struct resolver_health *resolver);

/* After the resolver, and before the exchange. Callbacks that are still due are not made. */
void signals_free(struct signals *signals);

/* For CDS or CDNSKEY, as resolver_health_ask does with RESOLVER_FRESH. Only the answer's `result` is set. */
void signals_ask(struct signals *signals, struct question question, resolver_callback *callback,
                 void *context);
