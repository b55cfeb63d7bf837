#include "registry/catalog/access.h"

#include "base/memory.h"
#include "base/parse.h"

#include <stdlib.h>
#include <string.h>

enum {
    MAPPED_PREFIX_SIZE = 12,
};

json_t *prefix_json(const struct prefix *prefix)
{
    return json_sprintf("%s%s/%u", prefix->negated ? "!" : "", address_text(&prefix->address).text,
                        prefix->length);
}

enum match {
    MATCH_NONE,
    MATCH_ALLOWED,
    MATCH_DENIED,
};

/* A prefix that cannot be read may have been a denial. */
static enum match match_prefixes(const json_t *prefixes, const struct address *client)
{
    if (json_is_null(prefixes))
        return MATCH_ALLOWED;
    for (size_t i = 0; i < json_array_size(prefixes); i++) {
        const char *text = json_string_value(json_array_get(prefixes, i));
        struct prefix prefix;
        if (!text || !prefix_parse(text, &prefix))
            return MATCH_DENIED;
        if (prefix_covers(&prefix, client))
            return prefix.negated ? MATCH_DENIED : MATCH_ALLOWED;
    }
    return MATCH_NONE;
}

bool access_key_name(const char *text, uint8_t name[NAME_SIZE_MAX])
{
    struct error ignored;
    return text && name_parse(text, NAME_ROOT, name, &ignored);
}

static bool match_keys(const json_t *keys, const uint8_t *key)
{
    uint8_t name[NAME_SIZE_MAX];
    for (size_t i = 0; key && i < json_array_size(keys); i++)
        if (access_key_name(json_string_value(json_array_get(keys, i)), name) && name_equal(name, key))
            return true;
    return json_is_null(keys);
}

/* A socket that takes both families shows an IPv4 client as ::ffff:a.b.c.d (RFC 4291 §2.5.5.2). */
static struct address unmapped(const struct address *client)
{
    static const uint8_t mapped[MAPPED_PREFIX_SIZE] = {[10] = 0xFF, [11] = 0xFF};
    struct address address = *client;
    if (client->family == ADDRESS_IPV6 && memcmp(client->bytes, mapped, sizeof(mapped)) == 0)
        address_from_octets(client->bytes + sizeof(mapped), sizeof(struct in_addr), &address);
    return address;
}

bool access_allows(const json_t *list, const struct address *client, const uint8_t *key)
{
    struct address address = unmapped(client);
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *entry = json_array_get(list, i);
        enum match match = match_prefixes(json_object_get(entry, "prefixes"), &address);
        if (match == MATCH_DENIED)
            return false;
        if (match == MATCH_ALLOWED && match_keys(json_object_get(entry, "keys"), key))
            return true;
    }
    return false;
}

static json_t *read_prefixes(const char *text, struct error *error)
{
    json_t *prefixes = json_array();
    char *copy = memory_copy_text(text);
    char *rest = copy;
    for (const char *word = NULL; prefixes && (word = strtok_r(NULL, ", \t", &rest));) {
        struct prefix prefix;
        if (prefix_parse(word, &prefix)) {
            json_array_append_new(prefixes, prefix_json(&prefix));
        } else {
            error_format(error, "\"%.80s\" is not an address or a prefix, such as 192.0.2.0/24 or !::1",
                         word);
            json_decref(prefixes);
            prefixes = NULL;
        }
    }
    free(copy);
    return prefixes;
}

json_t *access_from_settings(const char *prefixes, const char *key, struct error *error)
{
    uint8_t name[NAME_SIZE_MAX];
    if (!prefixes)
        return json_null();
    if (key && !name_parse_typed(key, name, error))
        return NULL;
    json_t *list = read_prefixes(prefixes, error);
    if (!list)
        return NULL;
    return json_pack("[{so so?}]", "prefixes", list, "keys",
                     key ? json_pack("[s]", name_text(name).text) : NULL);
}
