/* Catalog zones (RFC 9432), with the properties of draft-axu-dnsop-catalog-zone-xfr-properties. */
#pragma once

#include "base/limits.h"
#include "dns/name.h"
#include "dns/rrset.h"

#include <jansson.h>

/*
 * The members, as an array in the order of their names; NULL if the catalog is broken. Each is an object:
 *
 *   zone            "example.", as name_text() writes it
 *   label           its unique label
 *   groups          [text]
 *   coo             the catalog that it may move to, or null
 *   primaries       [{address, key, transport, port, tlsa, tls_name, unusable}]
 *     key           as the TXT record has it, or null; see access_key_name()
 *     transport     "tcp", "tls" or "quic"
 *     port          null unless TLSA gives one
 *     tlsa          ["3 1 1 HEX"]
 *     tls_name      "ns.example.", or null
 *     unusable      why, or null
 *   notify          [{address, key}]
 *   allow_query     null if it is not set, or [{prefixes, keys}] in the order in which they apply
 *   allow_transfer  the same
 *     prefixes      null, or ["10.0.0.0/8", "!::/0"]
 *     keys          null, or [text], of which any will do
 *   from            for each of those four that is set: "catalog", "group NAME" or "member"
 *
 * Members share the values inside them: replace one, but never change it in place.
 * `records` must include the SOA and NS records. A sentence is appended to `notes` for each thing that is
 * ignored, up to LIMIT_CATALOG_NOTES.
 */
json_t *catalog_read(const uint8_t *apex, const struct resource *records, size_t count, json_t *notes,
                     struct error *error);

/* The same from a zone file (file.c). "-" is standard input. If `origin` is NULL, it is the SOA's owner. */
json_t *catalog_read_file(const char *path, const uint8_t *origin, json_t *notes, struct error *error);
