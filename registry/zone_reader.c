#include "registry/zone_reader.h"

#include "base/limits.h"
#include "base/log.h"
#include "dns/wire.h"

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
    const struct zone_consumer *consumer;
    struct optional_name apex;
    bool apex_given;
    uint32_t default_ttl, last_ttl, serial;
    size_t soa_count, include_count;
    struct buffer octets;
};

struct zone_source {
    struct reader *reader;
    const char *path;
    struct zone_lexer lexer;
    struct scope scope;
};

static bool read_file(struct zone_source *source, struct error *error);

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

static const uint8_t *origin_of(const struct zone_source *source)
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

static bool take_name(struct zone_source *source, struct zone_words *words, uint8_t *name,
                      struct error *error)
{
    const char *text = zone_word_unquote(zone_words_take(words));
    if (parse_name(text, origin_of(source), name, error))
        return true;
    if (origin_of(source))
        return false;
    look_ahead_for_apex(source->reader);
    return parse_name(text, origin_of(source), name, error);
}

static bool take_name_into(struct zone_source *source, struct zone_words *words, struct optional_name *place,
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

bool zone_reader_name(struct zone_record *record, uint8_t name[NAME_SIZE_MAX], struct error *error)
{
    struct zone_words *words = record->words;
    bool host = record->head.type == DNS_TYPE_NS;
    if (zone_record_is_generic(words))
        return zone_record_generic_name(words, host ? "NS" : record->head.type_text,
                                        &record->source->reader->octets, name, error);
    if (host && (words->count > 1 || strchr(words->next, ',')))
        return error_set(error, "an NS record names one host, and this one has \"%.300s\"",
                         zone_words_take_rest(words));
    if (words->count > 1 || strchr(words->next, ','))
        return error_set(error, "a %s record holds one name, and this one has \"%.300s\"",
                         record->head.type_text, zone_words_take_rest(words));
    return take_name(record->source, words, name, error);
}

/* The record's own, or else that of $TTL (RFC 2308 §4), or else the last one stated (RFC 1035 §5.1). */
static uint32_t settle_ttl(struct reader *reader, uint32_t stated)
{
    if (stated != ZONE_NO_TTL)
        reader->last_ttl = stated;
    return stated == ZONE_NO_TTL && reader->default_ttl != ZONE_NO_TTL ? reader->default_ttl
                                                                       : reader->last_ttl;
}

static bool read_record(struct zone_source *source, struct zone_entry *entry, struct error *error)
{
    struct zone_words *words = &entry->words;
    if (*words->next == '#')
        return error_set(error, "a comment in a zone file starts with \";\", not with \"#\"");
    if (!entry->indented && !take_name_into(source, words, &source->scope.owner, error))
        return false;
    if (!source->scope.owner.known)
        return error_set(error, "the first record starts with a blank, so it has no owner");
    struct reader *reader = source->reader;
    struct zone_record record = {.source = source, .owner = source->scope.owner.name, .words = words};
    if (!zone_record_head(words, &record.head, error))
        return false;
    record.head.ttl = settle_ttl(reader, record.head.ttl);
    if (record.head.type == DNS_TYPE_SOA && !read_soa(reader, record.owner, words, error))
        return false;
    return reader->consumer->take(reader->consumer->context, &record, error);
}

/* $GENERATE RANGE OWNER [TTL] [CLASS] TYPE DATA */
static bool read_generate(const struct reader *reader, struct zone_words *words, struct error *error)
{
    struct zone_record_head head;
    zone_words_take(words);
    zone_words_take(words);
    if (!zone_record_head(words, &head, error))
        return false;
    return !reader->consumer->needs(&head) ||
           error_set(error, "$GENERATE of %s records is not supported; expand it with named-compilezone",
                     head.type_text);
}

static bool read_directive(struct zone_source *source, struct zone_words *words, struct error *error)
{
    const char *directive = zone_words_take(words);
    if (strcasecmp(directive, "$GENERATE") == 0)
        return read_generate(source->reader, words, error);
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

static bool open_include(struct zone_source *source, struct zone_words *words, struct zone_source *included,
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

static bool read_include(struct zone_source *source, struct zone_entry *entry, struct error *error)
{
    struct zone_source included = {.reader = source->reader, .scope = source->scope};
    struct buffer path = {0};
    bool ok = open_include(source, &entry->words, &included, &path, error)
                  ? read_file(&included, error)
                  : zone_lexer_blame(&source->lexer, entry->line, error);
    zone_lexer_close(&included.lexer);
    buffer_free(&path);
    return ok;
}

static bool read_entry(struct zone_source *source, struct zone_entry *entry, struct error *error)
{
    bool directive = *entry->words.next == '$';
    if (directive && strcasecmp(entry->words.next, "$INCLUDE") == 0)
        return read_include(source, entry, error);
    bool ok = directive ? read_directive(source, &entry->words, error) : read_record(source, entry, error);
    return ok || zone_lexer_blame(&source->lexer, entry->line, error);
}

static bool read_file(struct zone_source *source, struct error *error)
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

static bool finish(struct zone_source *top, struct zone_summary *summary, struct error *error)
{
    struct reader *reader = top->reader;
    const char *file_name = text_file_name(top->lexer.file);
    if (!reader->apex.known && !top->scope.owner.known && !reader->include_count)
        return error_set(error, "%s: the file holds no records", file_name);
    if (!reader->apex.known)
        return error_set(error, "%s: there is no SOA record to name the zone; give --origin", file_name);
    memcpy(summary->apex, reader->apex.name, name_size(reader->apex.name));
    summary->has_soa = reader->soa_count > 0;
    summary->serial = reader->serial;
    return true;
}

bool zone_reader_run(struct text_file *file, const char *path, const uint8_t *origin,
                     const struct zone_consumer *consumer, struct zone_summary *summary, struct error *error)
{
    struct reader reader = {
        .path = path,
        .consumer = consumer,
        .apex_given = origin != NULL,
        .default_ttl = ZONE_NO_TTL,
        .last_ttl = ZONE_NO_TTL,
    };
    if (origin)
        remember(&reader.apex, origin);
    struct zone_source top = {.reader = &reader, .path = path, .lexer.file = file};
    bool ok = read_file(&top, error) && finish(&top, summary, error);
    buffer_free(&top.lexer.words);
    buffer_free(&reader.octets);
    return ok;
}
