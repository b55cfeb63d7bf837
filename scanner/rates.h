/*
 * When a query may go to an address. All scanning loops and resolvers of a process draw on the same rates, so
 * every query counts, whatever sends it. Safe in any thread.
 */
#pragma once

#include "base/settings.h"

struct rates;
struct address_rate;

/* Callers with the same settings get the same rates. The settings must outlive them. */
struct rates *rates_acquire(const struct settings *settings);
void rates_release(struct rates *rates);

/* Keeps to this agent's part of each rate. */
void rates_set_agents(struct rates *rates, unsigned count);

/* Between any two queries under `total-rate`; 0 for no limit. */
uint64_t rates_total_interval_us(const struct rates *rates);

/* What is known of an address is forgotten some time after the last holder has dropped it. */
struct address_rate *rate_hold(struct rates *rates, const struct address *address);
void rate_drop(struct address_rate *rate);

/* The address is that name server's, for which `rate-exceptions` may have a rate. */
void rate_name_host(struct address_rate *rate, const uint8_t *host);

/* Between two queries to the address; 0 for no limit. */
uint64_t rate_interval_us(const struct address_rate *rate);

/* Books one query, and returns when it may go. With no `rate`, it counts only towards the total. */
uint64_t rates_book(struct rates *rates, struct address_rate *rate, uint64_t now_us);

/*
 * For each answer, to a query that was first sent at `sent_ms`. `at_first_denied` says that the server had
 * dropped or refused that same query before, which is how a rate limit shows. Many of those lower the rate.
 */
void rate_note_answer(struct address_rate *rate, uint64_t sent_ms, bool at_first_denied);

/* False again once the server has answered nothing for as long as the first retry waits: it may be dead. */
bool rate_is_lowered(const struct address_rate *rate);
