#include "notify/mail/template.h"

#include "base/member.h"
#include "base/memory.h"
#include "base/parse.h"
#include "base/text_file.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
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

enum {
    TEMPLATE_BYTES = 64 * 1024,
    PLACEHOLDER_BYTES = 32,
};

struct override {
    struct buffer subject, body;
};

struct templates {
    struct template_text texts[TEMPLATE_COUNT];
    struct override overrides[TEMPLATE_COUNT];
};

static const char *const placeholders[] = {
    [TEMPLATE_OF_EVENT] = ("{to} {from} {domain} {registrar} {time} {change} {channel} {ds_before} {ds} "
                           "{outcome} {reason} {advice} {detail} {since}"),
    [TEMPLATE_OF_DIGEST] = "{to} {from} {count} {summary} {list}",
    [TEMPLATE_OF_FOOTER] = "{to} {from}",
};

void template_expand(const char *text, template_filler *fill, const void *context, struct buffer *out)
{
    while (*text) {
        bool doubled = (*text == '{' || *text == '}') && text[1] == *text;
        const char *end = *text == '{' && !doubled ? strchr(text, '}') : NULL;
        if (end) {
            char name[PLACEHOLDER_BYTES];
            snprintf(name, sizeof(name), "%.*s", (int)(end - text - 1), text + 1);
            fill(context, name, out);
            text = end + 1;
        } else {
            buffer_add_char(out, *text);
            text += doubled ? 2 : 1;
        }
    }
}

static bool check_placeholders(const char *line, enum template_kind kind, struct error *error)
{
    const char *known = placeholders[kind];
    while ((line = strchr(line, '{'))) {
        if (line[1] == '{') {
            line += 2;
            continue;
        }
        const char *end = strchr(line, '}');
        if (!end)
            return error_set(error, "a { is not closed; write {{ for the character itself");
        size_t size = (size_t)(end - line) + 1;
        if (!memmem(known, strlen(known), line, size) || memchr(line + 1, '{', size - 1))
            return error_set(error, "unknown placeholder %.*s; this file may use %s",
                             (int)(size < PLACEHOLDER_BYTES ? size : PLACEHOLDER_BYTES), line, known);
        line = end;
    }
    return true;
}

static bool check_characters(const char *line, struct error *error)
{
    if (!text_is_utf8(line))
        return error_set(error, "the text is not UTF-8; save the file as UTF-8");
    for (; *line; line++)
        if ((unsigned char)*line < ' ' && *line != '\t')
            return error_set(error, "a control character");
    return true;
}

enum part {
    PART_SUBJECT,
    PART_GAP,
    PART_BODY,
};

static bool take_subject(struct override *override, char *line, struct error *error)
{
    static const char label[] = "Subject:";
    if (strncasecmp(line, label, strlen(label)) != 0)
        return error_set(error, "expected a line that starts with %s", label);
    if (strstr(line, "{list}") || strstr(line, "{summary}"))
        return error_set(error, "{list} and {summary} are too long for a subject");
    buffer_add_text(&override->subject, parse_trim(line + strlen(label)));
    return override->subject.size || error_set(error, "the subject is empty");
}

static bool take_line(struct override *override, enum part *part, char *line, struct error *error)
{
    bool blank = !line[strspn(line, " \t")];
    if (*part == PART_SUBJECT) {
        *part = blank ? PART_SUBJECT : PART_GAP;
        return blank || take_subject(override, parse_trim(line), error);
    }
    if (*part == PART_GAP) {
        *part = PART_BODY;
        return blank || error_set(error, "expected a blank line after the subject");
    }
    if (!blank || override->body.size)
        buffer_printf(&override->body, "%s\n", line);
    return override->subject.size + override->body.size <= TEMPLATE_BYTES ||
           error_set(error, "longer than %d bytes", TEMPLATE_BYTES);
}

static bool read_lines(struct text_file *file, enum template_kind kind, struct override *override,
                       struct error *error)
{
    enum part part = kind == TEMPLATE_OF_FOOTER ? PART_BODY : PART_SUBJECT;
    char *line = NULL;
    enum text_read result;
    while ((result = text_file_read(file, &line, error)) == TEXT_LINE) {
        if (!check_characters(line, error) || !check_placeholders(line, kind, error) ||
            !take_line(override, &part, line, error))
            return error_wrap(error, "%s:%zu", text_file_name(file), text_file_line(file));
    }
    if (result == TEXT_FAILED)
        return false;
    return override->body.size || error_set(error, "%s: the template has no body", text_file_name(file));
}

static bool read_override(struct templates *templates, size_t id, const char *path, struct error *error)
{
    struct template_text *text = &templates->texts[id];
    struct override *override = &templates->overrides[id];
    if (override->body.size)
        return error_set(error, "%s: a second file for %s", path, text->file);
    struct text_file *file = text_file_open(path, error);
    if (!file)
        return false;
    bool good = read_lines(file, text->kind, override, error);
    text_file_close(file);
    text->subject = buffer_text(&override->subject);
    text->body = buffer_text(&override->body);
    return good;
}

static bool read_named(struct templates *templates, const char *path, const char *name, struct error *error)
{
    for (size_t id = 0; id < TEMPLATE_COUNT; id++) {
        if (strcasecmp(name, template_builtin[id].file) == 0)
            return read_override(templates, id, path, error);
    }
    error_format(error, "%s: no template has this name; the names are", path);
    for (size_t id = 0; id < TEMPLATE_COUNT; id++)
        error_format(error, "%s %s", error->text, template_builtin[id].file);
    return false;
}

static bool is_template_name(const char *name)
{
    const char *extension = strrchr(name, '.');
    return name[0] != '.' && extension && strcasecmp(extension, ".txt") == 0;
}

static bool read_folder(struct templates *templates, const char *folder, struct error *error)
{
    DIR *listing = opendir(folder);
    if (!listing)
        return error_set(error, "%s: %s", folder, strerror(errno));
    bool good = true;
    for (const struct dirent *entry; good && (entry = readdir(listing));) {
        if (!is_template_name(entry->d_name))
            continue;
        struct buffer path = {0};
        buffer_printf(&path, "%s/%s", folder, entry->d_name);
        good = read_named(templates, path.data, entry->d_name, error);
        buffer_free(&path);
    }
    closedir(listing);
    return good;
}

struct templates *templates_load(const char *folder, struct error *error)
{
    struct templates *templates = memory_new(sizeof(*templates));
    memcpy(templates->texts, template_builtin, sizeof(templates->texts));
    if (!folder || read_folder(templates, folder, error))
        return templates;
    templates_free(templates);
    return NULL;
}

void templates_free(struct templates *templates)
{
    for (size_t id = 0; templates && id < TEMPLATE_COUNT; id++) {
        buffer_free(&templates->overrides[id].subject);
        buffer_free(&templates->overrides[id].body);
    }
    free(templates);
}

const struct template_text *templates_get(const struct templates *templates, enum template_id id)
{
    return &templates->texts[id];
}
