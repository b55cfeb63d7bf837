#include "registry/zone.h"

#include "base/limits.h"
#include "base/log.h"
#include "dns/wire.h"
#include "registry/zone_lexer.h"
#include "registry/zone_record.h"
#include "registry/zone_table.h"

#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

struct optional_name {
    bool known;
    uint8_t name[NAME_SIZE_MAX];
};

/* What an included file inherits, and cannot change for the file that includes it (RFC 1035 §5.1). */
struct scope {
    struct optional_name origin, owner;
    unsigned depth;
};

struct reader {
    const char *path;
    struct zone *zone;
    struct optional_name apex;
    bool apex_given;
    uint32_t default_ttl, last_ttl, serial;
    size_t soa_count, include_count;
    struct buffer octets;
};

struct source {
    struct reader *reader;
    const char *path;
    struct zone_lexer lexer;
    struct scope scope;
};

static bool read_file(struct source *source, struct error *error);

static void remember(struct optional_name *place, const uint8_t *name)
{
    place->known = true;
    memcpy(place->name, name, name_size(name));
}

static bool is_standard_input(const char *path)
{
    return strcmp(path, "-") == 0;
}

static bool can_be_read_twice(const char *path)
{
    struct stat status;
    return !is_standard_input(path) && stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

/* Faults are passed over here, since the reading proper reports them. */
static void look_ahead_for_apex(struct reader *reader)
{
    struct error ignored;
    struct zone_lexer lexer;
    if (!can_be_read_twice(reader->path) || !zone_lexer_open(&lexer, reader->path, &ignored))
        return;
    struct optional_name owner = {0};
    struct zone_entry entry;
    while (!reader->apex.known && zone_lexer_read(&lexer, &entry, &ignored) == TEXT_LINE) {
        struct zone_record_head head;
        if (!entry.indented)
            owner.known = name_parse(zone_words_take(&entry.words), NULL, owner.name, &ignored);
        if (zone_record_head(&entry.words, &head, &ignored) && head.type == DNS_TYPE_SOA)
            reader->apex = owner;
    }
    zone_lexer_close(&lexer);
}

static const uint8_t *origin_of(const struct source *source)
{
    if (source->scope.origin.known)
        return source->scope.origin.name;
    return source->reader->apex.known ? source->reader->apex.name : NULL;
}

static bool parse_name(const char *text, const uint8_t *origin, uint8_t *name, struct error *error)
{
    if (strcmp(text, "@") != 0)
        return name_parse(text, origin, name, error);
    if (!origin)
        return error_set(error, "no origin is known for \"@\"; add a $ORIGIN line or give --origin");
    memcpy(name, origin, name_size(origin));
    return true;
}

static bool take_name(struct source *source, struct zone_words *words, uint8_t *name, struct error *error)
{
    const char *text = zone_word_unquote(zone_words_take(words));
    if (parse_name(text, origin_of(source), name, error))
        return true;
    if (origin_of(source))
        return false;
    look_ahead_for_apex(source->reader);
    return parse_name(text, origin_of(source), name, error);
}

static bool take_name_into(struct source *source, struct zone_words *words, struct optional_name *place,
                           struct error *error)
{
    uint8_t name[NAME_SIZE_MAX];
    if (!take_name(source, words, name, error))
        return false;
    remember(place, name);
    return true;
}

static bool read_soa(struct reader *reader, const uint8_t *owner, struct zone_words *words,
                     struct error *error)
{
    uint32_t serial = 0;
    if (!zone_record_serial(words, &reader->octets, &serial, error))
        return false;
    if (reader->apex.known && !name_equal(owner, reader->apex.name))
        return error_set(error, "this SOA record is for %s but %s %s", name_text(owner).text,
                         reader->apex_given ? "--origin is" : "another is for",
                         name_text(reader->apex.name).text);
    if (reader->soa_count++ && serial != reader->serial)
        return error_set(error,
                         "the SOA serial is %u here and %u before, so the file mixes versions of the zone",
                         serial, reader->serial);
    remember(&reader->apex, owner);
    reader->serial = serial;
    return true;
}

static bool take_host(struct source *source, struct zone_words *words, uint8_t *host, struct error *error)
{
    if (zone_record_is_generic(words))
        return zone_record_generic_host(words, &source->reader->octets, host, error);
    if (words->count > 1 || strchr(words->next, ','))
        return error_set(error, "an NS record names one host, and this one has \"%.300s\"",
                         zone_words_take_rest(words));
    return take_name(source, words, host, error);
}

static bool read_data(struct source *source, uint16_t type, uint32_t ttl, struct zone_words *words,
                      struct error *error)
{
    struct reader *reader = source->reader;
    struct buffer *octets = &reader->octets;
    const uint8_t *owner = source->scope.owner.name;
    uint8_t host[NAME_SIZE_MAX];
    struct address address;
    switch (type) {
    case DNS_TYPE_SOA:
        return read_soa(reader, owner, words, error);
    case DNS_TYPE_NS:
        if (!take_host(source, words, host, error))
            return false;
        zone_table_add_host(reader->zone, owner, host);
        return true;
    case DNS_TYPE_DS:
        if (!zone_record_ds(words, octets, error))
            return false;
        zone_table_add_ds(reader->zone, owner, (struct rdata){(uint8_t *)octets->data, octets->size}, ttl);
        return true;
    case DNS_TYPE_A:
    case DNS_TYPE_AAAA:
        if (!zone_record_address(words, type, octets, &address, error))
            return false;
        zone_table_add_address(reader->zone, owner, &address);
        return true;
    default:
        return true;
    }
}

/* The record's own, or else that of $TTL (RFC 2308 §4), or else the last one stated (RFC 1035 §5.1). */
static uint32_t settle_ttl(struct reader *reader, uint32_t stated)
{
    if (stated != ZONE_NO_TTL)
        reader->last_ttl = stated;
    return stated == ZONE_NO_TTL && reader->default_ttl != ZONE_NO_TTL ? reader->default_ttl
                                                                       : reader->last_ttl;
}

static bool read_record(struct source *source, struct zone_entry *entry, struct error *error)
{
    struct zone_words *words = &entry->words;
    if (*words->next == '#')
        return error_set(error, "a comment in a zone file starts with \";\", not with \"#\"");
    if (!entry->indented && !take_name_into(source, words, &source->scope.owner, error))
        return false;
    if (!source->scope.owner.known)
        return error_set(error, "the first record starts with a blank, so it has no owner");
    if (!zone_table_has_room(source->reader->zone))
        return error_set(error, "the zone is too large to be held in memory");
    struct zone_record_head head;
    return zone_record_head(words, &head, error) &&
           read_data(source, head.type, settle_ttl(source->reader, head.ttl), words, error);
}

/* $GENERATE RANGE OWNER [TTL] [CLASS] TYPE DATA */
static bool read_generate(struct zone_words *words, struct error *error)
{
    struct zone_record_head head;
    zone_words_take(words);
    zone_words_take(words);
    if (!zone_record_head(words, &head, error))
        return false;
    return head.type == ZONE_TYPE_UNUSED ||
           error_set(error, "$GENERATE of %s records is not supported; expand it with named-compilezone",
                     head.type_text);
}

static bool read_directive(struct source *source, struct zone_words *words, struct error *error)
{
    const char *directive = zone_words_take(words);
    if (strcasecmp(directive, "$GENERATE") == 0)
        return read_generate(words, error);
    bool sets_origin = strcasecmp(directive, "$ORIGIN") == 0;
    if (!sets_origin && strcasecmp(directive, "$TTL") != 0)
        return error_set(error, "\"%.40s\" is not a known directive", directive);
    if (words->count != 1)
        return error_set(error, "%s takes one value, and has %zu", directive, words->count);
    return sets_origin ? take_name_into(source, words, &source->scope.origin, error)
                       : zone_record_ttl(zone_words_take(words), &source->reader->default_ttl, error);
}

/* Beside the including file if it is there, and otherwise from the working directory. */
static const char *locate_include(const char *including, const char *name, struct buffer *path)
{
    const char *slash = strrchr(including, '/');
    if (slash && *name != '/') {
        buffer_printf(path, "%.*s/%s", (int)(slash - including), including, name);
        if (access(path->data, F_OK) == 0)
            return path->data;
    }
    return is_standard_input(name) ? "./-" : name;
}

static bool open_include(struct source *source, struct zone_words *words, struct source *included,
                         struct buffer *path, struct error *error)
{
    zone_words_take(words);
    if (words->count < 1 || words->count > 2)
        return error_set(error,
                         "$INCLUDE takes a file name, in quotes if it has blanks, and may take an origin");
    if (++included->scope.depth > LIMIT_INCLUDE_DEPTH)
        return error_set(error, "$INCLUDE is nested more than %d deep; does a file include itself?",
                         LIMIT_INCLUDE_DEPTH);
    if (++source->reader->include_count > LIMIT_INCLUDE_FILES)
        return error_set(error, "$INCLUDE is used more than %d times", LIMIT_INCLUDE_FILES);
    included->path = locate_include(source->path, zone_word_unquote(zone_words_take(words)), path);
    if (words->count && !take_name_into(source, words, &included->scope.origin, error))
        return false;
    return zone_lexer_open(&included->lexer, included->path, error);
}

static bool read_include(struct source *source, struct zone_entry *entry, struct error *error)
{
    struct source included = {.reader = source->reader, .scope = source->scope};
    struct buffer path = {0};
    bool ok = open_include(source, &entry->words, &included, &path, error)
                  ? read_file(&included, error)
                  : zone_lexer_blame(&source->lexer, entry->line, error);
    zone_lexer_close(&included.lexer);
    buffer_free(&path);
    return ok;
}

static bool read_entry(struct source *source, struct zone_entry *entry, struct error *error)
{
    bool directive = *entry->words.next == '$';
    if (directive && strcasecmp(entry->words.next, "$INCLUDE") == 0)
        return read_include(source, entry, error);
    bool ok = directive ? read_directive(source, &entry->words, error) : read_record(source, entry, error);
    return ok || zone_lexer_blame(&source->lexer, entry->line, error);
}

static bool read_file(struct source *source, struct error *error)
{
    struct zone_lexer *lexer = &source->lexer;
    size_t earlier_soa_count = source->reader->soa_count;
    struct zone_entry entry;
    enum text_read result;
    while ((result = zone_lexer_read(lexer, &entry, error)) == TEXT_LINE) {
        if (!read_entry(source, &entry, error))
            return false;
        /* What is left of a host's name or an address can pass for a whole one. */
        if (!text_file_line_ended(lexer->file))
            log_warning("%s:%zu: the last line has no line ending; check that the file is not cut short",
                        text_file_name(lexer->file), text_file_line(lexer->file));
    }
    if (result == TEXT_FAILED)
        return false;
    if (!lexer->transfer || source->reader->soa_count - earlier_soa_count >= 2)
        return true;
    error_format(error,
                 "the transfer lacks its closing SOA record, so it is incomplete; fetch the zone again");
    return zone_lexer_blame(lexer, text_file_line(lexer->file), error);
}

static bool finish(struct source *top, struct error *error)
{
    struct reader *reader = top->reader;
    const char *file_name = text_file_name(top->lexer.file);
    if (!reader->apex.known && !top->scope.owner.known && !reader->include_count)
        return error_set(error, "%s: the file holds no records", file_name);
    if (!reader->apex.known)
        return error_set(error, "%s: there is no SOA record to name the zone; give --origin", file_name);
    zone_table_finish(reader->zone, reader->apex.name, file_name);
    return reader->soa_count || zone_count(reader->zone) ||
           error_set(error, "%s: there is no SOA record, and no delegation below %s", file_name,
                     name_text(reader->apex.name).text);
}

struct zone *zone_read_file(struct text_file *file, const char *path, const uint8_t *origin,
                            struct error *error)
{
    struct reader reader = {
        .path = path,
        .zone = zone_table_new(error),
        .apex_given = origin != NULL,
        .default_ttl = ZONE_NO_TTL,
        .last_ttl = ZONE_NO_TTL,
    };
    if (origin)
        remember(&reader.apex, origin);
    struct source top = {.reader = &reader, .path = path, .lexer.file = file};
    bool ok = reader.zone && read_file(&top, error) && finish(&top, error);
    buffer_free(&top.lexer.words);
    buffer_free(&reader.octets);
    if (ok)
        return reader.zone;
    zone_free(reader.zone);
    return NULL;
}

struct zone *zone_read(const char *path, const uint8_t *origin, struct error *error)
{
    struct text_file *file = text_file_open(path, error);
    struct zone *zone = file ? zone_read_file(file, path, origin, error) : NULL;
    text_file_close(file);
    return zone;
}
