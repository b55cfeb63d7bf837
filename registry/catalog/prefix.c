#include "registry/catalog/prefix.h"

#include "base/parse.h"

#include <string.h>

bool prefix_parse(const char *text, struct prefix *prefix)
{
    struct address_text address = {0};
    prefix->negated = *text == '!';
    text += prefix->negated;
    size_t size = strcspn(text, "/");
    if (size >= sizeof(address.text))
        return false;
    memcpy(address.text, text, size);
    if (!address_parse(address.text, &prefix->address))
        return false;
    uint64_t length = prefix->address.family == ADDRESS_IPV4 ? 32 : 128;
    if (text[size] && !parse_number(text + size + 1, length, &length))
        return false;
    prefix->length = (unsigned)length;
    return true;
}

json_t *prefix_json(const struct prefix *prefix)
{
    return json_sprintf("%s%s/%u", prefix->negated ? "!" : "", address_text(&prefix->address).text,
                        prefix->length);
}

bool prefix_covers(const struct prefix *prefix, const struct address *client)
{
    size_t whole = prefix->length / 8;
    unsigned rest = prefix->length % 8;
    return prefix->address.family == client->family &&
           memcmp(prefix->address.bytes, client->bytes, whole) == 0 &&
           (!rest || (prefix->address.bytes[whole] ^ client->bytes[whole]) >> (8 - rest) == 0);
}
