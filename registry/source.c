#include "registry/source.h"

#include "base/memory.h"
#include "registry/zone.h"

#include <stdlib.h>
#include <string.h>

struct source {
    struct text_file *file;
    struct zone *zone;
    size_t next_delegation;
};

struct source *source_open(const char *path, enum source_format format, const uint8_t *origin,
                           struct error *error)
{
    (void)format;
    struct text_file *file = text_file_open(path, error);
    if (!file)
        return NULL;
    struct source *source = memory_new(sizeof(*source));
    source->file = file;
    source->zone = zone_read_file(file, path, origin, error);
    if (source->zone)
        return source;
    source_close(source);
    return NULL;
}

void source_close(struct source *source)
{
    if (!source)
        return;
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
    return zone_apex(source->zone);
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
    (void)error;
    return next_delegation(source, row, arena);
}
