#include "dns/name.h"

#include "base/memory.h"
#include "base/parse.h"

#include <ctype.h>
#include <idn2.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

size_t name_size(const uint8_t *name)
{
    size_t size = 0;
    while (name[size])
        size += name[size] + 1U;
    return size + 1;
}

unsigned name_label_count(const uint8_t *name)
{
    unsigned count = 0;
    for (; *name; name = name_parent(name))
        count++;
    return count;
}

int name_compare(const uint8_t *a, const uint8_t *b)
{
    size_t a_size = name_size(a);
    size_t b_size = name_size(b);
    return memcmp(a, b, a_size < b_size ? a_size : b_size);
}

bool name_equal(const uint8_t *a, const uint8_t *b)
{
    return name_compare(a, b) == 0;
}

bool name_within(const uint8_t *name, const uint8_t *zone)
{
    unsigned depth = name_label_count(zone);
    for (unsigned count = name_label_count(name); count > depth; count--)
        name = name_parent(name);
    return name_equal(name, zone);
}

const uint8_t *name_parent(const uint8_t *name)
{
    return *name ? name + *name + 1 : name;
}

const uint8_t *name_copy(struct arena *arena, const uint8_t *name)
{
    return arena_copy(arena, name, name_size(name));
}

void name_to_lower(uint8_t *name)
{
    /* A length octet is at most 63, and so is never taken for a letter. */
    for (size_t i = name_size(name); i-- > 0;)
        if (name[i] >= 'A' && name[i] <= 'Z')
            name[i] += 'a' - 'A';
}

bool name_join(const uint8_t *head, const uint8_t *tail, uint8_t out[NAME_SIZE_MAX])
{
    size_t head_size = name_size(head) - 1;
    size_t tail_size = name_size(tail);
    if (head_size + tail_size > NAME_SIZE_MAX)
        return false;
    memmove(out, head, head_size);
    memcpy(out + head_size, tail, tail_size);
    return true;
}

/* Reads one character, \X or \DDD (RFC 1035 §5.1). Returns -1 for a bad escape. */
static int read_octet(const char **text)
{
    const unsigned char *at = (const unsigned char *)(*text)++;
    if (at[0] != '\\')
        return at[0];
    if (!isdigit(at[1])) {
        *text += at[1] != '\0';
        return at[1] ? at[1] : -1;
    }
    if (!isdigit(at[2]) || !isdigit(at[3]))
        return -1;
    *text += 3;
    int value = (at[1] - '0') * 100 + (at[2] - '0') * 10 + (at[3] - '0');
    return value <= UINT8_MAX ? value : -1;
}

/* Returns what is wrong with the text, or NULL. */
static const char *parse_labels(const char *text, uint8_t *out, bool *absolute)
{
    size_t size = 0;
    *absolute = strcmp(text, ".") == 0;
    if (!*text)
        return "it is empty";
    for (text += *absolute; *text; text += *absolute) {
        size_t start = size++;
        while (*text && *text != '.') {
            int octet = read_octet(&text);
            if (octet < 0)
                return "it has a bad \\ escape";
            if (size >= NAME_SIZE_MAX - 1)
                return "it is longer than 255 octets";
            out[size++] = (uint8_t)octet;
        }
        if (size - start == 1)
            return "it has an empty label";
        if (size - start - 1 > NAME_LABEL_MAX)
            return "a label is longer than 63 octets";
        out[start] = (uint8_t)(size - start - 1);
        *absolute = *text == '.';
    }
    out[size] = 0;
    return NULL;
}

static const char *parse_ascii(const char *text, const uint8_t *origin, uint8_t *out)
{
    bool absolute = false;
    const char *fault = parse_labels(text, out, &absolute);
    if (fault)
        return fault;
    if (!absolute && !origin)
        return "it is relative and no origin is known; add a $ORIGIN line or give --origin";
    if (!absolute && !name_join(out, origin, out))
        return "it is longer than 255 octets";
    name_to_lower(out);
    return NULL;
}

static const char *parse_unicode(const char *text, const uint8_t *origin, uint8_t *out)
{
    char *ascii = NULL;
    int status = idn2_to_ascii_8z(text, &ascii, IDN2_NFC_INPUT | IDN2_NONTRANSITIONAL);
    if (status == IDN2_ENCODING_ERROR)
        return "it is neither ASCII nor UTF-8; write it in A-labels (xn--)";
    if (status != IDN2_OK)
        return idn2_strerror(status);
    const char *fault = strchr(ascii, ' ') ? "it holds a space" : parse_ascii(ascii, origin, out);
    idn2_free(ascii);
    return fault;
}

bool name_parse(const char *text, const uint8_t *origin, uint8_t out[NAME_SIZE_MAX], struct error *error)
{
    bool ascii = true;
    for (const char *at = text; *at; at++)
        ascii &= (unsigned char)*at < 0x80;
    const char *fault = ascii ? parse_ascii(text, origin, out) : parse_unicode(text, origin, out);
    return !fault || error_set(error, "\"%.300s\" is not a domain name: %s", text, fault);
}

static bool is_plain(uint8_t octet)
{
    return (octet >= 'a' && octet <= 'z') || (octet >= '0' && octet <= '9') || octet == '-' || octet == '_' ||
           octet == '/' || octet == '*';
}

bool name_parse_typed(const char *text, uint8_t out[NAME_SIZE_MAX], struct error *error)
{
    char *copy = memory_copy_text(text);
    bool ok = name_parse(parse_trim(copy), NAME_ROOT, out, error);
    free(copy);
    /* An unusual octet is accepted only as an escape, since it is otherwise likely to be a typing error. */
    if (ok && !strchr(text, '\\') && strchr(name_text(out).text, '\\'))
        return error_set(error, "\"%.300s\" is not a domain name: it has a character that names do not",
                         text);
    return ok;
}

struct name_text name_text(const uint8_t *name)
{
    struct name_text out;
    char *at = out.text;
    if (!*name)
        *at++ = '.';
    for (; *name; name = name_parent(name)) {
        for (unsigned i = 1; i <= *name; i++) {
            if (is_plain(name[i]))
                *at++ = (char)name[i];
            else
                at += snprintf(at, sizeof("\\000"), "\\%03u", name[i]);
        }
        *at++ = '.';
    }
    *at = '\0';
    return out;
}

bool name_list_parse(const char *text, struct name_list *list, struct arena *arena, struct error *error)
{
    char *rest = arena_copy_text(arena, text ? text : "");
    *list = (struct name_list){ARENA_ARRAY(arena, const uint8_t *, strlen(rest) / 2 + 1), 0};
    for (const char *word; (word = strtok_r(NULL, ", \t", &rest));) {
        uint8_t name[NAME_SIZE_MAX];
        /* A suffix is often written with a dot before it. */
        if (!name_parse_typed(word + (word[0] == '.' && word[1]), name, error))
            return false;
        list->names[list->count++] = name_copy(arena, name);
    }
    return true;
}

const char *name_without_dot(const char *text, struct arena *arena)
{
    size_t size = strlen(text);
    return arena_printf(arena, "%.*s", (int)(size - (size && text[size - 1] == '.')), text);
}
