#include "registry/epp/grammar.h"

#include "base/memory.h"

#include <string.h>

#define CORE SERVICE_COUNT
#define OTHER "#other"

/*
 * `children` is a sequence of names, each perhaps with alternatives, and with ?, * or + as in a DTD. A repeat
 * keeps to one alternative. Without `children`, an element holds text, as does any that is not listed.
 */
static const struct rule {
    enum service service;
    const char *names, *children, *attributes;
} rules[] = {
    {CORE, "epp", "hello|command|extension", ""},
    {CORE, "hello|logout", "", ""},
    {CORE, "command", "check|create|delete|info|login|logout|poll|renew|transfer|update extension? clTRID?",
     ""},
    {CORE, "check|create|delete|info|renew|update", OTHER, ""},
    {CORE, "transfer", OTHER, "op"},
    {CORE, "extension", OTHER "+", ""},
    {CORE, "poll", "", "op|msgID"},
    {CORE, "login", "clID pw newPW? options svcs", ""},
    {CORE, "options", "version lang", ""},
    {CORE, "svcs", "objURI+ svcExtension?", ""},
    {CORE, "svcExtension", "extURI+", ""},

    {SERVICE_DOMAIN, "check", "name+", ""},
    {SERVICE_DOMAIN, "create", "name period? ns? registrant? contact* authInfo", ""},
    {SERVICE_DOMAIN, "delete", "name", ""},
    {SERVICE_DOMAIN, "info", "name authInfo?", ""},
    {SERVICE_DOMAIN, "transfer", "name period? authInfo?", ""},
    {SERVICE_DOMAIN, "update", "name add? rem? chg?", ""},
    {SERVICE_DOMAIN, "add|rem", "ns? contact* status*", ""},
    {SERVICE_DOMAIN, "chg", "registrant? authInfo?", ""},
    {SERVICE_DOMAIN, "ns", "hostObj|hostAttr+", ""},
    {SERVICE_DOMAIN, "hostAttr", "hostName hostAddr*", ""},
    {SERVICE_DOMAIN, "authInfo", "pw|ext|null", ""},
    {SERVICE_DOMAIN, "ext", OTHER, ""},
    {SERVICE_DOMAIN, "name", NULL, "hosts"},
    {SERVICE_DOMAIN, "period", NULL, "unit"},
    {SERVICE_DOMAIN, "contact", NULL, "type"},
    {SERVICE_DOMAIN, "status", NULL, "s|lang"},
    {SERVICE_DOMAIN, "hostAddr", NULL, "ip"},
    {SERVICE_DOMAIN, "pw", NULL, "roid"},

    {SERVICE_SECDNS, "create|add", "maxSigLife? dsData|keyData+", ""},
    {SERVICE_SECDNS, "update", "rem? add? chg?", "urgent"},
    {SERVICE_SECDNS, "rem", "all|dsData|keyData+", ""},
    {SERVICE_SECDNS, "chg", "maxSigLife?", ""},
    {SERVICE_SECDNS, "dsData", "keyTag alg digestType digest keyData?", ""},
    {SERVICE_SECDNS, "keyData", "flags protocol alg pubKey", ""},

    {SERVICE_AUTOMATION, "create|update", "automation", ""},
    {SERVICE_AUTOMATION, "automation", "", "enabled"},

    {SERVICE_VARIANTS, "create|update|delete|transfer", "primary? status? members?", ""},
    {SERVICE_VARIANTS, "members", "member+", ""},
    {SERVICE_VARIANTS, "member", NULL, "status"},

    {SERVICE_TTL, "info", "", "policy"},
    {SERVICE_TTL, "create|update", "ttl+", ""},
    {SERVICE_TTL, "ttl", NULL, "for|custom"},
};

/* The alternatives end at the first blank or repeat sign. */
static bool is_among(const char *name, const char *alternatives)
{
    for (const char *at = alternatives;; at++) {
        size_t size = strcspn(at, "|?*+ ");
        if (size == strlen(name) && strncmp(at, name, size) == 0)
            return true;
        at += size;
        if (*at != '|')
            return false;
    }
}

static const struct rule *rule_for(const xmlNode *node)
{
    static const struct rule text = {.attributes = ""};
    enum service service = service_of(xml_namespace(node));
    for (const struct rule *rule = rules; rule < rules + COUNT_OF(rules); rule++)
        if (rule->service == service && is_among(xml_name(node), rule->names))
            return rule;
    return &text;
}

/* A misspelt attribute must not pass for one that was left to its default. */
static bool check_attributes(const xmlNode *node, const struct rule *rule, struct epp_fault *fault)
{
    for (const xmlAttr *attribute = node->properties; attribute; attribute = attribute->next) {
        const char *name = (const char *)attribute->name;
        if (attribute->ns
                ? !xmlStrEqual(attribute->ns->href, BAD_CAST "http://www.w3.org/2001/XMLSchema-instance")
                : !is_among(name, rule->attributes))
            return epp_refuse(fault, EPP_BAD_SYNTAX, node, "<%s> cannot have the attribute %s",
                              xml_name(node), name);
    }
    return true;
}

static const char *name_within(const xmlNode *parent, const xmlNode *child)
{
    if (strcmp(xml_namespace(child), xml_namespace(parent)) == 0)
        return xml_name(child);
    return *xml_namespace(child) ? OTHER : "#none";
}

static bool check_children(const xmlNode *node, const char *model, struct epp_fault *fault)
{
    const xmlNode *child = xml_first(node);
    for (size_t size; (size = strcspn(model, " ")); model += size + (model[size] == ' ')) {
        const char *taken =
            child && is_among(name_within(node, child), model) ? name_within(node, child) : NULL;
        if (!taken && !strchr("?*", model[size - 1]))
            return epp_refuse(fault, EPP_BAD_SYNTAX, child ? child : node, "<%s> needs %.*s%s",
                              xml_name(node), *model == '#' ? INT8_MAX : (int)strcspn(model, "+ "),
                              *model == '#' ? "an element of another namespace" : model,
                              child ? " in this place" : "");
        for (bool more = taken; more;
             more = child && strchr("*+", model[size - 1]) && strcmp(name_within(node, child), taken) == 0) {
            if (*taken != '#' && !grammar_check(child, fault))
                return false;
            child = xml_next(child);
        }
    }
    return !child || epp_refuse(fault, EPP_BAD_SYNTAX, child, "<%s> cannot have <%s> in this place",
                                xml_name(node), xml_name(child));
}

bool grammar_check(const xmlNode *node, struct epp_fault *fault)
{
    const struct rule *rule = rule_for(node);
    for (const xmlNode *child = node->children; child && rule->children; child = child->next)
        if (child->type == XML_TEXT_NODE && !xmlIsBlankNode(child))
            return epp_refuse(fault, EPP_BAD_SYNTAX, NULL, "<%s> cannot hold text", xml_name(node));
    if (!rule->children && xml_first(node))
        return epp_refuse(fault, EPP_BAD_SYNTAX, node, "<%s> can hold only text", xml_name(node));
    return check_attributes(node, rule, fault) &&
           (!rule->children || check_children(node, rule->children, fault));
}
