/*
 * A name is stored as its first label and its parent's id, and a list of hosts as its last host and the id
 * of the list before it. So a suffix, or a DNS operator's set of hosts, is stored once however often it
 * occurs.
 */
#include "registry/import/zone_table.h"

#include "base/buffer.h"
#include "base/error.h"
#include "base/limits.h"
#include "base/log.h"
#include "base/memory.h"
#include "base/sort.h"
#include "dns/wire.h"
#include "registry/import/zone_record.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    INTERN_TAIL_MAX = 64,
    WORD = sizeof(uint32_t),
    FIRST_ID = 1,
    FIRST_BUCKET_BITS = 8,
    NUMBER_MASK = (1 << 30) - 1, /* a name takes over four words, so ids run out first */
    ROOM_FOR_A_RECORD = 4096,    /* in words: two names of 127 new labels need less */
};

/* `head` is the id of another key, or 0, so keys form chains that share their ends. */
struct intern_key {
    uint32_t head;
    const uint8_t *tail;
    uint8_t tail_size;
};

struct intern_table {
    struct buffer entries;
    size_t value_size, count;
    uint32_t *buckets;
    unsigned bucket_bits;
    uint64_t multipliers[3 + INTERN_TAIL_MAX / sizeof(uint32_t)];
};

/* An id is an offset into `entries`, in words. At it are the value, this struct, and padding to a word. */
struct entry {
    uint32_t next_in_bucket;
    uint32_t head;
    uint8_t tail_size;
    uint8_t tail[];
};

static const uint8_t zeros[WORD];

/* A value consists of uint32_t members, and starts as zeros. */
static bool intern_init(struct intern_table *table, size_t value_size, struct error *error)
{
    *table = (struct intern_table){.value_size = value_size, .bucket_bits = FIRST_BUCKET_BITS};
    table->buckets = memory_new(sizeof(*table->buckets) << table->bucket_bits);
    buffer_add(&table->entries, zeros, WORD);
    return getentropy(table->multipliers, sizeof(table->multipliers)) == 0 ||
           error_set(error, "cannot get random numbers: %s", strerror(errno));
}

static void intern_free(struct intern_table *table)
{
    buffer_free(&table->entries);
    free(table->buckets);
}

static void *intern_value(const struct intern_table *table, uint32_t id)
{
    return table->entries.data + (size_t)id * WORD;
}

static struct entry *entry_of(const struct intern_table *table, uint32_t id)
{
    return (void *)((char *)intern_value(table, id) + table->value_size);
}

static size_t entry_words(const struct intern_table *table, uint8_t tail_size)
{
    return (table->value_size + offsetof(struct entry, tail) + tail_size + WORD - 1) / WORD;
}

static struct intern_key intern_key(const struct intern_table *table, uint32_t id)
{
    const struct entry *entry = entry_of(table, id);
    return (struct intern_key){entry->head, entry->tail, entry->tail_size};
}

/* The ids in the order of adding: the first for 0, and 0 after the last. */
static uint32_t intern_next(const struct intern_table *table, uint32_t id)
{
    size_t next = id ? id + entry_words(table, entry_of(table, id)->tail_size) : FIRST_ID;
    return next * WORD < table->entries.size ? (uint32_t)next : 0;
}

/*
 * Registrants choose the names. Multiply-shift with secret multipliers is strongly universal, so whatever
 * they choose, two keys share a bucket only by chance.
 */
static uint32_t *bucket_of(const struct intern_table *table, struct intern_key key)
{
    uint32_t words[INTERN_TAIL_MAX / WORD] = {0};
    memcpy(words, key.tail, key.tail_size);
    const uint64_t *multiplier = table->multipliers;
    uint64_t sum = multiplier[0] + multiplier[1] * key.head + multiplier[2] * key.tail_size;
    for (size_t i = 0; i * WORD < key.tail_size; i++)
        sum += multiplier[3 + i] * words[i];
    return &table->buckets[sum >> (64 - table->bucket_bits)];
}

/* Where the bucket's chain refers to the key, or its end, which holds 0. */
static uint32_t *link_to(const struct intern_table *table, uint32_t *bucket, struct intern_key key)
{
    uint32_t *link = bucket;
    while (*link) {
        struct entry *entry = entry_of(table, *link);
        if (entry->head == key.head && entry->tail_size == key.tail_size &&
            memcmp(entry->tail, key.tail, key.tail_size) == 0)
            break;
        link = &entry->next_in_bucket;
    }
    return link;
}

/* 0 if the key is absent. */
static uint32_t intern_find(const struct intern_table *table, struct intern_key key)
{
    return *link_to(table, bucket_of(table, key), key);
}

static void put_first(struct intern_table *table, uint32_t *bucket, uint32_t id)
{
    entry_of(table, id)->next_in_bucket = *bucket;
    *bucket = id;
}

static void double_buckets(struct intern_table *table)
{
    free(table->buckets);
    table->buckets = memory_new(sizeof(*table->buckets) << ++table->bucket_bits);
    for (uint32_t id = intern_next(table, 0); id; id = intern_next(table, id))
        put_first(table, bucket_of(table, intern_key(table, id)), id);
}

static uint32_t append_entry(struct intern_table *table, struct intern_key key)
{
    uint32_t id = (uint32_t)(table->entries.size / WORD);
    for (size_t left = entry_words(table, key.tail_size); left > 0; left--)
        buffer_add(&table->entries, zeros, WORD);
    struct entry *entry = entry_of(table, id);
    entry->head = key.head;
    entry->tail_size = key.tail_size;
    memcpy(entry->tail, key.tail, key.tail_size);
    table->count++;
    return id;
}

/* A key that is found moves to the front, so that frequent keys are reached without cache misses. */
/* Finds or adds. Adding moves all keys and values. The caller stops before the ids run out. */
static uint32_t intern_add(struct intern_table *table, struct intern_key key)
{
    if (table->count >> table->bucket_bits)
        double_buckets(table);
    uint32_t *bucket = bucket_of(table, key);
    uint32_t *link = link_to(table, bucket, key);
    uint32_t id = *link;
    if (id)
        *link = entry_of(table, id)->next_in_bucket;
    else
        id = append_entry(table, key);
    put_first(table, bucket, id);
    return id;
}

struct node {
    uint32_t hosts;   /* an id in `host_lists`, or 0 */
    uint32_t records; /* the newest, in words from the start of `records`, or 0 */
    bool has_dname : 1, has_ds : 1;
    uint32_t number : 30; /* one more than the delegation's index; 0 for any other name */
};

/* A DS record, or with the type A an address of either family. */
struct record {
    uint32_t next, ttl;
    uint8_t type, size;
    uint8_t data[];
};

struct zone {
    uint8_t apex[NAME_SIZE_MAX];
    uint32_t apex_id;
    bool has_dname;
    bool has_serial;
    uint32_t serial;
    struct intern_table names, host_lists;
    struct buffer records;
    struct buffer delegations; /* ids of names; until finished, of all that have NS records */
};

static const uint8_t zeros[WORD];

struct zone *zone_table_new(struct error *error)
{
    struct zone *zone = memory_new(sizeof(*zone));
    buffer_add(&zone->records, zeros, WORD);
    if (intern_init(&zone->names, sizeof(struct node), error) && intern_init(&zone->host_lists, 0, error))
        return zone;
    zone_free(zone);
    return NULL;
}

void zone_free(struct zone *zone)
{
    if (!zone)
        return;
    intern_free(&zone->names);
    intern_free(&zone->host_lists);
    buffer_free(&zone->records);
    buffer_free(&zone->delegations);
    free(zone);
}

static struct node *node_of(const struct zone *zone, uint32_t id)
{
    return intern_value(&zone->names, id);
}

static uint32_t parent_of(const struct zone *zone, uint32_t id)
{
    return intern_key(&zone->names, id).head;
}

static uint32_t *delegation_ids(const struct zone *zone)
{
    return (void *)zone->delegations.data;
}

/* The root is an empty label without a parent. */
static uint32_t add_name(struct zone *zone, const uint8_t *name)
{
    uint32_t parent = *name ? add_name(zone, name_parent(name)) : 0;
    return intern_add(&zone->names, (struct intern_key){parent, name + 1, *name});
}

static uint32_t find_name(const struct zone *zone, const uint8_t *name)
{
    uint32_t parent = *name ? find_name(zone, name_parent(name)) : 0;
    return intern_find(&zone->names, (struct intern_key){parent, name + 1, *name});
}

static const uint8_t *wire_name(const struct zone *zone, uint32_t id, uint8_t name[NAME_SIZE_MAX])
{
    for (uint8_t *at = name; id; id = parent_of(zone, id)) {
        struct intern_key label = intern_key(&zone->names, id);
        *at++ = label.tail_size;
        at = mempcpy(at, label.tail, label.tail_size);
    }
    return name;
}

/* Whether 32-bit ids leave room for another record. */
static bool has_room(const struct zone *zone)
{
    const size_t most = UINT32_MAX - ROOM_FOR_A_RECORD;
    return zone->names.entries.size / WORD < most && zone->host_lists.entries.size / WORD < most &&
           zone->records.size / WORD < most;
}

static void add_host(struct zone *zone, const uint8_t *owner, const uint8_t *host)
{
    uint32_t owner_id = add_name(zone, owner);
    uint32_t host_id = add_name(zone, host);
    struct node *node = node_of(zone, owner_id);
    if (!node->hosts)
        buffer_add(&zone->delegations, &owner_id, sizeof(owner_id));
    struct intern_key longer = {node->hosts, (const uint8_t *)&host_id, sizeof(host_id)};
    node->hosts = intern_add(&zone->host_lists, longer);
}

static void add_record(struct zone *zone, const struct resource *given, uint8_t type)
{
    struct node *node = node_of(zone, add_name(zone, given->owner));
    const struct record record = {node->records, given->ttl, type, (uint8_t)given->data.size};
    node->has_ds |= type == DNS_TYPE_DS;
    node->records = (uint32_t)(zone->records.size / WORD);
    buffer_add(&zone->records, &record, offsetof(struct record, data));
    buffer_add(&zone->records, given->data.data, record.size);
    buffer_add(&zone->records, zeros, -zone->records.size % WORD);
}

bool zone_table_add(struct zone *zone, const struct resource *record, struct error *error)
{
    if (!has_room(zone))
        return error_set(error, "the zone is too large to be held in memory");
    if (record->type == DNS_TYPE_NS) {
        add_host(zone, record->owner, record->data.data);
    } else if (record->type == DNS_TYPE_DS) {
        add_record(zone, record, DNS_TYPE_DS);
    } else if (record->type == ZONE_TYPE_DNAME) {
        node_of(zone, add_name(zone, record->owner))->has_dname = true;
        zone->has_dname = true;
    } else if ((record->type == DNS_TYPE_A || record->type == DNS_TYPE_AAAA) &&
               address_from_octets(record->data.data, record->data.size, &(struct address){0})) {
        add_record(zone, record, DNS_TYPE_A);
    }
    return true;
}

/* The first of that type from `place` on, or NULL. */
static const struct record *seek_record(const struct zone *zone, uint32_t place, uint8_t type)
{
    while (place) {
        const struct record *record = (const void *)(zone->records.data + (size_t)place * WORD);
        if (record->type == type)
            return record;
        place = record->next;
    }
    return NULL;
}

static const struct record *first_record(const struct zone *zone, uint32_t id, uint8_t type)
{
    return seek_record(zone, node_of(zone, id)->records, type);
}

static const struct record *next_record(const struct zone *zone, const struct record *record)
{
    return seek_record(zone, record->next, record->type);
}

static size_t count_records(const struct zone *zone, const struct record *first)
{
    size_t count = 0;
    for (const struct record *record = first; record; record = next_record(zone, record))
        count++;
    return count;
}

struct warnings {
    const char *file_name, *fault;
    size_t count;
};

static void warn(struct warnings *warnings, const struct zone *zone, uint32_t id)
{
    uint8_t name[NAME_SIZE_MAX];
    if (warnings->count++ < LIMIT_ZONE_WARNINGS)
        log_warning("%s: ignored %s: %s", warnings->file_name, name_text(wire_name(zone, id, name)).text,
                    warnings->fault);
}

static void warn_of_rest(const struct warnings *warnings)
{
    if (warnings->count > LIMIT_ZONE_WARNINGS)
        log_warning("%s: ignored %zu more names: %s", warnings->file_name,
                    warnings->count - LIMIT_ZONE_WARNINGS, warnings->fault);
}

enum position {
    POSITION_DELEGATION,
    POSITION_BELOW_DELEGATION,
    POSITION_BELOW_DNAME,
    POSITION_OUTSIDE,
};

/* The highest cut or DNAME above the name decides. A DNAME at a cut is the child's (RFC 6672 §2.3). */
static enum position position_of(const struct zone *zone, uint32_t id)
{
    enum position position = POSITION_DELEGATION;
    for (id = parent_of(zone, id); id; id = parent_of(zone, id)) {
        const struct node *node = node_of(zone, id);
        if (node->has_dname)
            position = POSITION_BELOW_DNAME;
        if (id == zone->apex_id)
            return position;
        if (node->hosts)
            position = POSITION_BELOW_DELEGATION;
    }
    return POSITION_OUTSIDE;
}

static void number_delegations(struct zone *zone, const char *file_name)
{
    struct warnings outside = {file_name, "NS records outside the zone", 0};
    struct warnings occluded = {file_name, "NS records below a DNAME", 0};
    uint32_t *ids = delegation_ids(zone);
    uint32_t kept = 0;
    for (size_t i = 0; i < zone_count(zone); i++) {
        if (ids[i] == zone->apex_id)
            continue;
        enum position position = position_of(zone, ids[i]);
        if (position == POSITION_OUTSIDE || position == POSITION_BELOW_DNAME)
            warn(position == POSITION_OUTSIDE ? &outside : &occluded, zone, ids[i]);
        if (position == POSITION_DELEGATION) {
            node_of(zone, ids[i])->number = (kept + 1) & NUMBER_MASK;
            ids[kept++] = ids[i];
        }
    }
    buffer_truncate(&zone->delegations, kept * sizeof(*ids));
    warn_of_rest(&outside);
    warn_of_rest(&occluded);
}

static void warn_of_stray_ds(const struct zone *zone, const char *file_name)
{
    struct warnings stray = {file_name, "DS records without NS records", 0};
    for (uint32_t id = intern_next(&zone->names, 0); id; id = intern_next(&zone->names, id))
        if (!node_of(zone, id)->hosts && node_of(zone, id)->has_ds)
            warn(&stray, zone, id);
    warn_of_rest(&stray);
}

void zone_table_finish(struct zone *zone, const uint8_t *apex, const uint32_t *serial, const char *file_name)
{
    zone->has_serial = serial != NULL;
    zone->serial = serial ? *serial : 0;
    memcpy(zone->apex, apex, name_size(apex));
    zone->apex_id = find_name(zone, apex);
    number_delegations(zone, file_name);
    warn_of_stray_ds(zone, file_name);
}

bool zone_table_is_cut(const struct zone *zone, const uint8_t *name)
{
    uint32_t id = find_name(zone, name);
    return id && (node_of(zone, id)->number ||
                  (position_of(zone, id) == POSITION_DELEGATION && node_of(zone, id)->has_ds));
}

const uint8_t *zone_apex(const struct zone *zone)
{
    return zone->apex;
}

const uint32_t *zone_serial(const struct zone *zone)
{
    return zone->has_serial ? &zone->serial : NULL;
}

size_t zone_count(const struct zone *zone)
{
    return zone->delegations.size / sizeof(uint32_t);
}

bool zone_find(const struct zone *zone, const uint8_t *name, size_t *index)
{
    uint32_t id = find_name(zone, name);
    if (!id || !node_of(zone, id)->number)
        return false;
    *index = node_of(zone, id)->number - 1;
    return true;
}

static const uint8_t *copy_name(const struct zone *zone, uint32_t id, struct arena *arena)
{
    uint8_t name[NAME_SIZE_MAX];
    return name_copy(arena, wire_name(zone, id, name));
}

static void collect_glue(const struct zone *zone, struct name_server *host, struct arena *arena)
{
    uint32_t id = find_name(zone, host->name);
    bool occluded = zone->has_dname && position_of(zone, id) == POSITION_BELOW_DNAME;
    const struct record *record = occluded ? NULL : first_record(zone, id, DNS_TYPE_A);
    size_t count = count_records(zone, record);
    struct address *glue = ARENA_ARRAY(arena, struct address, count);
    for (size_t i = 0; record; record = next_record(zone, record))
        address_from_octets(record->data, record->size, &glue[i++]);
    host->glue = glue;
    host->glue_count = sort_unique(glue, count, sizeof(*glue), sort_addresses);
}

static void collect_hosts(const struct zone *zone, uint32_t list, struct delegation *delegation,
                          struct arena *arena)
{
    size_t count = 0;
    for (uint32_t rest = list; rest; rest = intern_key(&zone->host_lists, rest).head)
        count++;
    struct name_server *hosts = ARENA_ARRAY(arena, struct name_server, count);
    for (size_t i = 0; i < count; i++) {
        struct intern_key last = intern_key(&zone->host_lists, list);
        uint32_t host_id = 0;
        memcpy(&host_id, last.tail, sizeof(host_id));
        hosts[i].name = copy_name(zone, host_id, arena);
        list = last.head;
    }
    delegation->hosts = hosts;
    delegation->host_count = sort_unique(hosts, count, sizeof(*hosts), name_server_order);
    for (size_t i = 0; i < delegation->host_count; i++)
        collect_glue(zone, &hosts[i], arena);
}

static struct rrset collect_ds(const struct zone *zone, uint32_t id, struct arena *arena)
{
    const struct record *record = first_record(zone, id, DNS_TYPE_DS);
    size_t count = count_records(zone, record);
    struct rdata *records = ARENA_ARRAY(arena, struct rdata, count);
    for (size_t i = 0; record; record = next_record(zone, record))
        records[i++] = (struct rdata){record->data, record->size};
    return rrset_from(records, count);
}

struct delegation zone_delegation(const struct zone *zone, size_t index, struct arena *arena)
{
    uint32_t id = delegation_ids(zone)[index];
    struct delegation delegation = {.name = copy_name(zone, id, arena), .ds = collect_ds(zone, id, arena)};
    collect_hosts(zone, node_of(zone, id)->hosts, &delegation, arena);
    return delegation;
}

bool zone_ds_ttl(const struct zone *zone, size_t index, uint32_t *ttl)
{
    uint32_t lowest = ZONE_NO_TTL;
    const struct record *record = first_record(zone, delegation_ids(zone)[index], DNS_TYPE_DS);
    for (; record; record = next_record(zone, record))
        lowest = record->ttl < lowest ? record->ttl : lowest;
    if (lowest == ZONE_NO_TTL)
        return false;
    *ttl = lowest;
    return true;
}
