#include "registry/import/zone_reader.h"

#include "base/limits.h"
#include "base/log.h"
#include "dns/wire.h"
#include "registry/import/zone_generate.h"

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
    bool apex_given, has_records, warned_of_string;
    uint32_t default_ttl, last_ttl, serial;
    size_t soa_count, include_count;
    size_t generated_records, generated_bytes;
    struct buffer octets, generated_text, generated_words;
};

struct zone_source {
    struct reader *reader;
    const char *path;
    struct zone_lexer lexer;
    struct scope scope;
    size_t dotless_origin_line; /* of a $ORIGIN without a final dot, until the next entry is read */
};

static bool read_file(struct zone_source *source, struct error *error);

static void set_name(struct optional_name *place, const uint8_t *name)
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

/* Errors are ignored here, since the main pass reports them. */
static void look_ahead_for_apex(struct reader *reader)
{
    struct error ignored;
    struct zone_lexer lexer;
    if (!can_be_read_twice(reader->path) || !zone_lexer_open(&lexer, reader->path, &ignored))
        return;
    struct optional_name owner = {0};
    bool after_origin = false;
    struct zone_entry entry;
    while (!reader->apex.known && zone_lexer_read(&lexer, &entry, &ignored) == TEXT_LINE) {
        const char *text = entry.indented ? NULL : zone_words_take(&entry.words);
        struct zone_record_head head;
        bool is_soa = zone_record_head(&entry.words, &head, &ignored) && head.type == DNS_TYPE_SOA;
        if (text) {
            after_origin |= strcasecmp(text, "$ORIGIN") == 0;
            bool may_lack_dot = is_soa && !after_origin && strcmp(text, "@") != 0;
            owner.known = name_parse(text, may_lack_dot ? NAME_ROOT : NULL, owner.name, &ignored);
        }
        if (is_soa)
            reader->apex = owner;
    }
    zone_lexer_close(&lexer);
}

static bool find_apex(struct zone_source *source)
{
    struct reader *reader = source->reader;
    if (!reader->apex.known)
        look_ahead_for_apex(reader);
    if (!reader->apex.known && source->lexer.heading.windows)
        set_name(&reader->apex, source->lexer.heading.zone);
    return reader->apex.known;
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

/* Rewrites \OOO as \DDD, in place. */
static void make_escapes_decimal(char *text)
{
    for (char *at = text; (at = strchr(at, '\\')) && at[1]; at += 2) {
        if (strspn(at + 1, "01234567") < 3)
            continue;
        const int value = (at[1] - '0') * 64 + (at[2] - '0') * 8 + (at[3] - '0');
        at[1] = (char)('0' + value / 100);
        at[2] = (char)('0' + value / 10 % 10);
        at[3] = (char)('0' + value % 10);
    }
}

static bool take_name(struct zone_source *source, struct zone_words *words, uint8_t *name,
                      struct error *error)
{
    char *text = zone_word_unquote(zone_words_take(words));
    if (source->lexer.heading.windows)
        make_escapes_decimal(text);
    if (parse_name(text, origin_of(source), name, error))
        return true;
    return !origin_of(source) && find_apex(source) && parse_name(text, origin_of(source), name, error);
}

static bool take_name_into(struct zone_source *source, struct zone_words *words, struct optional_name *place,
                           struct error *error)
{
    uint8_t name[NAME_SIZE_MAX];
    if (!take_name(source, words, name, error))
        return false;
    set_name(place, name);
    return true;
}

/* Cloudflare omits the apex's final dot. That is assumed only where no relative name can be meant. */
static bool is_dotless_apex(const struct zone_source *source, const char *text, uint8_t *name)
{
    const struct optional_name *apex = &source->reader->apex;
    const struct optional_name *origin = &source->scope.origin;
    if (strpbrk(text, "@\"") || !name_parse(text, NAME_ROOT, name, &(struct error){0}))
        return false;
    if (apex->known)
        return name_equal(name, apex->name);
    return !origin->known || (source->lexer.heading.cloudflare && name_equal(name, origin->name));
}

static bool take_owner(struct zone_source *source, struct zone_words *words, uint16_t type,
                       struct error *error)
{
    uint8_t name[NAME_SIZE_MAX];
    if (type != DNS_TYPE_SOA || !is_dotless_apex(source, words->next, name))
        return take_name_into(source, words, &source->scope.owner, error);
    set_name(&source->scope.owner, name);
    return true;
}

/* Windows writes no $TTL, and means the SOA's last field wherever it leaves a TTL out. */
static bool read_windows_ttl(struct reader *reader, struct zone_words *timers, struct error *error)
{
    while (timers->count > 1)
        zone_words_take(timers);
    return !timers->count || reader->default_ttl != ZONE_NO_TTL ||
           zone_record_ttl(zone_words_take(timers), &reader->default_ttl, error);
}

static bool read_soa(struct zone_source *source, const uint8_t *owner, struct zone_words *words,
                     struct error *error)
{
    struct reader *reader = source->reader;
    uint32_t serial = 0;
    if (!zone_record_serial(words, &reader->octets, &serial, error) ||
        (source->lexer.heading.windows && !read_windows_ttl(reader, words, error)))
        return false;
    if (reader->apex.known && !name_equal(owner, reader->apex.name))
        return error_set(error, "this SOA record is for %s but %s %s", name_text(owner).text,
                         reader->apex_given ? "--origin is" : "another is for",
                         name_text(reader->apex.name).text);
    if (reader->soa_count++ && serial != reader->serial)
        return error_set(error,
                         "the SOA serial is %u here and %u before, so the file mixes versions of the zone",
                         serial, reader->serial);
    set_name(&reader->apex, owner);
    reader->serial = serial;
    return true;
}

/* An unescaped comma more likely separates two names than belongs to one. */
static bool has_bare_comma(const char *word)
{
    while ((word = strpbrk(word, ",\\")) && *word != ',' && word[1])
        word += 2;
    return word && *word == ',';
}

bool zone_reader_name(struct zone_record *record, uint8_t name[NAME_SIZE_MAX], struct error *error)
{
    struct zone_words *words = record->words;
    bool host = record->head.type == DNS_TYPE_NS;
    if (zone_record_is_generic(words))
        return zone_record_generic_name(words, host ? "NS" : record->head.type_text,
                                        &record->source->reader->octets, name, error);
    if (words->count == 1 && !has_bare_comma(words->next))
        return take_name(record->source, words, name, error);
    const char *hint = words->count == 1 ? " (a comma in a name is written \\,)" : "";
    if (host)
        return error_set(error, "an NS record names one host, and this one has \"%.300s\"%s",
                         zone_words_take_rest(words), hint);
    return error_set(error, "a %s record holds one name, and this one has \"%.300s\"%s",
                     record->head.type_text, zone_words_take_rest(words), hint);
}

/* The record's own, or else that of $TTL (RFC 2308 §4), or else the last one stated (RFC 1035 §5.1). */
static uint32_t effective_ttl(struct reader *reader, uint32_t stated)
{
    if (stated != ZONE_NO_TTL)
        reader->last_ttl = stated;
    return stated == ZONE_NO_TTL && reader->default_ttl != ZONE_NO_TTL ? reader->default_ttl
                                                                       : reader->last_ttl;
}

/* The record has its line, owner, head and words. */
static bool deliver(struct zone_source *source, struct zone_record *record, struct error *error)
{
    struct reader *reader = source->reader;
    record->source = source;
    record->file_name = text_file_name(source->lexer.file);
    reader->has_records = true;
    if (record->head.type == DNS_TYPE_SOA && !read_soa(source, record->owner, record->words, error))
        return false;
    return reader->consumer->take(reader->consumer->context, record, error);
}

static bool refuse_line_break(struct error *error)
{
    return error_set(error, "a quotation mark is not closed on its line");
}

static bool read_record(struct zone_source *source, struct zone_entry *entry, struct error *error)
{
    struct zone_words *words = &entry->words;
    struct zone_words owner = *words;
    struct zone_record record = {.line = entry->line, .owner = source->scope.owner.name, .words = words};
    if (*words->next == '#')
        return error_set(error, "a comment in a zone file starts with \";\", not with \"#\"");
    if (entry->has_line_break && strchr(owner.next, '\n'))
        return refuse_line_break(error);
    if (!entry->indented)
        zone_words_take(words);
    if (!zone_record_head(words, &record.head, error))
        return false;
    if (entry->has_line_break && record.head.type != ZONE_TYPE_UNUSED)
        return refuse_line_break(error);
    if (!entry->indented && !take_owner(source, &owner, record.head.type, error))
        return false;
    if (!source->scope.owner.known)
        return error_set(error, "the first record starts with a blank, so it has no owner");
    record.head.ttl = effective_ttl(source->reader, record.head.ttl);
    return deliver(source, &record, error);
}

/* The words last until the next call. */
static bool expand(struct reader *reader, const char *template, int64_t number, struct zone_words *words,
                   struct error *error)
{
    struct buffer *text = &reader->generated_text;
    buffer_truncate(text, 0);
    if (!zone_generate_expand(template, number, text, error))
        return false;
    reader->generated_bytes += text->size > strlen(template) ? text->size : strlen(template);
    if (reader->generated_bytes > LIMIT_GENERATE_BYTES)
        return error_set(error, "all $GENERATE lines together make at most %d MiB of text",
                         LIMIT_GENERATE_BYTES >> 20);
    return zone_words_split(buffer_text(text), &reader->generated_words, words, error) &&
           (words->count || error_set(error, "the record of this $GENERATE line has no data"));
}

/* $GENERATE RANGE OWNER [TTL] [CLASS] TYPE DATA. As in BIND, it leaves the last owner as it was. */
static bool read_generate(struct zone_source *source, struct zone_entry *entry, struct error *error)
{
    struct reader *reader = source->reader;
    struct zone_words *words = &entry->words;
    const char *range_text = zone_words_take(words);
    const char *owner = zone_words_take(words);
    uint8_t name[NAME_SIZE_MAX];
    struct zone_words made;
    struct zone_record record = {.line = entry->line, .owner = name, .words = &made};
    struct zone_range range;
    if (!zone_record_head(words, &record.head, error))
        return false;
    record.head.ttl = effective_ttl(reader, record.head.ttl);
    if (!reader->consumer->needs(&record.head))
        return true;
    if (!zone_generate_range(range_text, &range, error))
        return false;
    reader->generated_records += (size_t)((range.stop - range.start) / range.step + 1);
    if (reader->generated_records > LIMIT_GENERATE_RECORDS)
        return error_set(error, "all $GENERATE lines together make at most %d records",
                         LIMIT_GENERATE_RECORDS);
    const char *data = words->count == 1 ? zone_generate_unquote(words->next) : zone_words_take_rest(words);
    for (int64_t number = range.start; number <= range.stop; number += range.step)
        if (!expand(reader, owner, number, &made, error) || !take_name(source, &made, name, error) ||
            !expand(reader, data, number, &made, error) || !deliver(source, &record, error))
            return error_wrap(error, "$GENERATE at %lld", (long long)number);
    return true;
}

static bool read_origin(struct zone_source *source, struct zone_entry *entry, struct error *error)
{
    struct optional_name *origin = &source->scope.origin;
    const char *text = entry->words.next;
    uint8_t name[NAME_SIZE_MAX];
    if (origin->known || source->reader->soa_count || strpbrk(text, "@\"") ||
        name_parse(text, NULL, name, error))
        return take_name_into(source, &entry->words, origin, error);
    source->dotless_origin_line = entry->line;
    return (origin->known = name_parse(text, NAME_ROOT, origin->name, error));
}

/* Azure's portal writes the apex in $ORIGIN without its final dot, and then the SOA record for "@". */
static bool resolve_dotless_origin(struct zone_source *source, struct zone_entry next, struct error *error)
{
    const struct optional_name *apex = &source->reader->apex;
    uint8_t *origin = source->scope.origin.name;
    const size_t line = source->dotless_origin_line;
    struct zone_record_head head;
    source->dotless_origin_line = 0;
    if (strcmp(zone_words_take(&next.words), "@") == 0 && zone_record_head(&next.words, &head, error) &&
        head.type == DNS_TYPE_SOA && (!apex->known || name_equal(origin, apex->name)))
        return true;
    if (!find_apex(source))
        error_format(error,
                     "this $ORIGIN is relative and no origin is known; add its final dot or give --origin");
    else if (name_equal(origin, apex->name))
        error_format(error,
                     "this $ORIGIN lacks its final dot, so it would double the zone's name; add the dot");
    else if (!name_join(origin, apex->name, origin))
        error_format(error, "this $ORIGIN is longer than 255 octets");
    else
        return true;
    return zone_lexer_locate(&source->lexer, line, error);
}

static bool read_directive(struct zone_source *source, struct zone_entry *entry, struct error *error)
{
    struct zone_words *words = &entry->words;
    const char *directive = zone_words_take(words);
    if (entry->has_line_break)
        return refuse_line_break(error);
    if (strcasecmp(directive, "$GENERATE") == 0)
        return read_generate(source, entry, error);
    bool sets_origin = strcasecmp(directive, "$ORIGIN") == 0;
    if (!sets_origin && strcasecmp(directive, "$TTL") != 0)
        return error_set(error, "\"%.40s\" is not a known directive", directive);
    if (words->count != 1)
        return error_set(error, "%s takes one value, and has %zu", directive, words->count);
    return sets_origin ? read_origin(source, entry, error)
                       : zone_record_ttl(zone_words_take(words), &source->reader->default_ttl, error);
}

/* Beside the including file if it is there, and otherwise from the working directory. */
static bool locate(const char *including, const char *name, struct buffer *path)
{
    const char *slash = strrchr(including, '/');
    buffer_truncate(path, 0);
    if (slash && *name != '/') {
        buffer_printf(path, "%.*s/%s", (int)(slash - including), including, name);
        if (access(path->data, F_OK) == 0)
            return true;
        buffer_truncate(path, 0);
    }
    buffer_add_text(path, is_standard_input(name) ? "./-" : name);
    return access(buffer_text(path), F_OK) == 0;
}

/* BIND takes a backslash as it stands, so a file with that very name comes first. */
static bool locate_include(const char *including, char *name, struct buffer *path, struct error *error)
{
    if (locate(including, name, path) || !strchr(name, '\\'))
        return true;
    char *end = name;
    for (const char *at = name; *at;) {
        uint8_t octet = (uint8_t)*at++;
        if (octet == '\\' && (!zone_escape_read(&at, &octet) || !octet))
            return error_set(error, "the file name \"%.300s\" has a bad \\ escape", path->data);
        *end++ = (char)octet;
    }
    *end = '\0';
    locate(including, name, path);
    return true;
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
    if (!locate_include(source->path, zone_word_unquote(zone_words_take(words)), path, error))
        return false;
    included->path = buffer_text(path);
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
                  : zone_lexer_locate(&source->lexer, entry->line, error);
    zone_lexer_close(&included.lexer);
    buffer_free(&path);
    return ok;
}

static bool read_entry(struct zone_source *source, struct zone_entry *entry, struct error *error)
{
    bool directive = *entry->words.next == '$';
    if (source->dotless_origin_line && strcasecmp(entry->words.next, "$TTL") != 0 &&
        !resolve_dotless_origin(source, *entry, error))
        return false;
    if (entry->may_hide_ns && !source->reader->warned_of_string) {
        log_warning(
            "%s:%zu: a quoted string goes on over what looks like an NS record; check that it is closed",
            text_file_name(source->lexer.file), entry->line);
        source->reader->warned_of_string = true;
    }
    if (directive && !entry->has_line_break && strcasecmp(entry->words.next, "$INCLUDE") == 0)
        return read_include(source, entry, error);
    bool ok = directive ? read_directive(source, entry, error) : read_record(source, entry, error);
    return ok || zone_lexer_locate(&source->lexer, entry->line, error);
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
        /* A truncated host name or address can look like a whole one. */
        if (!text_file_line_ended(lexer->file))
            log_warning("%s:%zu: the last line has no line ending; check that the file is not cut short",
                        text_file_name(lexer->file), text_file_line(lexer->file));
    }
    if (result == TEXT_FAILED)
        return false;
    if (!lexer->heading.transfer || source->reader->soa_count - earlier_soa_count >= 2)
        return true;
    error_format(error,
                 "the transfer lacks its closing SOA record, so it is incomplete; fetch the zone again");
    return zone_lexer_locate(lexer, text_file_line(lexer->file), error);
}

static bool finish(struct zone_source *top, struct zone_summary *summary, struct error *error)
{
    struct reader *reader = top->reader;
    const char *file_name = text_file_name(top->lexer.file);
    if (!reader->apex.known && !reader->has_records && !reader->include_count)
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
        set_name(&reader.apex, origin);
    struct zone_source top = {.reader = &reader, .path = path, .lexer.file = file};
    bool ok = read_file(&top, error) && finish(&top, summary, error);
    buffer_free(&top.lexer.words);
    buffer_free(&reader.octets);
    buffer_free(&reader.generated_text);
    buffer_free(&reader.generated_words);
    return ok;
}
