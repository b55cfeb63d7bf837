/* The commands that change no domain: check, info and poll. */
#include "base/parse.h"
#include "registry/epp/message.h"
#include "registry/epp/secdns.h"
#include "registry/epp/variants.h"

#include <string.h>
#include <sys/param.h>

enum {
    NAME_CHARACTERS_MAX = 255 /* RFC 5730 §4.2, labelType */
};

static bool check_name(struct request *request, const xmlNode *node, xmlNode *data)
{
    const char *given = xml_text(node, &request->arena);
    if (!*given || strlen(given) > NAME_CHARACTERS_MAX)
        return request_refuse(request, EPP_BAD_VALUE, node, "a name has 1 to %d characters",
                              NAME_CHARACTERS_MAX);
    const char *name = domain_read_name(node, &request->arena, &request->fault);
    const char *reason = "Not a valid domain name";
    if (name && (!variants_load(request, name) || !request_why_unavailable(request, name, &reason)))
        return false;
    if (name)
        variants_add_check(request, name, given, &reason);
    xmlNode *result = xml_add(data, "cd", NULL);
    xml_set(xml_add(result, "name", given), "avail", reason ? "0" : "1");
    if (reason)
        xml_add(result, "reason", reason);
    return true;
}

bool handle_check(struct request *request)
{
    xmlNode *data = reply_add_data(&request->reply, "chkData");
    size_t count = 0;
    for (const xmlNode *node = xml_first(request->object); node; node = xml_next(node)) {
        if (++count > LIMIT_EPP_CHECK_NAMES)
            return request_refuse(request, EPP_AGAINST_POLICY, node, "check %d names at most",
                                  LIMIT_EPP_CHECK_NAMES);
        if (!check_name(request, node, data))
            return false;
    }
    return true;
}

static void add_history(xmlNode *data, const json_t *domain)
{
    if (member_or_null(domain, "created")) {
        domain_add_client(data, "crID", member_text(domain, "creator"));
        xml_add(data, "crDate", member_text(domain, "created"));
    }
    if (member_or_null(domain, "updated")) {
        domain_add_client(data, "upID", member_text(domain, "updater"));
        xml_add(data, "upDate", member_text(domain, "updated"));
    }
    if (member_or_null(domain, "transferred"))
        xml_add(data, "trDate", member_text(domain, "transferred"));
}

static void add_domain(struct request *request, bool with_hosts, bool in_full)
{
    const json_t *domain = request->domain;
    const json_t *hosts = json_object_get(domain, "hosts");
    json_t *statuses = json_object_get(domain, "statuses");
    if (!json_array_size(hosts))
        texts_add(statuses, "inactive");
    xmlNode *data = reply_add_data(&request->reply, "infData");
    xml_add(data, "name", name_without_dot(request->name, &request->arena));
    xml_add(data, "roid", member_text(domain, "roid"));
    domain_add_statuses(data, statuses);
    if (with_hosts)
        domain_add_hosts(data, hosts, json_object_get(domain, "glue"), &request->arena);
    domain_add_client(data, "clID", member_text(domain, "registrar"));
    if (in_full)
        add_history(data, domain);
    /* RFC 9154 §5.3: only its hash is kept, and an empty one tells the sponsor that it is set. */
    if (request_is_by_sponsor(request) && member_or_null(domain, "auth_hash"))
        xml_add(xml_add(data, "authInfo", NULL), "pw", NULL);
}

/* RFC 5910 §4: as key data for as long as the keys that were given account for the whole DS set. */
static void add_dnssec(struct request *request)
{
    struct secdns stored = request_dnssec(request);
    if (!stored.ds.count)
        return;
    xmlNode *data = reply_add_extension(&request->reply, SERVICE_SECDNS, "infData");
    if (stored.keys.count)
        secdns_add_keys(data, stored.keys);
    else
        secdns_add_ds(data, stored.ds);
}

static int64_t seconds(uint64_t milliseconds)
{
    return (int64_t)(milliseconds + 999) / 1000;
}

/* RFC 9803 §2.1.1. The range is that in which the agent moves this domain's TTL. */
static void add_ttl(struct request *request, bool with_policy)
{
    const struct settings *settings = request->session->registry->settings;
    bool secure = json_array_size(json_object_get(request->domain, "ds"));
    const json_t *stored = json_object_get(request->domain, "ds_ttl");
    const int64_t usual = seconds(settings->default_ttl_ms);
    const int64_t now = json_is_integer(stored) ? json_integer_value(stored) : usual;
    if (!secure && !with_policy)
        return;
    xmlNode *ttl = xml_add(reply_add_extension(&request->reply, SERVICE_TTL, "infData"), "ttl",
                           secure ? sql_number(now).text : NULL);
    xml_set(ttl, "for", "DS");
    if (!with_policy)
        return;
    const int64_t least = MIN(MIN(now, usual), seconds(settings->low_ttl_ms));
    const int64_t most = MAX(MAX(now, usual), MAX(member_number(request->domain, "normal_ttl"), least + 1));
    xml_set(ttl, "min", sql_number(least).text);
    xml_set(ttl, "default", sql_number(usual).text);
    xml_set(ttl, "max", sql_number(most).text);
}

static bool read_hosts_wanted(struct request *request, bool *with_hosts)
{
    const xmlNode *name = xml_child(request->object, "name");
    const char *hosts = xml_attribute(name, "hosts", &request->arena);
    *with_hosts = !hosts || strcmp(hosts, "all") == 0 || strcmp(hosts, "del") == 0;
    return *with_hosts || strcmp(hosts, "sub") == 0 || strcmp(hosts, "none") == 0 ||
           request_refuse(request, EPP_BAD_VALUE, name, "hosts is all, del, sub or none");
}

bool handle_info(struct request *request)
{
    const xmlNode *ttl = request->extensions[SERVICE_TTL];
    bool with_hosts = true;
    bool with_policy = false;
    if (!read_hosts_wanted(request, &with_hosts) ||
        !request_read_boolean(request, ttl, "policy", &with_policy) || !request_read_name(request) ||
        (variants_negotiated(request) && !variants_load(request, request->name)))
        return false;
    variants_add_info(request);
    if (!request_load(request))
        return false;
    bool claims_authority = xml_child(request->object, "authInfo");
    if (claims_authority && !request_is_by_sponsor(request) && !request_require_auth_info(request))
        return false;
    request_release(request);
    add_domain(request, with_hosts, claims_authority || request_is_by_sponsor(request));
    if (reply_wants(&request->reply, SERVICE_SECDNS))
        add_dnssec(request);
    if (reply_wants(&request->reply, SERVICE_AUTOMATION))
        xml_set(
            xml_add(reply_add_extension(&request->reply, SERVICE_AUTOMATION, "infData"), "automation", NULL),
            "enabled", sql_boolean(member_is_true(request->domain, "automation")));
    if (ttl)
        add_ttl(request, with_policy);
    return true;
}

static bool acknowledge(struct request *request)
{
    const char *id = xml_attribute(request->verb, "msgID", &request->arena);
    uint64_t number = 0;
    if (!id)
        return request_refuse(request, EPP_MISSING, request->verb, "an acknowledgement needs a msgID");
    const json_t *left = parse_number(id, INT64_MAX, &number)
                             ? request_commit(request, "SELECT acknowledge($1, $2)",
                                              PARAMETERS(request->session->registrar, id))
                             : json_null();
    if (json_is_null(left))
        return request_refuse(request, EPP_DOES_NOT_EXIST, request->verb,
                              "your queue has no message with that ID");
    if (json_integer_value(left))
        reply_set_queue(&request->reply, (int64_t)number, json_integer_value(left), NULL, NULL);
    return left;
}

bool handle_poll(struct request *request)
{
    const char *operation = xml_attribute(request->verb, "op", &request->arena);
    if (operation && strcmp(operation, "ack") == 0)
        return acknowledge(request);
    if (!operation || strcmp(operation, "req") != 0)
        return request_refuse(request, EPP_BAD_SYNTAX, request->verb, "op is req or ack");
    const json_t *message =
        request_sql(request, "SELECT first_message($1)", PARAMETERS(request->session->registrar));
    if (json_is_object(message))
        message_add(&request->reply, message, &request->arena);
    else
        request->reply.code = EPP_NO_MESSAGES;
    return message;
}
