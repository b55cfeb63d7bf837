/* DSYNC records for NOTIFY(CDS) (RFC 9859 §2 and §3), which ldns 1.8 does not know. */
#pragma once

#include "dns/name.h"
#include "dns/rrset.h"

struct dsync {
    uint16_t port;
    uint8_t target[NAME_SIZE_MAX];
};

/* HOST:PORT. */
bool dsync_parse(const char *text, struct dsync *dsync, struct error *error);

/* False for a record about another type or scheme, or with port 0. */
bool dsync_read(struct rdata rdata, struct dsync *dsync);

/* The type and data: "DSYNC CDS NOTIFY 5359 a.example.", or with `generic` as RFC 3597 has them. */
const char *dsync_text(const struct dsync *dsync, bool generic, struct arena *arena);

/* `name` with _dsync put in just above `zone`, which it is at or below. False if that is too long. */
bool dsync_owner(const uint8_t *name, const uint8_t *zone, uint8_t out[NAME_SIZE_MAX]);
