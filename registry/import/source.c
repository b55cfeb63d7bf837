#include "registry/import/source.h"

#include "base/memory.h"
#include "registry/import/csv.h"
#include "registry/import/source_detect.h"
#include "registry/import/zone.h"

#include <stdlib.h>
#include <string.h>

struct source {
    struct text_file *file;
    const uint8_t *origin; /* NULL, or `origin_octets` */
    uint8_t origin_octets[NAME_SIZE_MAX];
    struct csv *csv;
    struct zone *zone;
    size_t next_delegation;
};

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
