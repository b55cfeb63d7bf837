/* The data is parsed here, not by ldns, so that names and errors follow the rules of other zone files. */
#include "registry/catalog/catalog.h"

#include "base/limits.h"
#include "base/parse.h"
#include "registry/catalog/access.h"
#include "registry/catalog/value.h"
#include "registry/import/zone_reader.h"

#include <ldns/ldns.h>
#include <string.h>

struct collection {
    struct arena arena;
    struct buffer records; /* of struct resource */
    struct buffer octets;
    size_t data_bytes;
};

typedef bool data_parser(struct zone_record *record, struct buffer *octets, struct error *error);

static bool parse_name(struct zone_record *record, struct buffer *octets, struct error *error)
{
    uint8_t name[NAME_SIZE_MAX];
    if (!zone_reader_name(record, name, error))
        return false;
    buffer_add(octets, name, name_size(name));
    return true;
}

static bool parse_address(struct zone_record *record, struct buffer *octets, struct error *error)
{
    struct address address;
    if (!zone_record_address(record->words, record->head.type, octets, &address, error))
        return false;
    buffer_add(octets, address.bytes,
               address.family == ADDRESS_IPV4 ? sizeof(struct in_addr) : sizeof(address.bytes));
    return true;
}

/* One string, which a quotation mark ends: "a""b" is two. */
static bool add_string(const char **at, struct buffer *octets, struct error *error)
{
    size_t start = octets->size;
    bool quoted = **at == '"';
    buffer_add_char(octets, 0);
    for (*at += quoted; **at && **at != '"';) {
        uint8_t octet = (uint8_t) * (*at)++;
        if (octet == '\\' && !zone_escape_read(at, &octet))
            return error_set(error, "the TXT record has a bad \\ escape");
        buffer_add_char(octets, (char)octet);
    }
    *at += quoted && **at;
    size_t size = octets->size - start - 1;
    octets->data[start] = (char)size;
    return size <= UINT8_MAX ||
           error_set(error, "a string in a TXT record has at most 255 octets, and this one has %zu", size);
}

static bool parse_strings(struct zone_record *record, struct buffer *octets, struct error *error)
{
    for (const char *word = NULL; (word = zone_words_take(record->words));) {
        if (strncmp(word, "\u201C", strlen("\u201C")) == 0 || strncmp(word, "\u201E", strlen("\u201E")) == 0)
            return error_set(error, "the TXT record has typographic quotation marks; use \"");
        while (*word)
            if (!add_string(&word, octets, error))
                return false;
    }
    return true;
}

/* [!]FAMILY:ADDRESS/LENGTH (RFC 3123 §5). */
static bool add_prefix(const char *word, struct buffer *octets)
{
    bool negated = *word == '!';
    struct prefix prefix;
    word += negated;
    if (!*word || word[1] != ':' || !strchr(word, '/') || !prefix_parse(word + 2, &prefix) ||
        prefix.negated || *word - '0' != prefix.address.family)
        return false;
    size_t size = prefix.address.family == ADDRESS_IPV4 ? sizeof(struct in_addr) : sizeof(struct in6_addr);
    while (size && !prefix.address.bytes[size - 1])
        size--;
    buffer_add_u16(octets, prefix.address.family);
    buffer_add_char(octets, (char)prefix.length);
    buffer_add_char(octets, (char)(negated ? size | APL_NEGATION : size));
    buffer_add(octets, prefix.address.bytes, size);
    return true;
}

static bool parse_prefixes(struct zone_record *record, struct buffer *octets, struct error *error)
{
    for (const char *word = NULL; (word = zone_words_take(record->words));)
        if (!add_prefix(word, octets))
            return error_set(error, "\"%.80s\" is not a prefix, such as 1:192.0.2.0/24 or !2:2001:db8::/32",
                             word);
    return true;
}

/* Blanks may stand anywhere among the digits (RFC 6698 §2.2). */
static bool parse_tlsa(struct zone_record *record, struct buffer *octets, struct error *error)
{
    bool ok = record->words->count > TLSA_FIXED_SIZE;
    for (int i = 0; ok && i < TLSA_FIXED_SIZE; i++) {
        uint64_t number = 0;
        ok = parse_number(zone_words_take(record->words), UINT8_MAX, &number);
        buffer_add_char(octets, (char)number);
    }
    struct buffer digits = {0};
    while (record->words->count)
        buffer_add_text(&digits, zone_words_take(record->words));
    ok = ok && parse_hex(buffer_text(&digits), octets);
    buffer_free(&digits);
    return ok ||
           error_set(error, "a TLSA record has three numbers up to 255, then an even number of hex digits");
}

/* 0 for a type that is newer than ldns. */
static uint16_t type_of(const struct zone_record_head *head)
{
    return head->type != ZONE_TYPE_UNUSED ? head->type : (uint16_t)ldns_get_rr_type_by_name(head->type_text);
}

/* Of any other type, only the presence matters. */
static data_parser *parser_of(uint16_t type)
{
    switch (type) {
    case LDNS_RR_TYPE_A:
    case LDNS_RR_TYPE_AAAA:
        return parse_address;
    case LDNS_RR_TYPE_NS:
    case LDNS_RR_TYPE_PTR:
    case LDNS_RR_TYPE_CNAME:
    case LDNS_RR_TYPE_DNAME:
        return parse_name;
    case LDNS_RR_TYPE_TXT:
        return parse_strings;
    case LDNS_RR_TYPE_APL:
        return parse_prefixes;
    case LDNS_RR_TYPE_TLSA:
        return parse_tlsa;
    default:
        return NULL;
    }
}

static bool is_needed(const struct zone_record_head *head)
{
    return head->is_unknown || parser_of(type_of(head)) != NULL;
}

static bool parse_data(struct zone_record *record, uint16_t type, struct buffer *octets, struct error *error)
{
    data_parser *parser = parser_of(type);
    struct rdata generic;
    buffer_truncate(octets, 0);
    if (!parser)
        return true;
    if (parser != parse_name && zone_record_is_generic(record->words))
        return zone_record_generic(record->words, octets, &generic, error);
    return parser(record, octets, error) &&
           (octets->size <= UINT16_MAX || error_set(error, "the data is longer than %d octets", UINT16_MAX));
}

static bool take_record(void *context, struct zone_record *record, struct error *error)
{
    struct collection *collection = context;
    uint16_t type = type_of(&record->head);
    /* It may be a misspelt PTR, and its member would be lost. */
    if (record->head.is_unknown)
        return zone_record_refuse_type(record->head.type_text, error);
    /* dig prints the signature of a transfer as if it were a record. */
    if (type == LDNS_RR_TYPE_TSIG)
        return true;
    if (collection->records.size / sizeof(struct resource) >= LIMIT_CATALOG_RECORDS)
        return error_set(error, "a catalog has at most %d records", LIMIT_CATALOG_RECORDS);
    if (!parse_data(record, type, &collection->octets, error))
        return false;
    collection->data_bytes += collection->octets.size;
    if (collection->data_bytes > LIMIT_CATALOG_DATA_BYTES)
        return error_set(error, "a catalog has at most %d MiB of data", LIMIT_CATALOG_DATA_BYTES >> 20);
    struct resource resource = {
        .owner = name_copy(&collection->arena, record->owner),
        .type = type,
        .data = rdata_copy(&collection->arena, buffer_text(&collection->octets), collection->octets.size),
    };
    buffer_add(&collection->records, &resource, sizeof(resource));
    return true;
}

json_t *catalog_read_file(const char *path, const uint8_t *origin, json_t *notes, struct error *error)
{
    struct collection collection = {0};
    struct zone_consumer consumer = {take_record, is_needed, &collection};
    struct zone_summary summary;
    json_t *members = NULL;
    struct text_file *file = text_file_open(path, error);
    if (file && zone_reader_run(file, path, origin, &consumer, &summary, error)) {
        members = catalog_read(summary.apex, (const void *)collection.records.data,
                               collection.records.size / sizeof(struct resource), notes, error);
        if (!members)
            (void)error_wrap(error, "%s: the catalog is broken", text_file_name(file));
    }
    text_file_close(file);
    buffer_free(&collection.records);
    buffer_free(&collection.octets);
    arena_clear(&collection.arena);
    return members;
}
