/* The XML of an EPP frame: as a command to the server, and as a registry's response to <info>. */
#include "registry/epp/session.h"
#include "registry/epp_client/remote.h"
#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/stand_ins.h"

#include <string.h>

static const char *database(const char *sql)
{
    if (strstr(sql, "read_domain("))
        return "{\"domain\": \"child.example.\", \"roid\": \"D1-X\", \"registrar\": \"reg\", \"statuses\": "
               "[],"
               "\"hosts\": [\"ns.child.example.\"], \"glue\": [\"ns.child.example. 192.0.2.1\"],"
               "\"ds\": [\"1 13 200 AB\"], \"keys\": [], \"created\": \"2030-01-02T03:04:05Z\"}";
    return strstr(sql, "create_domain(") ? "true" : "null";
}

static bool answer(struct rdata input)
{
    struct error error;
    struct settings *settings = fuzz_settings_with("epp-zones = example");
    struct epp_registry *registry = epp_registry_new(NULL, settings, &error);
    struct session session = {.registry = registry, .registrar = "reg", .services = registry->services};
    struct buffer response = {0};
    stand_ins.database = database;
    const enum epp_code code =
        session_answer(&session, &(struct buffer){(char *)input.data, input.size, input.size}, &response);
    xmlDoc *document = xml_parse(response.data, response.size, &error);
    REQUIRE(document);
    xmlFreeDoc(document);
    buffer_free(&response);
    epp_registry_free(registry);
    settings_free(settings);
    return code < EPP_UNKNOWN_COMMAND;
}

static bool look(struct rdata input)
{
    struct remote remote = {.client_id = "reg", .name = "child.example.", .owner = FUZZ_CHILD};
    xmlDoc *document = xml_parse((const char *)input.data, input.size, &remote.why);
    stand_ins.epp_response = xml_child(xmlDocGetRootElement(document), "response");
    const bool ours = remote_look(&remote) == INFO_OURS;
    if (ours) {
        remote_send_dnssec(&remote, (struct secdns){0}, remote.dnssec.keys.count);
        remote_send_lock(&remote, remote.lock);
    }
    remote_clear(&remote);
    xmlFreeDoc(document);
    return ours;
}

bool fuzz_epp(struct rdata input, struct arena *arena)
{
    (void)arena;
    return answer(input) || look(input);
}
