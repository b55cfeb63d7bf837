/* The fields of one record in a zone file. Errors do not name the file or line. */
#pragma once

#include "base/address.h"
#include "dns/name.h"
#include "dns/rrset.h"
#include "registry/import/zone_lexer.h"

enum {
    ZONE_TYPE_UNUSED = 0, /* stands for any type but SOA, NS, DS, A, AAAA and DNAME */
    ZONE_TYPE_DNAME = 39,
    ZONE_TTL_MAX = INT32_MAX, /* RFC 2181 §8 */
};

#define ZONE_NO_TTL UINT32_MAX

struct zone_record_head {
    uint32_t ttl; /* or ZONE_NO_TTL */
    uint16_t type;
    const char *type_text;
    bool is_unknown;           /* it may be a misspelt DS or NS, or it has `scripted_type` */
    const char *scripted_type; /* NS, DS or SOA if a script yields such data, as in LUA DS; or NULL */
};

bool zone_record_ttl(const char *word, uint32_t *ttl, struct error *error);

/* Takes the TTL and class, both optional and in either order, and the type. */
bool zone_record_head(struct zone_words *words, struct zone_record_head *head, struct error *error);

/* Sets the error for an unknown type, and returns false. */
bool zone_record_refuse_type(const char *word, struct error *error);

/* Whether the data is in the form of RFC 3597 §5. */
bool zone_record_is_generic(const struct zone_words *words);

/* These take the rest of the words, in either form. `octets` is working space, and receives a DS. */
bool zone_record_serial(struct zone_words *words, struct buffer *octets, uint32_t *serial,
                        struct error *error);
bool zone_record_ds(struct zone_words *words, struct buffer *octets, struct error *error);
bool zone_record_address(struct zone_words *words, uint16_t type, struct buffer *octets,
                         struct address *address, struct error *error);

/* Data in the generic form, which is put in `octets`. */
bool zone_record_generic(struct zone_words *words, struct buffer *octets, struct rdata *data,
                         struct error *error);

/* The same, where it must be one name. */
bool zone_record_generic_name(struct zone_words *words, const char *type_text, struct buffer *octets,
                              uint8_t name[NAME_SIZE_MAX], struct error *error);
