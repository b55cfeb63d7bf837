#include "sql/stored_delegation.h"

#include "base/memory.h"
#include "dns/ds.h"
#include "dns/wire.h"

#include <stdlib.h>
#include <string.h>

static size_t count_items(const char *list)
{
    size_t count = *list != '\0';
    while ((list = strchr(list, ','))) {
        list++;
        count++;
    }
    return count;
}

static bool read_name(const char *text, const uint8_t **name, struct arena *arena, struct error *error)
{
    uint8_t wire[NAME_SIZE_MAX];
    if (!name_parse(text, NULL, wire, error))
        return false;
    *name = name_copy(arena, wire);
    return true;
}

static bool read_ds(const char *list, struct rrset *ds, struct arena *arena, struct error *error)
{
    struct rdata *records = ARENA_ARRAY(arena, struct rdata, count_items(list));
    size_t count = 0;
    struct buffer wire = {0};
    char *copy = memory_copy_text(list);
    bool ok = true;
    for (char *rest = copy, *item = NULL; ok && (item = strtok_r(NULL, ",", &rest));)
        if ((ok = ds_parse(item, &wire, error)))
            records[count++] = rdata_copy(arena, wire.data, wire.size);
    free(copy);
    buffer_free(&wire);
    *ds = rrset_from(records, count);
    return ok;
}

/* Takes the entries at `*rest` that are the host's. Both lists are sorted, so they go in step. */
static bool read_glue(const char *host_text, char **rest, struct name_server *host, struct address **room,
                      struct error *error)
{
    host->glue = *room;
    while (*rest && stored_glue_address(*rest, host_text)) {
        const char *address = stored_glue_address(strsep(rest, ","), host_text);
        if (!address_parse(address, (*room)++))
            return error_set(error, "\"%s\" is not an address", address);
        host->glue_count++;
    }
    return true;
}

static bool read_hosts(const struct stored_delegation *stored, struct delegation *delegation,
                       struct arena *arena, struct error *error)
{
    struct name_server *hosts = ARENA_ARRAY(arena, struct name_server, count_items(stored->hosts));
    struct address *room = ARENA_ARRAY(arena, struct address, count_items(stored->glue));
    char *names = memory_copy_text(stored->hosts);
    char *glue = memory_copy_text(stored->glue);
    char *glue_left = *glue ? glue : NULL;
    bool ok = true;
    delegation->hosts = hosts;
    for (char *rest = names, *item = NULL; ok && (item = strtok_r(NULL, ",", &rest));) {
        struct name_server *host = &hosts[delegation->host_count++];
        ok = read_name(item, &host->name, arena, error) && read_glue(item, &glue_left, host, &room, error);
    }
    ok = ok && (!glue_left || error_set(error, "glue \"%s\" is for none of the name servers", glue_left));
    free(names);
    free(glue);
    return ok;
}

bool stored_delegation_read(const struct stored_delegation *stored, struct delegation *delegation,
                            struct arena *arena, struct error *error)
{
    *delegation = (struct delegation){0};
    return (read_name(stored->name, &delegation->name, arena, error) &&
            read_hosts(stored, delegation, arena, error) &&
            read_ds(stored->ds, &delegation->ds, arena, error)) ||
           error_wrap(error, "the stored delegation %s is damaged", stored->name);
}

bool stored_delegation_fetch(PGconn *connection, const char *name, struct delegation *delegation,
                             struct rrset *previous_ds, struct arena *arena, struct error *error)
{
    PGresult *row = database_query(connection,
                                   "SELECT array_to_string(hosts, ','), array_to_string(glue, ','), "
                                   "array_to_string(ds, ','), array_to_string(previous_ds, ',') "
                                   "FROM known_name($1) key JOIN delegation ON name = key",
                                   PARAMETERS(name), error);
    *previous_ds = (struct rrset){0};
    bool ok = row && (PQntuples(row) || error_set(error, "%s is not a known delegation", name));
    if (ok) {
        struct stored_delegation stored = {name, PQgetvalue(row, 0, 0), PQgetvalue(row, 0, 1),
                                           PQgetvalue(row, 0, 2)};
        ok = stored_delegation_read(&stored, delegation, arena, error) &&
             (PQgetisnull(row, 0, 3) || read_ds(PQgetvalue(row, 0, 3), previous_ds, arena, error));
    }
    PQclear(row);
    return ok;
}

const char *stored_ds_array(struct rrset ds, struct arena *arena)
{
    struct buffer array = {0};
    for (size_t i = 0; i < ds.count; i++)
        sql_array_add(&array, rdata_text(arena, DNS_TYPE_DS, ds.records[i]));
    const char *text = arena_copy_text(arena, sql_array_text(&array));
    buffer_free(&array);
    return text;
}

const char *stored_glue_address(const char *entry, const char *host)
{
    size_t size = strlen(host);
    return strncmp(entry, host, size) == 0 && entry[size] == ' ' ? entry + size + 1 : NULL;
}
