#include "registry/import/source.h"

#include "base/memory.h"
#include "dns/wire.h"
#include "registry/import/csv.h"
#include "registry/import/zone.h"
#include "registry/import/zone_record.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define GAPS " \t\f()\xC2\xA0"

enum {
    /* A title, such as "Domain NS list", can pass for a record. */
    RECORDS_FOR_ZONE = 3
};

struct source {
    struct text_file *file;
    const uint8_t *origin; /* NULL, or `origin_octets` */
    uint8_t origin_octets[NAME_SIZE_MAX];
    struct csv *csv;
    struct zone *zone;
    size_t next_delegation;
};

/* What a line would be in a zone file. */
enum line_kind {
    LINE_COMMENT,
    LINE_OTHER,
    LINE_RECORD,
    LINE_SOA_OR_DIRECTIVE,
};

struct detection {
    size_t records, other_lines;
    bool after_header, in_quotes;
};

static bool is_directive(const char *word)
{
    return strcasecmp(word, "$ORIGIN") == 0 || strcasecmp(word, "$TTL") == 0 ||
           strcasecmp(word, "$INCLUDE") == 0 || strcasecmp(word, "$GENERATE") == 0;
}

static enum line_kind classify_words(struct zone_words words, bool indented)
{
    struct zone_record_head head;
    struct error ignored;
    if (!words.count)
        return LINE_COMMENT;
    if (is_directive(words.next))
        return LINE_SOA_OR_DIRECTIVE;
    if (!indented && strpbrk(zone_words_take(&words), ",|\""))
        return LINE_OTHER;
    if (!zone_record_head(&words, &head, &ignored) || head.is_unknown)
        return LINE_OTHER;
    return head.type == DNS_TYPE_SOA && strchr(words.next, '.') ? LINE_SOA_OR_DIRECTIVE : LINE_RECORD;
}

static enum line_kind classify(const char *line)
{
    struct buffer words = {0};
    size_t count = 0;
    char *copy = memory_require(strndup(line, strcspn(line, ";")));
    const char *rest = copy;
    for (struct csv_word word; (word = csv_word_take(&rest, GAPS)).size; count++) {
        buffer_add(&words, word.start, (size_t)word.size);
        buffer_add_char(&words, '\0');
    }
    enum line_kind kind = classify_words((struct zone_words){words.data, count}, strspn(line, GAPS) > 0);
    free(copy);
    buffer_free(&words);
    return kind;
}

/*
 * A header can also be a comment (";domain;ns") or a record ("domain<tab>ns<tab>ds"). The first line after
 * it that is no comment then decides. SOURCE_DETECT leaves the question open.
 */
static enum source_format detect_by_line(struct detection *detection, const char *line, bool is_header)
{
    enum line_kind kind = classify(line);
    bool in_cell = detection->in_quotes;
    if (kind == LINE_SOA_OR_DIRECTIVE)
        return SOURCE_ZONE;
    is_header = is_header && !(kind == LINE_RECORD && strchr(line, '.'));
    detection->after_header |= is_header;
    for (const char *at = line; detection->after_header && (at = strchr(at, '"')); at++)
        detection->in_quotes = !detection->in_quotes;
    if (in_cell || kind == LINE_COMMENT || (is_header && kind == LINE_RECORD))
        return SOURCE_DETECT;
    if (detection->after_header)
        return kind == LINE_RECORD ? SOURCE_ZONE : SOURCE_CSV;
    detection->records += kind == LINE_RECORD;
    detection->other_lines += kind == LINE_OTHER;
    return detection->records == RECORDS_FOR_ZONE ? SOURCE_ZONE : SOURCE_DETECT;
}

/* Tells a zone file from CSV by its first lines, and rewinds it. `layout` is from csv_header_find. */
static enum source_format source_detect(struct text_file *file, struct csv_layout layout)
{
    struct detection detection = {0};
    enum source_format format = SOURCE_DETECT;
    struct error ignored;
    char *line = NULL;
    text_file_look_ahead(file);
    while (format == SOURCE_DETECT && text_file_read(file, &line, &ignored) == TEXT_LINE)
        format = detect_by_line(&detection, line, text_file_line(file) == layout.header_line);
    text_file_rewind(file);
    if (format != SOURCE_DETECT)
        return format;
    return !detection.records && (detection.after_header || detection.other_lines) ? SOURCE_CSV : SOURCE_ZONE;
}

static bool start_reading(struct source *source, const char *path, enum source_format format,
                          struct error *error)
{
    struct csv_layout layout = {0};
    if (format != SOURCE_ZONE)
        layout = csv_header_find(source->file);
    if (format == SOURCE_DETECT)
        format = source_detect(source->file, layout);
    if (format == SOURCE_CSV)
        source->csv = csv_open(source->file, layout, source->origin, error);
    else
        source->zone = zone_read_file(source->file, path, source->origin, error);
    return source->csv || source->zone;
}

struct source *source_open(const char *path, enum source_format format, const uint8_t *origin,
                           struct error *error)
{
    struct text_file *file = text_file_open(path, error);
    if (!file)
        return NULL;
    struct source *source = memory_new(sizeof(*source));
    source->file = file;
    if (origin)
        source->origin = memcpy(source->origin_octets, origin, name_size(origin));
    if (start_reading(source, path, format, error))
        return source;
    source_close(source);
    return NULL;
}

struct source *source_of_zone(struct zone *zone)
{
    if (!zone)
        return NULL;
    struct source *source = memory_new(sizeof(*source));
    source->zone = zone;
    return source;
}

void source_close(struct source *source)
{
    if (!source)
        return;
    csv_close(source->csv);
    zone_free(source->zone);
    text_file_close(source->file);
    free(source);
}

bool source_is_zone(const struct source *source)
{
    return source->zone != NULL;
}

const uint8_t *source_parent(const struct source *source)
{
    return source->zone ? zone_apex(source->zone) : source->origin;
}

const uint32_t *source_serial(const struct source *source)
{
    return source->zone ? zone_serial(source->zone) : NULL;
}

static enum source_read next_delegation(struct source *source, struct import_row *row, struct arena *arena)
{
    if (source->next_delegation == zone_count(source->zone))
        return SOURCE_END;
    size_t index = source->next_delegation++;
    *row = (struct import_row){
        .delegation = zone_delegation(source->zone, index, arena),
        .has_glue = true,
        .has_ds = true,
    };
    row->has_ds_ttl = zone_ds_ttl(source->zone, index, &row->ds_ttl);
    return SOURCE_ROW;
}

enum source_read source_next(struct source *source, struct import_row *row, struct arena *arena,
                             struct error *error)
{
    return source->csv ? csv_next(source->csv, row, arena, error) : next_delegation(source, row, arena);
}
