#include "notify/mail/template_value.h"

#include "base/member.h"
#include "base/memory.h"
#include "base/text_file.h"

#include <string.h>
#include <time.h>

static const struct {
    const char *reason, *advice;
} advice[] = {
    {"ds-broken", "The DS records do not validate the zone, so validating resolvers reject it.\n"
                  "Restore the key that they name, or have the registrar replace or remove them."},
    {"over-limit", "Publish fewer keys, CDS and CDNSKEY records, or name server addresses."},
    {"malformed-signal", "Correct the CDS and CDNSKEY records. A request to delete must stand alone."},
    {"inconsistent-nameservers", "Have every name server publish the same CDS and CDNSKEY records."},
    {"inconsistent-types", "Have the CDS and the CDNSKEY records name the same keys."},
    {"unacceptable-algorithm", "Use a signing algorithm that the parent accepts, and SHA-256 digests."},
    {"not-authenticated", "Sign DNSKEY, CDS and CDNSKEY with a key that the present DS records name.\n"
                          "If that key is lost, change the DS records through the registrar."},
    {"bootstrap-unauthenticated", "Publish the same records, signed, at _dsboot.ZONE._signal.HOST for each\n"
                                  "name server outside the zone (RFC 9615), or ask the registrar."},
    {"would-break", "The zone would not validate under the requested DS records. Publish the\n"
                    "keys and sign with them on every name server first."},
    {"replay", "The request was signed before the last accepted one. Sign it again."},
    {"unreachable", "Have every address of every name server in the delegation answer for the zone."},
    {"locked", "A lock on the domain blocks the change. The registrar can have it lifted."},
};

/* Controls, line and paragraph separators, and what hides or reorders the text around it. */
static bool is_invisible(const char *character, size_t size)
{
    const uint8_t *octets = (const uint8_t *)character;
    uint32_t code = size == 1 ? octets[0] : octets[0] & (0x7FU >> size);
    for (size_t i = 1; i < size; i++)
        code = code << 6 | (octets[i] & 0x3FU);
    return code < ' ' || (code >= 0x7F && code <= 0x9F) || (code >= 0x200B && code <= 0x200F) ||
           (code >= 0x2028 && code <= 0x202E) || (code >= 0x2060 && code <= 0x2069);
}

void value_add_text(struct buffer *out, const json_t *value, size_t most)
{
    size_t length = json_string_length(value), at = 0;
    const char *text = json_string_value(value);
    if (!length)
        buffer_add_text(out, "unknown");
    while (at < length && at < most) {
        size_t size = text_character_size(text + at);
        if (size && !is_invisible(text + at, size))
            buffer_add(out, text + at, size);
        else
            buffer_add_char(out, '?');
        at += size ? size : 1;
    }
    if (at < length)
        buffer_add_text(out, "...");
}

/* RFC 3339 in UTC comes out as "2026-01-31 12:00 UTC", and anything else as text. */
static void value_add_time(struct buffer *out, const json_t *value)
{
    struct tm parts = {0};
    char text[64];
    const char *rest = json_is_string(value) ? strptime(json_string_value(value), "%FT%T", &parts) : NULL;
    if (rest)
        rest += strspn(rest, ".0123456789");
    bool utc = rest && (strcmp(rest, "Z") == 0 || strcmp(rest, "+00:00") == 0);
    if (utc && strftime(text, sizeof(text), "%F %R UTC", &parts))
        buffer_add_text(out, text);
    else
        value_add_text(out, value, sizeof(text));
}

static void add_records(struct buffer *out, const json_t *records)
{
    if (!json_array_size(records))
        buffer_add_text(out, "none");
    for (size_t i = 0; i < json_array_size(records); i++) {
        buffer_add_text(out, i ? "\n  " : "");
        value_add_text(out, json_array_get(records, i), VALUE_BYTES);
    }
}

static const char *advice_for(const json_t *event)
{
    for (size_t i = 0; i < COUNT_OF(advice); i++) {
        if (member_equals(event, "reason", advice[i].reason))
            return advice[i].advice;
    }
    return "If this is unexpected, contact the registrar.";
}

/* In a sentence, the final dot would read as a full stop. */
static void add_domain(struct buffer *out, const json_t *value)
{
    size_t start = out->size;
    value_add_text(out, value, VALUE_BYTES);
    if (out->size > start + 1 && out->data[out->size - 1] == '.')
        buffer_truncate(out, out->size - 1);
}

void value_add(struct buffer *out, const json_t *event, const char *placeholder)
{
    const json_t *value = json_object_get(event, placeholder);
    if (strcmp(placeholder, "advice") == 0)
        buffer_add_text(out, advice_for(event));
    else if (strcmp(placeholder, "domain") == 0)
        add_domain(out, value);
    else if (strcmp(placeholder, "ds") == 0 || strcmp(placeholder, "ds_before") == 0)
        add_records(out, value);
    else if (strcmp(placeholder, "time") == 0 || strcmp(placeholder, "since") == 0)
        value_add_time(out, value);
    else
        value_add_text(out, value, VALUE_BYTES);
}
