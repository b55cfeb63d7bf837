#include "registry/epp/domain_xml.h"

#include "base/limits.h"
#include "registry/fields.h"
#include "sql/stored_delegation.h"

#include <idn2.h>
#include <string.h>
#include <strings.h>

enum {
    STATUSES_MAX = 11 /* RFC 5731 §4, infDataType */
};

const char *domain_read_name(const xmlNode *node, struct arena *arena, struct epp_fault *fault)
{
    const char *text = node ? xml_text(node, arena) : "";
    uint8_t name[NAME_SIZE_MAX];
    if (!strpbrk(text, "\\@*") && name_parse_typed(text, name, &fault->error) && *name)
        return arena_copy_text(arena, name_text(name).text);
    (void)epp_refuse(fault, EPP_BAD_VALUE, node, "this is not a domain name");
    return NULL;
}

static bool is_a_label(const char *label, size_t size)
{
    char text[NAME_LABEL_MAX + 1];
    snprintf(text, sizeof(text), "%.*s", (int)size, label);
    uint8_t *again = NULL;
    bool valid = idn2_register_u8(NULL, (const uint8_t *)text, &again, 0) == IDN2_OK;
    idn2_free(again);
    return valid;
}

bool domain_is_host_name(const char *stored)
{
    for (size_t size; *stored; stored += size + 1) {
        size = strspn(stored, "abcdefghijklmnopqrstuvwxyz0123456789-");
        if (!size || stored[size] != '.' || *stored == '-' || stored[size - 1] == '-' ||
            (strncmp(stored, "xn--", 4) == 0 && !is_a_label(stored, size)))
            return false;
    }
    return true;
}

static bool read_glue(const xmlNode *node, const char *host, json_t *glue, struct arena *arena,
                      struct epp_fault *fault)
{
    const char *version = xml_attribute(node, "ip", arena);
    struct address address;
    version = version ? version : "v4";
    if (!address_parse(xml_text(node, arena), &address) ||
        strcmp(version, address.family == ADDRESS_IPV6 ? "v6" : "v4") != 0)
        return epp_refuse(fault, EPP_BAD_VALUE, node, "this is not an IP%.8s address", version);
    texts_add(glue, arena_printf(arena, "%s %s", host, address_text(&address).text));
    return json_array_size(glue) <= LIMIT_ADDRESSES ||
           epp_refuse(fault, EPP_AGAINST_POLICY, node, "there may be %d addresses at most", LIMIT_ADDRESSES);
}

bool domain_read_hosts(const xmlNode *ns, json_t *hosts, json_t *glue, struct arena *arena,
                       struct epp_fault *fault)
{
    for (const xmlNode *node = xml_first(ns); node; node = xml_next(node)) {
        const xmlNode *name = xml_first(node) ? xml_child(node, "hostName") : node;
        const char *host = domain_read_name(name, arena, fault);
        if (!host)
            return false;
        texts_add(hosts, host);
        if (json_array_size(hosts) > LIMIT_ADDRESSES)
            return epp_refuse(fault, EPP_AGAINST_POLICY, node, "there are too many name servers");
        for (const xmlNode *address = xml_child(node, "hostAddr"); address; address = xml_sibling(address))
            if (!read_glue(address, host, glue, arena, fault))
                return false;
    }
    return true;
}

static void add_host_attribute(xmlNode *ns, const char *host, const json_t *glue, struct arena *arena)
{
    xmlNode *attribute = xml_add(ns, "hostAttr", NULL);
    xml_add(attribute, "hostName", name_without_dot(host, arena));
    for (size_t i = 0; i < json_array_size(glue); i++) {
        const char *address = stored_glue_address(texts_at(glue, i), host);
        if (!address)
            continue;
        /* The schema wants three characters, which "::" lacks. */
        address = strcmp(address, "::") == 0 ? "::0" : address;
        xml_set(xml_add(attribute, "hostAddr", address), "ip", strchr(address, ':') ? "v6" : "v4");
    }
}

void domain_add_hosts(xmlNode *parent, const json_t *hosts, const json_t *glue, struct arena *arena)
{
    xmlNode *ns = json_array_size(hosts) ? xml_add(parent, "ns", NULL) : NULL;
    for (size_t i = 0; i < json_array_size(hosts); i++) {
        if (json_array_size(glue))
            add_host_attribute(ns, texts_at(hosts, i), glue, arena);
        else
            xml_add(ns, "hostObj", name_without_dot(texts_at(hosts, i), arena));
    }
}

static bool has_status(const json_t *statuses, const char *wanted)
{
    for (size_t i = 0; i < json_array_size(statuses); i++)
        if (strcasecmp(texts_at(statuses, i), wanted) == 0)
            return true;
    return false;
}

/* `ok` goes with no other status (RFC 5731 §2.3). If there are too many, the least important are left out. */
void domain_add_statuses(xmlNode *parent, const json_t *statuses)
{
    size_t count = 0;
    for (const char *const *at = field_epp_statuses; strcmp(*at, "ok") != 0 && count < STATUSES_MAX; at++) {
        if (has_status(statuses, *at)) {
            xml_set(xml_add(parent, "status", NULL), "s", *at);
            count++;
        }
    }
    if (!count)
        xml_set(xml_add(parent, "status", NULL), "s", "ok");
}

void domain_add_client(xmlNode *parent, const char *name, const char *registrar)
{
    struct error ignored;
    xml_add(parent, name, epp_check_client_id(registrar, &ignored) ? registrar : "no-registrar");
}

void domain_add_transfer(xmlNode *data, const json_t *transfer, struct arena *arena)
{
    const char *actor = member_equals(transfer, "status", "clientCancelled") ? "gainer" : "loser";
    xml_add(data, "name", name_without_dot(member_text(transfer, "domain"), arena));
    xml_add(data, "trStatus", member_text(transfer, "status"));
    domain_add_client(data, "reID", member_text(transfer, "gainer"));
    xml_add(data, "reDate", member_text(transfer, "requested"));
    domain_add_client(data, "acID", member_text(transfer, actor));
    xml_add(data, "acDate", member_text(transfer, "acted"));
}
