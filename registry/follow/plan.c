#include "registry/follow/plan.h"

#include "base/log.h"
#include "base/member.h"
#include "base/memory.h"
#include "dns/xfr/primary.h"
#include "registry/catalog/access.h"
#include "registry/catalog/property.h"

#include <stdlib.h>
#include <string.h>

enum {
    LINES_LOGGED = 20
};

struct plan_catalog {
    const char *name;
    const struct zone_settings *settings;
    struct name_list zones;
    bool may_set[PROPERTY_COUNT];
    json_t *defaults; /* for its members; in the plan's `named` */
};

static json_t *new_servers(const struct endpoints *endpoints, const char *key)
{
    json_t *servers = json_array();
    for (const struct endpoint *each = endpoints->items; each < endpoints->items + endpoints->count; each++)
        json_array_append_new(servers, json_pack("{ss si ss?}", "address", address_text(&each->address).text,
                                                 "port", each->port, "key", key));
    return servers;
}

static bool add_primaries(struct plan *plan, const struct zone_settings *zone, json_t *own,
                          struct error *error)
{
    json_t *primaries = new_servers(&zone->primaries, zone->key);
    member_set(own, "primaries", primaries);
    for (size_t i = 0; i < json_array_size(primaries); i++) {
        json_t *item = json_array_get(primaries, i);
        json_t *tlsa = json_array();
        char *rest = arena_copy_text(&plan->arena, zone->tlsa ? zone->tlsa : "");
        for (const char *record; (record = strtok_r(NULL, ",", &rest));)
            texts_add(tlsa, record + strspn(record, " \t"));
        member_set(item, "transport", json_string(zone->tlsa ? "tls" : "tcp"));
        member_set(item, "tlsa", tlsa);
        member_set(item, "tls_name", json_string(zone->tls_name));
        if (!primary_from_json(item, plan->keys, &(struct primary){0}, &plan->arena, error))
            return false;
    }
    if (zone->tls_name && !zone->tlsa)
        return error_set(error, "tls-name needs tlsa");
    return zone->primaries.count || error_set(error, "it needs primaries");
}

static bool add_access(json_t *own, const char *member, const char *prefixes, const char *key,
                       struct error *error)
{
    json_t *list = access_from_settings(prefixes, key, error);
    member_set(own, member, list);
    return list;
}

static bool add_serving(struct plan *plan, const struct zone_settings *zone, json_t *own, struct error *error)
{
    if (zone->secondary_key && !key_ring_find_typed(plan->keys, zone->secondary_key))
        return error_set(error, "secondary-key: tsig-keys has no key named %s", zone->secondary_key);
    if ((zone->notify.count || zone->allow_transfer || zone->secondary_key) &&
        !plan->settings->listen[LISTENER_TRANSFER].count)
        return error_set(error, "serving a zone needs transfer-listen");
    member_set(own, "notify", new_servers(&zone->notify, zone->secondary_key));
    return add_access(own, "allow_transfer", zone->allow_transfer, zone->secondary_key, error) &&
           add_access(own, "allow_query", zone->allow_query, NULL, error);
}

static bool admits_anyone(const json_t *list)
{
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *prefixes = json_object_get(json_array_get(list, i), "prefixes");
        if (!json_is_array(prefixes) && json_array_size(json_object_get(json_array_get(list, i), "keys")))
            return true;
        for (size_t k = 0; k < json_array_size(prefixes); k++)
            if (*texts_at(prefixes, k) != '!')
                return true;
    }
    return false;
}

/* Takes over `own`. */
static json_t *new_row(const struct plan *plan, const char *name, bool is_catalog, json_t *own)
{
    bool served = !is_catalog && plan->settings->listen[LISTENER_TRANSFER].count &&
                  admits_anyone(json_object_get(own, "allow_transfer"));
    return json_pack("{ss sb sb so}", "name", name, "is_catalog", is_catalog, "served", served, "properties",
                     own);
}

/* Returns its row. */
static json_t *add_named(struct plan *plan, const struct zone_settings *zone, bool is_catalog,
                         struct error *error)
{
    uint8_t name[NAME_SIZE_MAX];
    json_t *own = json_object();
    bool ok = name_parse_typed(zone->name, name, error) && add_primaries(plan, zone, own, error) &&
              add_serving(plan, zone, own, error);
    for (size_t i = 0; ok && i < json_array_size(plan->named); i++)
        ok = !member_equals(json_array_get(plan->named, i), "name", name_text(name).text) ||
             error_set(error, "the settings name this zone twice");
    if (!ok) {
        json_decref(own);
        error_format(error, "%s.%s: %s", is_catalog ? "catalog" : "parent", zone->name, error->text);
        return NULL;
    }
    json_t *row = new_row(plan, name_text(name).text, is_catalog, own);
    json_array_append_new(plan->named, row);
    return row;
}

static bool read_limits(struct plan *plan, struct plan_catalog *catalog, struct error *error)
{
    char *rest = arena_copy_text(&plan->arena, catalog->settings->properties);
    for (const char *word; (word = strtok_r(NULL, ", \t", &rest));) {
        size_t i = 0;
        while (i < PROPERTY_COUNT && strcasecmp(word, property_kinds[i].label) != 0)
            i++;
        if (i < PROPERTY_COUNT)
            catalog->may_set[i] = true;
        else if (strcasecmp(word, "none") != 0)
            return error_set(
                error, "properties: \"%s\" is not primaries, notify, allow-transfer, allow-query or none",
                word);
    }
    return name_list_parse(catalog->settings->zones, &catalog->zones, &plan->arena, error) ||
           error_wrap(error, "%s", "zones");
}

static bool add_catalog(struct plan *plan, size_t index, struct error *error)
{
    const struct zone_settings *settings = &plan->settings->catalogs[index];
    const json_t *row = add_named(plan, settings, true, error);
    plan->catalogs[index] = (struct plan_catalog){.name = member_text(row, "name"),
                                                  .settings = settings,
                                                  .defaults = json_object_get(row, "properties")};
    return row && (read_limits(plan, &plan->catalogs[index], error) ||
                   error_wrap(error, "catalog.%s", settings->name));
}

struct plan *plan_new(const struct settings *settings, struct error *error)
{
    struct plan *plan = memory_new(sizeof(*plan));
    plan->settings = settings;
    plan->named = json_array();
    plan->catalogs = ARENA_ARRAY(&plan->arena, struct plan_catalog, settings->catalog_count);
    bool ok = (plan->keys = key_ring_load(settings->tsig_keys, error));
    if (ok && settings->role == ROLE_REGISTRAR)
        ok = error_set(error, "only the registry's role follows zones by transfer");
    for (size_t i = 0; ok && i < settings->parent_count; i++)
        ok = add_named(plan, &settings->parents[i], false, error);
    for (size_t i = 0; ok && i < settings->catalog_count; i++)
        ok = add_catalog(plan, i, error);
    if (ok)
        return plan;
    plan_free(plan);
    return NULL;
}

void plan_free(struct plan *plan)
{
    if (!plan)
        return;
    key_ring_free(plan->keys);
    json_decref(plan->named);
    arena_clear(&plan->arena);
    free(plan);
}

static void log_lines(enum log_level level, const char *source, const json_t *lines, const char *after)
{
    for (size_t i = 0; i < json_array_size(lines) && i < LINES_LOGGED; i++)
        log_event(level, source, NULL, NULL, "%s%s", texts_at(lines, i), after);
    if (json_array_size(lines) > LINES_LOGGED)
        log_event(level, source, NULL, NULL, "and %zu more like that", json_array_size(lines) - LINES_LOGGED);
}

static bool adopt(PGconn *connection, const char *catalog, const json_t *rows, bool is_new, bool *any_ended,
                  struct error *error)
{
    char *text = memory_require(json_dumps(rows, JSON_COMPACT));
    json_t *changes = database_json(connection, "SELECT adopt_zones($1, $2, $3)",
                                    PARAMETERS(catalog, text, sql_boolean(is_new)), error);
    const char *source = catalog ? catalog : "settings";
    log_lines(LOG_LEVEL_INFO, source, json_object_get(changes, "begun"), " is followed");
    log_lines(LOG_LEVEL_INFO, source, json_object_get(changes, "ended"),
              " is no longer followed, and keeps its history");
    log_lines(LOG_LEVEL_WARNING, source, json_object_get(changes, "clashing"),
              " is ignored, since the settings or another catalog have it (RFC 9432 section 5.2)");
    *any_ended = json_array_size(json_object_get(changes, "ended"));
    bool ok = changes != NULL;
    json_decref(changes);
    free(text);
    return ok;
}

/* A catalog has no way to give a port for plain DNS. */
static json_t *with_port(const json_t *servers, uint64_t port)
{
    json_t *copy = json_deep_copy(servers);
    for (size_t i = 0; i < json_array_size(copy); i++)
        if (!member_number(json_array_get(copy, i), "port"))
            member_set(json_array_get(copy, i), "port", json_integer((json_int_t)port));
    return copy;
}

static json_t *member_properties(const struct plan_catalog *catalog, const json_t *member, json_t *notes)
{
    const uint64_t ports[PROPERTY_COUNT] = {[PROPERTY_PRIMARIES] = catalog->settings->primary_port,
                                            [PROPERTY_NOTIFY] = catalog->settings->notify_port};
    json_t *own = json_object();
    for (size_t i = 0; i < PROPERTY_COUNT; i++) {
        const char *key = property_kinds[i].member;
        json_t *value = json_object_get(member, key);
        const bool is_set = member_or_null(json_object_get(member, "from"), key);
        if (is_set && !catalog->may_set[i])
            json_array_append_new(
                notes, json_sprintf("%s of %s is ignored, since the setting properties leaves it out",
                                    property_kinds[i].label, member_text(member, "zone")));
        if (is_set && catalog->may_set[i])
            member_set(own, key, ports[i] ? with_port(value, ports[i]) : json_incref(value));
        else
            json_object_set(own, key, json_object_get(catalog->defaults, key));
    }
    return own;
}

static bool is_within_limits(const struct plan_catalog *catalog, const char *zone)
{
    uint8_t name[NAME_SIZE_MAX];
    struct error ignored;
    bool within = false;
    for (size_t i = 0; i < catalog->zones.count && name_parse(zone, NULL, name, &ignored); i++)
        within |= name_within(name, catalog->zones.names[i]);
    return within;
}

static bool adopt_members(const struct plan *plan, PGconn *connection, const struct plan_catalog *catalog,
                          bool is_new, bool *any_ended, struct error *error)
{
    json_t *members = database_json(connection, "SELECT members FROM zone WHERE name = $1",
                                    PARAMETERS(catalog->name), error);
    json_t *rows = json_array();
    json_t *notes = json_array();
    for (size_t i = 0; i < json_array_size(members); i++) {
        const json_t *member = json_array_get(members, i);
        const char *zone = member_text(member, "zone");
        if (!is_within_limits(catalog, zone)) {
            json_array_append_new(notes,
                                  json_sprintf("%s is ignored, since the setting zones leaves it out", zone));
            continue;
        }
        json_t *row = new_row(plan, zone, false, member_properties(catalog, member, notes));
        json_object_set(row, "label", json_object_get(member, "label"));
        json_object_set(row, "coo", json_object_get(member, "coo"));
        json_array_append_new(rows, row);
    }
    log_lines(LOG_LEVEL_WARNING, catalog->name, notes, "");
    bool ok = members && adopt(connection, catalog->name, rows, is_new, any_ended, error);
    json_decref(members);
    json_decref(rows);
    json_decref(notes);
    return ok;
}

static bool adopt_catalogs_but(const struct plan *plan, PGconn *connection, const struct plan_catalog *done,
                               struct error *error)
{
    bool ok = true;
    for (const struct plan_catalog *each = plan->catalogs;
         ok && each < plan->catalogs + plan->settings->catalog_count; each++)
        ok = each == done || adopt_members(plan, connection, each, false, &(bool){false}, error);
    return ok;
}

static bool recheck(PGconn *connection, struct error *error)
{
    json_t *broken = database_json(connection, "SELECT recheck_zones()", NO_PARAMETERS, error);
    for (size_t i = 0; i < json_array_size(broken); i++)
        log_error("%s; its last good version stays in force", texts_at(broken, i));
    bool ok = broken != NULL;
    json_decref(broken);
    return ok;
}

bool plan_adopt(const struct plan *plan, PGconn *connection, struct error *error)
{
    return database_script(connection, "BEGIN", error) &&
           adopt(connection, NULL, plan->named, false, &(bool){false}, error) &&
           adopt_catalogs_but(plan, connection, NULL, error) && recheck(connection, error) &&
           database_script(connection, "COMMIT", error);
}

/* A member that this catalog drops may be listed in another, which then takes it over. */
bool plan_follow_catalog(const struct plan *plan, PGconn *connection, const char *name, struct error *error)
{
    const struct plan_catalog *catalog = plan->catalogs;
    while (catalog < plan->catalogs + plan->settings->catalog_count && strcmp(catalog->name, name) != 0)
        catalog++;
    if (catalog == plan->catalogs + plan->settings->catalog_count)
        return error_set(error, "this agent's settings lack the catalog, which another agent's have");
    bool any_ended = false;
    return adopt_members(plan, connection, catalog, true, &any_ended, error) &&
           (!any_ended || adopt_catalogs_but(plan, connection, catalog, error));
}

void plan_log_notes(const char *catalog, const json_t *notes)
{
    log_lines(LOG_LEVEL_WARNING, catalog, notes, "");
}
