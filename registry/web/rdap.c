/* RDAP look-ups (RFC 7480, 9082 and 9083). */
#include "base/memory.h"
#include "dns/ds.h"
#include "dns/wire.h"
#include "policy/json.h"
#include "registry/fields.h"
#include "registry/web/request.h"
#include "sql/stored_delegation.h"

#include <ctype.h>
#include <string.h>

#define SCORING "rdap_reliability_scoring"

static json_t *new_response(struct web_request *request)
{
    return web_keep(request, json_pack("{s[s]}", "rdapConformance", "rdap_level_0"));
}

/* RFC 9083 §4.1: an extension is named in each response that uses it. */
static void add_extension(json_t *response, const char *identifier, const char *member, json_t *value)
{
    if (!value)
        return;
    texts_add(json_object_get(response, "rdapConformance"), identifier);
    json_object_set(response, member, value);
}

static json_t *new_link(const char *context, const char *relation, const char *target, const char *type)
{
    return json_pack("{ss ss ss ss}", "value", context, "rel", relation, "href", target, "type", type);
}

static json_t *new_links(struct web_request *request, const char *own_path, const char *page_path,
                         const char *name)
{
    const char *self = web_url(request, own_path, name);
    return json_pack("[oo]", new_link(self, "self", self, "application/rdap+json"),
                     new_link(self, "alternate", web_url(request, page_path, name), "text/html"));
}

static json_t *with_names(struct web_request *request, json_t *object, const char *stored)
{
    const char *ascii = web_ascii_name(request, stored);
    const char *unicode = web_unicode_name(request, stored);
    member_set(object, "ldhName", json_string(ascii));
    if (strcmp(ascii, unicode) != 0)
        member_set(object, "unicodeName", json_string(unicode));
    return object;
}

/* RFC 8056 §2: the words of its name. NULL for a status that RDAP does not have. */
static const char *map_status(const char *status, struct arena *arena)
{
    const char *known = field_epp_status(status);
    if (!known || strcmp(known, "ok") == 0)
        return NULL;
    char *words = arena_new(arena, 2 * strlen(known));
    for (char *end = words; *known; known++) {
        if (isupper((unsigned char)*known))
            *end++ = ' ';
        *end++ = (char)tolower((unsigned char)*known);
    }
    return words;
}

static json_t *new_statuses(struct web_request *request, const json_t *domain)
{
    const json_t *stored = json_object_get(domain, "statuses");
    json_t *statuses = json_array();
    for (size_t i = 0; i < json_array_size(stored); i++) {
        const char *status = map_status(texts_at(stored, i), &request->call->arena);
        if (status)
            texts_add(statuses, status);
    }
    if (!json_array_size(json_object_get(domain, "name_servers")))
        texts_add(statuses, "inactive");
    if (!json_array_size(statuses))
        texts_add(statuses, "active");
    texts_add(statuses,
              member_is_true(domain, "automation") ? "DS automation enabled" : "DS automation disabled");
    return statuses;
}

static void add_address(json_t *server, const char *address)
{
    const char *version = strchr(address, ':') ? "v6" : "v4";
    if (!json_object_get(server, "ipAddresses"))
        member_set(server, "ipAddresses", json_object());
    json_t *addresses = json_object_get(server, "ipAddresses");
    if (!json_object_get(addresses, version))
        member_set(addresses, version, json_array());
    texts_add(json_object_get(addresses, version), address);
}

static json_t *new_name_servers(struct web_request *request, const json_t *domain)
{
    const json_t *hosts = json_object_get(domain, "name_servers");
    const json_t *glue = json_object_get(domain, "glue");
    json_t *servers = json_array();
    for (size_t i = 0; i < json_array_size(hosts); i++) {
        const char *host = texts_at(hosts, i);
        json_t *server = with_names(request, json_pack("{ss}", "objectClassName", "nameserver"), host);
        for (size_t k = 0; k < json_array_size(glue); k++)
            if (stored_glue_address(texts_at(glue, k), host))
                add_address(server, stored_glue_address(texts_at(glue, k), host));
        json_array_append_new(servers, server);
    }
    return servers;
}

static json_t *new_secure_dns(struct web_request *request, const json_t *domain)
{
    struct rrset ds = {0};
    json_read_rrset(json_object_get(domain, "ds"), DNS_TYPE_DS, &ds, &request->call->arena);
    json_t *records = ds.count ? json_array() : NULL;
    for (size_t i = 0; i < ds.count; i++) {
        const struct rdata record = ds.records[i];
        struct buffer digest = {0};
        buffer_add_hex(&digest, record.data + DS_FIXED_SIZE, record.size - DS_FIXED_SIZE);
        json_array_append_new(records, json_pack("{si si si ss}", "keyTag", ds_key_tag(record), "algorithm",
                                                 ds_algorithm(record), "digestType", ds_digest_type(record),
                                                 "digest", buffer_text(&digest)));
        buffer_free(&digest);
    }
    return json_pack("{sb so*}", "delegationSigned", ds.count > 0, "dsData", records);
}

static json_t *new_events(const json_t *subject)
{
    static const char *const actions[][2] = {{"created", "registration"},
                                             {"changed", "last changed"},
                                             {"transferred", "transfer"},
                                             {"now", "last update of RDAP database"}};
    json_t *events = json_array();
    for (size_t i = 0; i < COUNT_OF(actions); i++)
        if (member_or_null(subject, actions[i][0]))
            json_array_append_new(events, json_pack("{ss ss}", "eventAction", actions[i][1], "eventDate",
                                                    member_text(subject, actions[i][0])));
    return events;
}

static json_t *as_registrar(struct web_request *request, json_t *entity, const char *id)
{
    json_object_update_new(entity, json_pack("{ss ss s[s] s[s[[s{}ss][s{}ss]]] so}", "objectClassName",
                                             "entity", "handle", id, "roles", "registrar", "vcardArray",
                                             "vcard", "version", "text", "4.0", "fn", "text", id, "links",
                                             new_links(request, "/rdap/entity/", "/registrar/", id)));
    return entity;
}

static void add_variants(struct web_request *request, json_t *response, const json_t *names)
{
    if (!json_array_size(names))
        return;
    json_t *variants = json_array();
    for (size_t i = 0; i < json_array_size(names); i++)
        json_array_append_new(variants, with_names(request, json_object(), texts_at(names, i)));
    member_set(response, "variants",
               json_pack("[{s[s] so}]", "relation", "registered", "variantNames", variants));
}

void route_rdap_domain(struct web_request *request)
{
    const json_t *domain = web_find_domain(request, "SELECT public_domain($1)");
    if (!domain)
        return;
    const char *name = member_text(domain, "domain");
    json_t *ttl = json_object_get(domain, "ds_ttl");
    json_t *response = new_response(request);
    member_set(response, "objectClassName", json_string("domain"));
    member_set(response, "handle", json_string(member_text(domain, "roid")));
    with_names(request, response, name);
    add_variants(request, response, json_object_get(domain, "variants"));
    member_set(response, "status", new_statuses(request, domain));
    member_set(response, "nameservers", new_name_servers(request, domain));
    member_set(response, "secureDNS", new_secure_dns(request, domain));
    member_set(response, "events", new_events(domain));
    member_set(response, "links",
               new_links(request, "/rdap/domain/", "/domain/", web_ascii_name(request, name)));
    if (member_or_null(domain, "registrar"))
        member_set(response, "entities",
                   json_pack("[o]", as_registrar(request, json_object(), member_text(domain, "registrar"))));
    if (json_is_integer(ttl))
        add_extension(response, "ttl0", "ttl0_data",
                      web_keep(request, json_pack("{s{sO}}", "values", "DS", ttl)));
    add_extension(response, SCORING, SCORING, assessment_of_domain(request, domain));
    web_send_json(request, response);
}

void route_rdap_entity(struct web_request *request)
{
    const json_t *registrar = web_find_registrar(request);
    if (!registrar)
        return;
    json_t *response = as_registrar(request, new_response(request), member_text(registrar, "id"));
    member_set(response, "events", new_events(registrar));
    add_extension(response, SCORING, SCORING, assessment_of_registrar(request, registrar));
    web_send_json(request, response);
}

/* RFC 9083 §4.1: it names every extension that the server has. */
void route_rdap_help(struct web_request *request)
{
    json_t *response = new_response(request);
    texts_add(json_object_get(response, "rdapConformance"), "ttl0");
    if (request->settings->assessments != ASSESSMENTS_NONE)
        texts_add(json_object_get(response, "rdapConformance"), SCORING);
    member_set(
        response, "notices",
        json_pack("[{ss s[sss]}]", "title", "Queries", "description",
                  "domain/NAME gives a delegation, its DS records and whether DS automation is enabled.",
                  "entity/REGISTRAR gives a registrar. There is no search, and no contact data.",
                  "A reliability score is one signal among many, and certifies nothing."));
    web_send_json(request, response);
}

/* RFC 9082 §1 and RFC 7480 §5.4 */
void route_rdap_other(struct web_request *request)
{
    static const char *const others[] = {"ip/",     "autnum/",     "nameserver/",
                                         "domains", "nameservers", "entities"};
    bool known = false;
    for (size_t i = 0; i < COUNT_OF(others); i++)
        known |= strncmp(request->subject, others[i], strlen(others[i])) == 0;
    web_refuse(request, known ? HTTP_NOT_IMPLEMENTED : HTTP_BAD_REQUEST,
               "This server has domain/NAME, entity/REGISTRAR and help.");
}
