/* DS and key data in EPP (RFC 5910), read and written. */
#pragma once

#include "dns/rrset.h"
#include "registry/epp/protocol.h"

struct secdns {
    struct rrset ds;   /* from key data, the SHA-256 digests */
    struct rrset keys; /* empty unless it was key data */
};

/* The dsData or keyData children of an element, which may be NULL. */
bool secdns_read(const xmlNode *parent, const uint8_t *owner, struct secdns *data, struct arena *arena,
                 struct epp_fault *fault);

void secdns_add_ds(xmlNode *parent, struct rrset ds);
void secdns_add_keys(xmlNode *parent, struct rrset keys);

/* Those of the keys that the DS set names. */
struct rrset secdns_keys_named(const uint8_t *owner, struct rrset ds, struct rrset keys, struct arena *arena);

/* Those of the DS records that name none of the keys. */
struct rrset secdns_ds_beyond(const uint8_t *owner, struct rrset ds, struct rrset keys, struct arena *arena);

/* Whether the DS set names each of the keys, and no other. */
bool secdns_names_just(const uint8_t *owner, struct rrset ds, struct rrset keys, struct arena *arena);
