#include "dns/xfr/primary.h"

#include "base/member.h"
#include "base/parse.h"

#include <string.h>

enum {
    TLSA_NUMBERS = 3,
    USAGE_PKIX_EE = 1,
};

static bool parse_tlsa_fields(char *text, struct buffer *out)
{
    for (const char *word; (word = strtok_r(NULL, " \t", &text));) {
        uint64_t number = 0;
        if (out->size >= TLSA_NUMBERS) {
            if (!parse_hex(word, out))
                return false;
        } else if (parse_number(word, UINT8_MAX, &number)) {
            buffer_add_char(out, (char)number);
        } else {
            return false;
        }
    }
    return out->size > TLSA_NUMBERS;
}

bool primary_parse_tlsa(const char *text, struct rdata *tlsa, struct arena *arena, struct error *error)
{
    struct buffer octets = {0};
    const bool ok = parse_tlsa_fields(arena_copy_text(arena, text), &octets);
    *tlsa = rdata_copy(arena, buffer_text(&octets), octets.size);
    buffer_free(&octets);
    if (!ok)
        return error_set(error, "\"%.200s\" is not the data of a TLSA record, such as \"3 1 1 HEX\"", text);
    return tlsa->data[0] > USAGE_PKIX_EE ||
           error_set(error, "the TLSA usage %u rests on public authorities, and is not supported; use 3 or 2",
                     tlsa->data[0]);
}

static bool read_tls(const json_t *item, struct primary *primary, struct arena *arena, struct error *error)
{
    const json_t *texts = json_object_get(item, "tlsa");
    const size_t count = json_array_size(texts);
    if (member_equals(item, "transport", "quic"))
        return error_set(error, "it offers only QUIC, which is not supported");
    if (member_equals(item, "transport", "tls") && !count)
        return error_set(error, "it is to be reached over TLS, and has no TLSA record");
    struct rdata *records = ARENA_ARRAY(arena, struct rdata, count);
    for (size_t i = 0; i < count; i++)
        if (!primary_parse_tlsa(texts_at(texts, i), &records[i], arena, error))
            return false;
    primary->tlsa = rrset_from(records, count);
    primary->tls_name = member_or_null(item, "tls_name");
    return true;
}

static bool read_item(const json_t *item, const struct key_ring *ring, struct primary *primary,
                      struct arena *arena, struct error *error)
{
    const char *key = member_or_null(item, "key");
    const json_int_t port = member_number(item, "port");
    if (member_or_null(item, "unusable"))
        return error_set(error, "%s", member_text(item, "unusable"));
    if (!address_parse(member_text(item, "address"), &primary->endpoint.address) || port < 0 ||
        port > UINT16_MAX)
        return error_set(error, "its address or port is not valid");
    if (!read_tls(item, primary, arena, error))
        return false;
    const uint16_t usual_port = primary->tlsa.count ? PRIMARY_TLS_PORT : PRIMARY_PORT;
    primary->endpoint.port = port ? (uint16_t)port : usual_port;
    primary->key = key ? key_ring_find_typed(ring, key) : NULL;
    return !key || primary->key || error_set(error, "its key \"%.300s\" is in no file of tsig-keys", key);
}

bool primary_from_json(const json_t *item, const struct key_ring *ring, struct primary *primary,
                       struct arena *arena, struct error *error)
{
    *primary = (struct primary){.cancel = -1};
    return read_item(item, ring, primary, arena, error) ||
           error_wrap(error, "primary %s", member_text(item, "address"));
}
