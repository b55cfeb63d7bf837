#include "registry/import/csv_entry.h"

#include "base/memory.h"
#include "base/parse.h"
#include "base/sort.h"
#include "dns/ds.h"
#include "registry/fields.h"
#include "registry/import/zone_record.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define VALUE_GAPS " \t\n,;|"
#define HOST_GAPS VALUE_GAPS "()[]=/"
#define DS_BLANKS " \t()"
#define DS_GAPS VALUE_GAPS "()"
#define DIGITS "0123456789"

enum {
    STATUS_WORDS_MAX = 3,
    PREFIX_WORDS_MAX = 4, /* name, TTL, class and type */
    FIXED_FIELDS = 3,
    KEY_TAG_DIGITS = 5,
    CODE_DIGITS = 3,
    DATA_SIZE_MAX = 512,
    FLOAT_DIGITS = 17,
    SHORTEST_DIGEST_DIGITS = 40,
};

typedef const char *field_reader(const char *text, struct arena *arena, struct error *error);

void csv_entry_free(struct csv_entry *entry)
{
    buffer_free(&entry->space);
}

void csv_entry_start(struct csv_entry *entry, const uint8_t *domain, size_t line, struct arena *arena)
{
    entry->arena = arena;
    entry->row = (struct import_row){.line = line, .delegation.name = name_copy(arena, domain)};
    entry->last_host = NULL;
    entry->record_ttl = ZONE_NO_TTL;
    entry->glue_count = 0;
}

static bool check_room(size_t count, const char *kind, struct error *error)
{
    return count < LIMIT_CSV_VALUES ||
           error_set(error, "the domain has more than %d %s", LIMIT_CSV_VALUES, kind);
}

static bool is_among(const char *word, const char *const *words)
{
    while (*words && strcasecmp(word, *words) != 0)
        words++;
    return *words != NULL;
}

static bool add_glue(struct csv_entry *entry, const char *word, struct error *error)
{
    struct csv_glue glue = {.host = entry->last_host};
    if (!address_parse(word, &glue.address))
        return error_set(error, "\"%.80s\" is neither a host's name nor an address", word);
    if (!glue.host)
        return error_set(error, "the address %s has no name server before it", word);
    for (size_t i = 0; i < entry->glue_count; i++)
        if (entry->glue[i].host == glue.host && address_compare(&entry->glue[i].address, &glue.address) == 0)
            return true;
    if (!check_room(entry->glue_count, "addresses", error))
        return false;
    entry->glue[entry->glue_count++] = glue;
    return true;
}

static bool add_host(struct csv_entry *entry, const char *word, struct error *error)
{
    uint8_t name[NAME_SIZE_MAX];
    size_t *count = &entry->row.delegation.host_count;
    if (!name_parse_typed(word, name, error))
        return false;
    if (name_label_count(name) < 2 || strchr(word, '*'))
        return error_set(error, "\"%.80s\" is not the full name of a host", word);
    size_t at = 0;
    while (at < *count && !name_equal(entry->hosts[at].name, name))
        at++;
    if (!check_room(at, "name servers", error))
        return false;
    if (at == *count)
        entry->hosts[(*count)++] = (struct name_server){.name = name_copy(entry->arena, name)};
    entry->last_host = entry->hosts[at].name;
    return true;
}

static bool add_hosts(struct csv_entry *entry, const char *cell, struct error *error)
{
    for (struct csv_word word; (word = csv_word_take(&cell, HOST_GAPS)).size;) {
        const char *text = csv_word_text(word, &entry->space);
        bool numeric = strchr(text, ':') || !text[strspn(text, DIGITS ".")];
        if (!(numeric ? add_glue(entry, text, error) : add_host(entry, text, error)))
            return false;
    }
    return true;
}

static bool word_is(struct csv_word word, const char *text)
{
    return (size_t)word.size == strlen(text) && strncasecmp(word.start, text, strlen(text)) == 0;
}

static bool is_number(struct csv_word word, int most_digits)
{
    return word.size && word.size <= most_digits && strspn(word.start, DIGITS) == (size_t)word.size;
}

/* The words up to "DS" and with it; 0 if the text starts with a record's data. */
static size_t prefix_words(const char *text)
{
    for (size_t count = 1; count <= PREFIX_WORDS_MAX; count++)
        if (word_is(csv_word_take(&text, DS_GAPS), "DS"))
            return count;
    return 0;
}

static bool starts_ds_record(const char *text)
{
    const char *rest = text;
    struct csv_word first = csv_word_take(&rest, DS_GAPS);
    struct csv_word second = csv_word_take(&rest, DS_GAPS);
    struct csv_word third = csv_word_take(&rest, DS_GAPS);
    /* Three pairs of digits are octets of a digest, as no digest type has two digits. */
    if (is_number(first, KEY_TAG_DIGITS) && is_number(second, CODE_DIGITS) && is_number(third, CODE_DIGITS))
        return first.size != 2 || second.size != 2 || third.size != 2;
    return strspn(first.start, DIGITS "abcdefABCDEF") < (size_t)first.size && prefix_words(text);
}

static bool read_prefix_word(const char *word, const uint8_t *domain, uint32_t *ttl, struct error *error)
{
    uint8_t owner[NAME_SIZE_MAX];
    if (strcasecmp(word, "IN") == 0 || strcasecmp(word, "DS") == 0)
        return true;
    if (isdigit((unsigned char)*word) && !strchr(word, '.'))
        return zone_record_ttl(word, ttl, error);
    if (!name_parse_typed(word, owner, error))
        return false;
    return name_equal(owner, domain) || error_set(error, "the DS record is for %s but the row is for %s",
                                                  name_text(owner).text, name_text(domain).text);
}

static bool take_ds_prefix(const char **text, const uint8_t *domain, uint32_t *ttl, struct error *error)
{
    struct buffer space = {0};
    bool ok = true;
    *ttl = ZONE_NO_TTL;
    for (size_t left = prefix_words(*text); ok && left; left--)
        ok = read_prefix_word(csv_word_text(csv_word_take(text, DS_GAPS), &space), domain, ttl, error);
    buffer_free(&space);
    return ok;
}

static struct csv_word move_word(const char **text, struct buffer *data)
{
    struct csv_word word = csv_word_take(text, DS_GAPS);
    buffer_printf(data, "%.*s ", word.size, word.start);
    return word;
}

static bool is_whole_ds(const char *data, struct buffer *record)
{
    struct error ignored;
    return ds_parse(data, record, &ignored) &&
           ds_digest_size(ds_digest_type((struct rdata){(const uint8_t *)record->data, record->size}));
}

/*
 * Blanks separate both records and the pieces of a digest. A digest of a known type ends when it is whole,
 * and any digest at a comma, semicolon or |, or where a record starts.
 */
static bool digest_continues(struct csv_word last, const char *text)
{
    text += strspn(text, DS_BLANKS "\n");
    bool octet_by_octet = last.size == 2 && strcspn(text, DS_GAPS) == 2;
    return *text && !strchr(DS_GAPS, *text) && (octet_by_octet || !starts_ds_record(text));
}

static bool take_ds_data(const char **text, struct buffer *record, struct error *error)
{
    struct buffer data = {0};
    for (int i = 0; i < FIXED_FIELDS; i++)
        move_word(text, &data);
    bool whole = false;
    struct csv_word piece;
    do {
        piece = move_word(text, &data);
        whole = is_whole_ds(data.data, record);
    } while (!whole && data.size < DATA_SIZE_MAX && digest_continues(piece, *text));
    bool ok = whole || ds_parse(data.data, record, error);
    buffer_free(&data);
    return ok;
}

static bool has_more_ds(const char *text)
{
    return csv_word_take(&text, DS_GAPS).size > 0;
}

static bool is_rounded(const char *cell)
{
    size_t size = strlen(cell);
    return size >= SHORTEST_DIGEST_DIGITS && *cell != '0' && strspn(cell, DIGITS) == size &&
           FLOAT_DIGITS + strspn(cell + FLOAT_DIGITS, "0") == size;
}

bool csv_ds_check_unrounded(const char *cell, struct error *error)
{
    return (!strcasestr(cell, "E+") && !is_rounded(cell)) ||
           error_set(error,
                     "a spreadsheet has turned the digest in \"%.140s\" into a number; format the column as "
                     "text and enter the digest again",
                     cell);
}

static bool add_ds(struct csv_entry *entry, const char *cell, struct error *error)
{
    struct delegation *delegation = &entry->row.delegation;
    entry->row.has_ds = true;
    if (!csv_ds_check_unrounded(cell, error))
        return false;
    if (*cell && !has_more_ds(cell))
        return error_set(error, "\"%.40s\" is not a DS record; leave the cell empty for none", cell);
    while (has_more_ds(cell)) {
        uint32_t ttl = 0;
        if (!take_ds_prefix(&cell, delegation->name, &ttl, error) ||
            !take_ds_data(&cell, &entry->space, error))
            return false;
        if (ttl < entry->record_ttl)
            entry->record_ttl = ttl;
        if (rrset_contains(delegation->ds, (struct rdata){(uint8_t *)entry->space.data, entry->space.size}))
            continue;
        if (!check_room(delegation->ds.count, "DS records", error))
            return false;
        entry->ds[delegation->ds.count] = rdata_copy(entry->arena, entry->space.data, entry->space.size);
        delegation->ds = rrset_from(entry->ds, delegation->ds.count + 1);
    }
    return true;
}

/* RDAP spells a status as several words, and has "active" for "ok" (RFC 8056 §2). */
static const char *take_status(const char **cell, struct buffer *space)
{
    const char *rest = *cell;
    buffer_truncate(space, 0);
    for (int i = 0; i < STATUS_WORDS_MAX; i++) {
        struct csv_word word = csv_word_take(&rest, VALUE_GAPS);
        buffer_printf(space, "%s%.*s", i ? " " : "", word.size, word.start);
        if (field_epp_status(space->data)) {
            *cell = rest;
            return space->data;
        }
    }
    const char *word = csv_word_text(csv_word_take(cell, VALUE_GAPS), space);
    return strcasecmp(word, "active") == 0 ? "ok" : word;
}

static bool add_status(struct csv_entry *entry, const char *text, struct error *error)
{
    /* Otherwise a misspelt RDAP status would be read as several statuses of the registry's own. */
    static const char *const fragments[] = {"client", "server", "prohibited", "period", "-", NULL};
    if (is_among(text, fragments))
        return error_set(error, "\"%s\" is not a whole status; check the words around it", text);
    const char *standard = field_epp_status(text);
    size_t *count = &entry->row.status_count;
    for (size_t i = 0; i < *count; i++)
        if (strcmp(entry->statuses[i], standard ? standard : text) == 0)
            return true;
    const char *status = field_status(text, entry->arena, error);
    if (!status || !check_room(*count, "statuses", error))
        return false;
    entry->statuses[(*count)++] = status;
    return true;
}

static bool add_statuses(struct csv_entry *entry, const char *cell, struct error *error)
{
    entry->row.has_statuses = true;
    for (const char *text = NULL; *(text = take_status(&cell, &entry->space));)
        if (!add_status(entry, text, error))
            return false;
    return true;
}

static bool conflict(const struct csv_entry *entry, const char *cell, struct error *error)
{
    return error_set(error, "\"%.300s\" conflicts with the value that %s has before, from line %zu on", cell,
                     name_text(entry->row.delegation.name).text, entry->row.line);
}

static bool set_ds_ttl(struct csv_entry *entry, const char *cell, struct error *error)
{
    uint32_t ttl = 0;
    if (!zone_record_ttl(csv_without_zero_fraction(cell, &entry->space), &ttl, error))
        return false;
    if (entry->row.has_ds_ttl && entry->row.ds_ttl != ttl)
        return conflict(entry, cell, error);
    entry->row.has_ds_ttl = true;
    entry->row.ds_ttl = ttl;
    return true;
}

static bool set_automation(struct csv_entry *entry, const char *cell, struct error *error)
{
    static const char *const yes[] = {"y", "t", "enabled", "wahr", "vrai", "verdadero", "ja", "oui", NULL};
    static const char *const no[] = {"n", "f", "disabled", "falsch", "faux", "falso", "nein", "non", NULL};
    bool on = is_among(cell, yes);
    if (!on && !is_among(cell, no) && !parse_switch(csv_without_zero_fraction(cell, &entry->space), &on))
        return error_set(error, "\"%.40s\" is neither yes nor no", cell);
    enum import_switch value = on ? IMPORT_ON : IMPORT_OFF;
    if (entry->row.automation != IMPORT_KEEP && entry->row.automation != value)
        return conflict(entry, cell, error);
    entry->row.automation = value;
    return true;
}

static bool set_text(struct csv_entry *entry, const char **place, field_reader *reader, const char *cell,
                     struct error *error)
{
    if (*place)
        return strcmp(*place, cell) == 0 || conflict(entry, cell, error);
    *place = reader(cell, entry->arena, error);
    return *place != NULL;
}

bool csv_entry_add(struct csv_entry *entry, enum csv_field field, const char *cell, struct error *error)
{
    switch (field) {
    case CSV_HOSTS:
        return add_hosts(entry, cell, error);
    case CSV_DS:
        return add_ds(entry, cell, error);
    case CSV_STATUSES:
        return add_statuses(entry, cell, error);
    case CSV_DS_TTL:
        return !*cell || set_ds_ttl(entry, cell, error);
    case CSV_AUTOMATION:
        return !*cell || set_automation(entry, cell, error);
    case CSV_REGISTRAR:
        return !*cell || set_text(entry, &entry->row.registrar, field_registrar, cell, error);
    case CSV_TECH:
        return !*cell || set_text(entry, &entry->row.tech, field_mail, cell, error);
    case CSV_REGISTRANT:
        return !*cell || set_text(entry, &entry->row.registrant, field_mail, cell, error);
    default:
        return true;
    }
}

static void attach_glue(const struct csv_entry *entry, struct name_server *host)
{
    struct address glue[LIMIT_CSV_VALUES];
    for (size_t i = 0; i < entry->glue_count; i++)
        if (entry->glue[i].host == host->name)
            glue[host->glue_count++] = entry->glue[i].address;
    qsort(glue, host->glue_count, sizeof(*glue), sort_addresses);
    host->glue = arena_copy(entry->arena, glue, host->glue_count * sizeof(*glue));
}

struct import_row csv_entry_finish(struct csv_entry *entry)
{
    struct import_row row = entry->row;
    struct delegation *delegation = &row.delegation;
    qsort(entry->hosts, delegation->host_count, sizeof(*entry->hosts), name_server_order);
    qsort(entry->statuses, row.status_count, sizeof(*entry->statuses), sort_texts);
    for (size_t i = 0; i < delegation->host_count; i++)
        attach_glue(entry, &entry->hosts[i]);
    delegation->hosts =
        arena_copy(entry->arena, entry->hosts, delegation->host_count * sizeof(*entry->hosts));
    delegation->ds.records = arena_copy(entry->arena, entry->ds, delegation->ds.count * sizeof(*entry->ds));
    row.statuses = arena_copy(entry->arena, entry->statuses, row.status_count * sizeof(*entry->statuses));
    row.has_glue = entry->glue_count > 0;
    if (!row.has_ds_ttl && entry->record_ttl != ZONE_NO_TTL) {
        row.has_ds_ttl = true;
        row.ds_ttl = entry->record_ttl;
    }
    return row;
}
