#include "registry/import/zone_record.h"

#include "base/memory.h"
#include "base/parse.h"
#include "dns/ds.h"
#include "dns/message.h"
#include "dns/wire.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum {
    CLASS_ANY = 255,
    CLASS_CLOUD = UINT16_MAX, /* reserved (RFC 6895 §3.2); for the pseudo-records of Route 53 and Azure */
    SOA_NAMES = 2,
    SOA_NUMBERS = 5,
};

struct mnemonic {
    const char *text;
    uint16_t code;
};

static const struct mnemonic classes[] = {
    {"IN", DNS_CLASS_IN},   {"CH", 3}, {"HS", 4}, {"ANY", CLASS_ANY}, {"AWS", CLASS_CLOUD},
    {"AZURE", CLASS_CLOUD}, {NULL, 0}};

static const struct mnemonic used_types[] = {
    {"NS", DNS_TYPE_NS},   {"DS", DNS_TYPE_DS},        {"A", DNS_TYPE_A}, {"AAAA", DNS_TYPE_AAAA},
    {"SOA", DNS_TYPE_SOA}, {"DNAME", ZONE_TYPE_DNAME}, {NULL, 0}};

/* The rest of IANA's registry, and the types of the DELEG drafts. Sorted. */
static const char *const unused_types[] = {
    "A6",         "AFSDB", "AMTRELAY", "APL",   "ATMA",    "AVC",        "AXFR",     "BRID",   "CAA",
    "CDNSKEY",    "CDS",   "CERT",     "CLA",   "CNAME",   "CSYNC",      "DELEG",    "DELEGI", "DELEGPARAM",
    "DHCID",      "DLV",   "DNSKEY",   "DOA",   "DSYNC",   "EID",        "EUI48",    "EUI64",  "GID",
    "GPOS",       "HHIT",  "HINFO",    "HIP",   "HTTPS",   "IPN",        "IPSECKEY", "ISDN",   "IXFR",
    "KEY",        "KX",    "L32",      "L64",   "LOC",     "LP",         "MAILA",    "MAILB",  "MB",
    "MD",         "MF",    "MG",       "MINFO", "MR",      "MX",         "NAPTR",    "NID",    "NIMLOC",
    "NINFO",      "NSAP",  "NSAP-PTR", "NSEC",  "NSEC3",   "NSEC3PARAM", "NULL",     "NXNAME", "NXT",
    "OPENPGPKEY", "OPT",   "PTR",      "PX",    "RESINFO", "RKEY",       "RP",       "RRSIG",  "RT",
    "SIG",        "SINK",  "SMIMEA",   "SPF",   "SRV",     "SSHFP",      "SVCB",     "TA",     "TALINK",
    "TKEY",       "TLSA",  "TSIG",     "TXT",   "UID",     "UINFO",      "UNSPEC",   "URI",    "WALLET",
    "WKS",        "X25",   "ZONEMD",
};

/* What only some servers and DNS providers have. Sorted. */
static const char *const pseudo_types[] = {
    "AKAMAICDN", "AKAMAITLC", "ALIAS",     "ANAME", "APEXALIAS", "AZURE_ALIAS", "HTTPRED", "LUA",
    "NBSTAT",    "POOL",      "R53_ALIAS", "URL",   "WINS",      "WINS-R",      "WINSR",
};

static int compare_mnemonic(const void *word, const void *element)
{
    return strcasecmp(word, *(const char *const *)element);
}

static bool find_mnemonic(const struct mnemonic *table, const char *word, uint16_t *code)
{
    while (table->text && strcasecmp(word, table->text) != 0)
        table++;
    *code = table->code;
    return table->text != NULL;
}

/* TYPE43 or CLASS1 (RFC 3597 §5). */
static bool parse_numbered(const char *word, const char *prefix, uint16_t *code)
{
    uint64_t number = 0;
    if (strncasecmp(word, prefix, strlen(prefix)) != 0 ||
        !parse_number(word + strlen(prefix), UINT16_MAX, &number))
        return false;
    *code = (uint16_t)number;
    return true;
}

static bool parse_type(const char *word, uint16_t *type)
{
    if (find_mnemonic(used_types, word, type))
        return true;
    *type = ZONE_TYPE_UNUSED;
    uint16_t code = 0;
    if (!parse_numbered(word, "TYPE", &code))
        return bsearch(word, unused_types, COUNT_OF(unused_types), sizeof(*unused_types), compare_mnemonic);
    for (const struct mnemonic *used = used_types; used->text; used++)
        if (used->code == code)
            *type = code;
    return true;
}

bool zone_record_ttl(const char *word, uint32_t *ttl, struct error *error)
{
    uint64_t milliseconds = 0;
    if (!parse_duration_ms(word, &milliseconds) || strchr(word, '.') || milliseconds % 1000 ||
        milliseconds / 1000 > ZONE_TTL_MAX)
        return error_set(error, "\"%.40s\" is not a TTL, such as 3600 or 1h30m, of up to %d seconds", word,
                         ZONE_TTL_MAX);
    *ttl = (uint32_t)(milliseconds / 1000);
    return true;
}

/* dig prints the TSIG record of a signed transfer, and its class is ANY. */
static bool check_class(const char *word, uint16_t code, uint16_t type, struct error *error)
{
    return !word || code == DNS_CLASS_IN ||
           ((code == CLASS_ANY || code == CLASS_CLOUD) && type == ZONE_TYPE_UNUSED) ||
           error_set(error, "the class is %.40s, and a parent zone has class IN", word);
}

bool zone_record_refuse_type(const char *word, struct error *error)
{
    return error_set(error, "\"%.80s\" is not a known record type (a new one can be written as TYPEnnn)",
                     word);
}

/* Windows stamps the records that clients have registered. */
static bool is_age(const char *word)
{
    return *word == '[' && strncasecmp(word, "[AGE:", strlen("[AGE:")) == 0 &&
           strcmp(word + strlen("[AGE:") + strspn(word + strlen("[AGE:"), "0123456789"), "]") == 0;
}

static bool parse_class(const char *word, uint16_t *code)
{
    return find_mnemonic(classes, word, code) || parse_numbered(word, "CLASS", code);
}

static bool is_ns_ds_or_soa(const char *word)
{
    uint16_t type = 0;
    return parse_type(word, &type) && (type == DNS_TYPE_NS || type == DNS_TYPE_DS || type == DNS_TYPE_SOA);
}

/* If NS, DS or SOA follows, `word` is no type but a misspelt class, or an owner after a stray blank. */
static bool can_be_new_type(const char *word, struct zone_words rest)
{
    uint16_t code = 0;
    if (!isalpha((unsigned char)*word) || !rest.count)
        return false;
    for (; *word; word++)
        if (!isalnum((unsigned char)*word) && *word != '-' && *word != '_')
            return false;
    while (rest.count > 1 &&
           (isdigit((unsigned char)*rest.next) || is_age(rest.next) || parse_class(rest.next, &code)))
        zone_words_take(&rest);
    return rest.count == 1 || !is_ns_ds_or_soa(rest.next);
}

static bool read_type(const char *word, const struct zone_words *rest, struct zone_record_head *head,
                      struct error *error)
{
    head->type_text = word;
    head->is_unknown = false;
    head->scripted_type = NULL;
    if (parse_type(word, &head->type))
        return true;
    if (bsearch(word, pseudo_types, COUNT_OF(pseudo_types), sizeof(*pseudo_types), compare_mnemonic)) {
        head->is_unknown = rest->count > 1 && is_ns_ds_or_soa(rest->next);
        head->scripted_type = head->is_unknown ? rest->next : NULL;
        return true;
    }
    head->is_unknown = true;
    return can_be_new_type(word, *rest) || zone_record_refuse_type(word, error);
}

/* GoDaddy names the service in place of its addresses. */
static bool is_hosted_service(struct zone_words data)
{
    const char *first = zone_words_take(&data);
    if (!data.count)
        return strcasecmp(first, "Parked") == 0;
    return data.count == 1 && strcasecmp(first, "WebsiteBuilder") == 0 && strcasecmp(data.next, "Site") == 0;
}

/* Route 53's aliases and routed records may have the type of an address, but other data. */
static bool is_alias(const struct zone_record_head *head, const struct zone_words *data, bool in_cloud)
{
    return (head->type == DNS_TYPE_A || head->type == DNS_TYPE_AAAA) &&
           (in_cloud || (data->count > 1 && strcasecmp(data->next, "ALIAS") == 0) ||
            is_hosted_service(*data));
}

bool zone_record_head(struct zone_words *words, struct zone_record_head *head, struct error *error)
{
    const char *class_text = NULL;
    uint16_t class_code = 0;
    const char *word = NULL;
    head->ttl = ZONE_NO_TTL;
    while ((word = zone_words_take(words))) {
        if (head->ttl == ZONE_NO_TTL && isdigit((unsigned char)*word)) {
            if (!zone_record_ttl(word, &head->ttl, error))
                return false;
        } else if (!class_text && parse_class(word, &class_code)) {
            class_text = word;
        } else if (!is_age(word)) {
            break;
        }
    }
    if (!word)
        return error_set(error, "the record ends before its type");
    if (!read_type(word, words, head, error))
        return false;
    /* Of all types, only a list of prefixes can be empty (RFC 3123 §5). */
    if (!words->count && strcasecmp(word, "APL") != 0)
        return error_set(error, "the %s record has no data", word);
    if (is_alias(head, words, class_text && class_code == CLASS_CLOUD)) {
        head->type = ZONE_TYPE_UNUSED;
        head->type_text = "ALIAS";
    }
    return check_class(class_text, class_code, head->type, error);
}

bool zone_record_is_generic(const struct zone_words *words)
{
    return words->count && strcmp(words->next, "\\#") == 0;
}

bool zone_record_generic(struct zone_words *words, struct buffer *octets, struct rdata *data,
                         struct error *error)
{
    uint64_t size = 0;
    zone_words_take(words);
    if (!words->count || !parse_number(zone_words_take(words), UINT16_MAX, &size))
        return error_set(error, "\\# needs the length of the data after it");
    buffer_truncate(octets, 0);
    for (const char *word = NULL; (word = zone_words_take(words));)
        if (!parse_hex(word, octets))
            return error_set(error, "\"%.140s\" is not an even number of hex digits", word);
    *data = (struct rdata){(const uint8_t *)buffer_text(octets), octets->size};
    return size == octets->size ||
           error_set(error, "\\# announces %zu octets, and %zu follow", (size_t)size, octets->size);
}

static bool parse_generic_serial(struct rdata data, uint32_t *serial, struct error *error)
{
    uint8_t name[NAME_SIZE_MAX];
    size_t at = 0;
    bool ok = true;
    for (int i = 0; i < SOA_NAMES; i++)
        ok = ok && message_plain_name(data, &at, name);
    if (!ok || data.size - at != SOA_NUMBERS * sizeof(uint32_t))
        return error_set(error, "the data is not that of an SOA record");
    *serial = wire_u32(data.data + at);
    return true;
}

bool zone_record_serial(struct zone_words *words, struct buffer *octets, uint32_t *serial,
                        struct error *error)
{
    struct rdata data = {0};
    if (zone_record_is_generic(words))
        return zone_record_generic(words, octets, &data, error) && parse_generic_serial(data, serial, error);
    if (words->count != SOA_NAMES + SOA_NUMBERS)
        return error_set(error, "an SOA record has %d fields, and this one has %zu", SOA_NAMES + SOA_NUMBERS,
                         words->count);
    for (int i = 0; i < SOA_NAMES; i++)
        zone_words_take(words);
    const char *word = zone_words_take(words);
    uint64_t number = 0;
    if (!parse_number(word, UINT32_MAX, &number))
        return error_set(error, "the SOA serial \"%.40s\" is not a number up to %u", word, UINT32_MAX);
    *serial = (uint32_t)number;
    return true;
}

bool zone_record_ds(struct zone_words *words, struct buffer *octets, struct error *error)
{
    struct rdata data = {0};
    if (zone_record_is_generic(words))
        return zone_record_generic(words, octets, &data, error) && ds_check(data, error);
    return ds_parse(zone_words_take_rest(words), octets, error);
}

bool zone_record_address(struct zone_words *words, uint16_t type, struct buffer *octets,
                         struct address *address, struct error *error)
{
    enum address_family family = type == DNS_TYPE_A ? ADDRESS_IPV4 : ADDRESS_IPV6;
    const char *family_text = type == DNS_TYPE_A ? "IPv4" : "IPv6";
    if (zone_record_is_generic(words)) {
        struct rdata data = {0};
        if (!zone_record_generic(words, octets, &data, error))
            return false;
        return (address_from_octets(data.data, data.size, address) && address->family == family) ||
               error_set(error, "%zu octets are not an %s address", data.size, family_text);
    }
    const char *text = zone_words_take_rest(words);
    return (address_parse(text, address) && address->family == family) ||
           error_set(error, "\"%.80s\" is not an %s address", text, family_text);
}

bool zone_record_generic_name(struct zone_words *words, const char *type_text, struct buffer *octets,
                              uint8_t name[NAME_SIZE_MAX], struct error *error)
{
    struct rdata data = {0};
    if (!zone_record_generic(words, octets, &data, error))
        return false;
    size_t at = 0;
    if (!message_plain_name(data, &at, name) || at != data.size)
        return error_set(error, "the data of the %s record is not one domain name", type_text);
    name_to_lower(name);
    return true;
}
