/* What the parent knows of a child. */
#pragma once

#include "base/address.h"
#include "dns/name.h"
#include "dns/rrset.h"
#include "policy/standing.h"

struct name_server {
    const uint8_t *name;
    const struct address *glue;
    size_t glue_count;
};

/* By name, for sorting. */
int name_server_order(const void *a, const void *b);

struct policy;

struct delegation {
    const uint8_t *name;
    const char *parent, *registrar; /* as they are stored; NULL where that is not known */
    const struct policy *policy;    /* the one in force for it, which judges its scan and is recorded */
    const struct name_server *hosts;
    size_t host_count;
    struct rrset ds;
    struct standing standing;
    /* RFC 9975 §3: one server that confirms the status quo is enough, and `turn` says which to try. */
    bool quick;
    unsigned turn;
    struct rrset proposed;  /* a DS set given by hand, to be checked in place of what the child asks for */
    int64_t database_epoch; /* the database's time of day less our steady clock, in seconds; 0 if unknown */
};

/* Such a host does not resolve while the child does not validate, but can still be reached. */
bool name_server_is_glued_inside(const struct name_server *host, const struct delegation *delegation);
