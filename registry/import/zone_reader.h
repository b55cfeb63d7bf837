/* Walks a zone file of any kind: its directives, included files, owners, TTLs and SOA records. */
#pragma once

#include "registry/import/zone_record.h"

/* The file that a record stands in. */
struct zone_source;

struct zone_record {
    struct zone_source *source;
    const char *file_name;
    size_t line;
    const uint8_t *owner;
    struct zone_record_head head; /* with the TTL that applies */
    struct zone_words *words;     /* the data; none for an SOA record, which the reader has checked */
};

struct zone_consumer {
    /* The reader puts the file and line before an error. */
    bool (*take)(void *context, struct zone_record *record, struct error *error);
    /* Whether the data of a type matters, so that its $GENERATE cannot be skipped. */
    bool (*needs)(const struct zone_record_head *head);
    void *context;
};

struct zone_summary {
    uint8_t apex[NAME_SIZE_MAX];
    bool has_soa;
    uint32_t serial;
};

/* `file` was opened from `path` and is at its first line. A NULL `origin` stands for the SOA's owner. */
bool zone_reader_run(struct text_file *file, const char *path, const uint8_t *origin,
                     const struct zone_consumer *consumer, struct zone_summary *summary, struct error *error);

/* The data of a record that holds one name, in either form. */
bool zone_reader_name(struct zone_record *record, uint8_t name[NAME_SIZE_MAX], struct error *error);
