/* DS and CDS records (RFC 4034 §5), and which keys they name. */
#pragma once

#include "base/error.h"
#include "dns/rrset.h"

enum ds_digest_type {
    DIGEST_SHA1 = 1,
    DIGEST_SHA256 = 2,
    DIGEST_SHA384 = 4,
};

enum {
    DS_FIXED_SIZE = 4
};

uint16_t ds_key_tag(struct rdata ds);
uint8_t ds_algorithm(struct rdata ds);
uint8_t ds_digest_type(struct rdata ds);

/* The octets in a digest of that type; 0 for a type that we do not know. */
size_t ds_digest_size(uint8_t digest_type);
bool ds_can_compute(uint8_t digest_type);

/* False if the digest type is one that we know, and the digest has another length. */
bool ds_has_right_length(struct rdata ds);

/* CDS 0 0 0 00 (RFC 8078 §4), with or without the last octet. */
bool ds_is_delete(struct rdata ds);

struct rdata ds_from_key(struct arena *arena, const uint8_t *owner, struct rdata key,
                         enum ds_digest_type digest_type);

/* By digest, since key tags collide. */
bool ds_names_key(struct rdata ds, const uint8_t *owner, struct rdata key);
bool ds_set_names_key(struct rrset ds_set, const uint8_t *owner, struct rdata key);

/* Records of different digest types can be compared only by tag and algorithm. */
bool ds_sets_share_key(struct rrset one, struct rrset other);

struct rrset ds_set_of_digest(struct arena *arena, struct rrset ds_set, enum ds_digest_type digest_type);

/* Whether the octets are fit to be a DS record in a parent zone. */
bool ds_check(struct rdata ds, struct error *error);

/* Reads "TAG ALGORITHM DIGEST-TYPE HEX...", checks it, and leaves the record in `out`. */
bool ds_parse(const char *text, struct buffer *out, struct error *error);
