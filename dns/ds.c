#include "dns/ds.h"

#include "base/memory.h"
#include "base/parse.h"
#include "dns/crypto.h"
#include "dns/key.h"
#include "dns/name.h"
#include "dns/wire.h"

#include <ldns/ldns.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

uint16_t ds_key_tag(struct rdata ds)
{
    return wire_u16(ds.data);
}

uint8_t ds_algorithm(struct rdata ds)
{
    return ds.data[2];
}

uint8_t ds_digest_type(struct rdata ds)
{
    return ds.data[3];
}

size_t ds_digest_size(uint8_t digest_type)
{
    static const size_t sizes[] = {[DIGEST_SHA1] = 20, [DIGEST_SHA256] = 32, [DIGEST_SHA384] = 48};
    return digest_type < COUNT_OF(sizes) ? sizes[digest_type] : 0;
}

bool ds_has_right_length(struct rdata ds)
{
    size_t size = ds_digest_size(ds_digest_type(ds));
    return !size || ds.size == DS_FIXED_SIZE + size;
}

bool ds_is_delete(struct rdata ds)
{
    static const uint8_t request[DS_FIXED_SIZE + 1] = {0};
    return ds.size <= sizeof(request) && memcmp(ds.data, request, ds.size) == 0;
}

static const enum crypto_hash hashes[] = {
    [DIGEST_SHA1] = CRYPTO_SHA1, [DIGEST_SHA256] = CRYPTO_SHA256, [DIGEST_SHA384] = CRYPTO_SHA384};

bool ds_can_compute(uint8_t digest_type)
{
    return ds_digest_size(digest_type) && crypto_has_hash(hashes[digest_type]);
}

static size_t digest_key(const uint8_t *owner, struct rdata key, uint8_t digest_type, uint8_t *digest)
{
    return crypto_digest(hashes[digest_type], (struct rdata){owner, name_size(owner)}, key, digest);
}

struct rdata ds_from_key(struct arena *arena, const uint8_t *owner, struct rdata key,
                         enum ds_digest_type digest_type)
{
    uint8_t ds[DS_FIXED_SIZE + CRYPTO_DIGEST_MAX] = {0, 0, key_algorithm(key), (uint8_t)digest_type};
    wire_put_u16(ds, key_tag(key));
    digest_key(owner, key, ds[3], ds + DS_FIXED_SIZE);
    return rdata_copy(arena, ds, DS_FIXED_SIZE + ds_digest_size(ds[3]));
}

bool ds_names_key(struct rdata ds, const uint8_t *owner, struct rdata key)
{
    size_t size = ds_digest_size(ds_digest_type(ds));
    if (!size || !ds_has_right_length(ds) || ds_algorithm(ds) != key_algorithm(key) ||
        ds_key_tag(ds) != key_tag(key))
        return false;
    uint8_t digest[CRYPTO_DIGEST_MAX];
    return digest_key(owner, key, ds_digest_type(ds), digest) &&
           memcmp(digest, ds.data + DS_FIXED_SIZE, size) == 0;
}

bool ds_set_names_key(struct rrset ds_set, const uint8_t *owner, struct rdata key)
{
    for (size_t i = 0; i < ds_set.count; i++)
        if (ds_names_key(ds_set.records[i], owner, key))
            return true;
    return false;
}

static bool may_name_same_key(struct rdata a, struct rdata b)
{
    return ds_digest_type(a) == ds_digest_type(b)
               ? rdata_equal(a, b)
               : ds_key_tag(a) == ds_key_tag(b) && ds_algorithm(a) == ds_algorithm(b);
}

bool ds_sets_share_key(struct rrset one, struct rrset other)
{
    for (size_t i = 0; i < one.count; i++)
        for (size_t k = 0; k < other.count; k++)
            if (may_name_same_key(one.records[i], other.records[k]))
                return true;
    return false;
}

struct rrset ds_set_of_digest(struct arena *arena, struct rrset ds_set, enum ds_digest_type digest_type)
{
    struct rdata *records = ARENA_ARRAY(arena, struct rdata, ds_set.count);
    size_t count = 0;
    for (size_t i = 0; i < ds_set.count; i++)
        if (ds_digest_type(ds_set.records[i]) == digest_type)
            records[count++] = ds_set.records[i];
    return (struct rrset){records, count};
}

bool ds_check(struct rdata ds, struct error *error)
{
    if (ds.size <= DS_FIXED_SIZE || ds.size > DS_FIXED_SIZE + CRYPTO_DIGEST_MAX)
        return error_set(error, "a DS record needs a digest of 1 to %d octets", CRYPTO_DIGEST_MAX);
    if (ds_algorithm(ds) == ALGORITHM_DELETE)
        return error_set(error, "algorithm 0 is not allowed in a DS record (RFC 8078 section 4)");
    if (!ds_has_right_length(ds))
        return error_set(error, "a DS digest of type %u has %zu hex digits, and this one has %zu",
                         ds_digest_type(ds), 2 * ds_digest_size(ds_digest_type(ds)),
                         2 * (ds.size - DS_FIXED_SIZE));
    return true;
}

/* A number, or the mnemonic that RFC 4034 §5.3 allows for an algorithm and BIND for a digest type. */
static bool parse_code(const char *word, ldns_lookup_table *mnemonics, uint64_t *code)
{
    if (parse_number(word, UINT8_MAX, code))
        return true;
    const ldns_lookup_table *entry = ldns_lookup_by_name(mnemonics, word);
    *code = entry ? (uint64_t)entry->id : 0;
    return entry != NULL;
}

static bool parse_fixed_fields(char **rest, struct buffer *out, struct error *error)
{
    static ldns_lookup_table digests[] = {{1, "SHA-1"},   {1, "SHA1"},   {2, "SHA-256"}, {2, "SHA256"},
                                          {4, "SHA-384"}, {4, "SHA384"}, {0, NULL}};
    const char *words[3];
    for (size_t i = 0; i < COUNT_OF(words); i++)
        if (!(words[i] = strtok_r(NULL, " \t", rest)))
            return error_set(error, "a DS record needs a key tag, an algorithm, a digest type and a digest");
    uint64_t tag = 0;
    uint64_t algorithm = 0;
    uint64_t digest_type = 0;
    if (!parse_number(words[0], UINT16_MAX, &tag))
        return error_set(error, "the DS key tag \"%.40s\" is not a number up to 65535", words[0]);
    if (!parse_code(words[1], ldns_algorithms, &algorithm))
        return error_set(error, "the DS algorithm \"%.40s\" is not a number up to 255", words[1]);
    if (!parse_code(words[2], digests, &digest_type))
        return error_set(error, "the DS digest type \"%.40s\" is not a number up to 255", words[2]);
    buffer_add_u16(out, (uint16_t)tag);
    buffer_add_u16(out, (uint16_t)(algorithm << 8 | digest_type));
    return true;
}

/* Blanks may fall anywhere in the digest, even between the digits of one octet. */
static bool parse_digest(char *text, struct buffer *out, struct error *error)
{
    char *end = text;
    for (const char *at = text; *at; at++)
        if (*at != ' ' && *at != '\t')
            *end++ = *at;
    *end = '\0';
    return parse_hex(text, out) ||
           error_set(error, "the DS digest \"%.140s\" is not an even number of hex digits", text);
}

bool ds_parse(const char *text, struct buffer *out, struct error *error)
{
    char *copy = memory_copy_text(text);
    char *rest = copy;
    buffer_truncate(out, 0);
    bool ok = parse_fixed_fields(&rest, out, error) && parse_digest(rest, out, error) &&
              ds_check((struct rdata){(const uint8_t *)out->data, out->size}, error);
    free(copy);
    return ok;
}
