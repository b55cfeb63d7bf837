#include "registry/catalog/catalog.h"
#include "base/log.h"
#include "base/member.h"
#include "cli/commands.h"
#include "cli/output.h"

typedef void item_printer(const json_t *item);

static void print_server(const json_t *server)
{
    const json_t *tlsa = json_object_get(server, "tlsa");
    printf("    %s", member_text(server, "address"));
    if (member_or_null(server, "key"))
        printf(" with key \"%s\"", member_text(server, "key"));
    if (member_number(server, "port"))
        printf(" over %s on port %d", member_text(server, "transport"), (int)member_number(server, "port"));
    if (member_or_null(server, "tls_name"))
        printf(" as %s", member_text(server, "tls_name"));
    if (member_or_null(server, "unusable"))
        printf(" is not used: %s", member_text(server, "unusable"));
    putchar('\n');
    for (size_t i = 0; i < json_array_size(tlsa); i++)
        printf("      TLSA %s\n", texts_at(tlsa, i));
}

static void print_access(const json_t *entry)
{
    const json_t *prefixes = json_object_get(entry, "prefixes");
    const json_t *keys = json_object_get(entry, "keys");
    if (!json_array_size(prefixes))
        printf("    %s address", json_is_null(prefixes) ? "any" : "no");
    for (size_t i = 0; i < json_array_size(prefixes); i++)
        printf("%s%s", i ? " " : "    ", texts_at(prefixes, i));
    for (size_t i = 0; i < json_array_size(keys); i++)
        printf(" %s \"%s\"", i ? "or" : "with key", texts_at(keys, i));
    putchar('\n');
}

static void print_property(const json_t *member, const char *key, const char *title, item_printer *print)
{
    const json_t *items = json_object_get(member, key);
    const char *from = member_or_null(json_object_get(member, "from"), key);
    if (!from) {
        printf("  %s: not set\n", title);
        return;
    }
    printf("  %s, from %s:%s\n", title, from, json_array_size(items) ? "" : " none");
    for (size_t i = 0; i < json_array_size(items); i++)
        print(json_array_get(items, i));
}

static void print_member(const json_t *member)
{
    const json_t *groups = json_object_get(member, "groups");
    printf("%s (label %s)\n", member_text(member, "zone"), member_text(member, "label"));
    for (size_t i = 0; i < json_array_size(groups); i++)
        printf("  group: %s\n", texts_at(groups, i));
    if (member_or_null(member, "coo"))
        printf("  may move to: %s\n", member_text(member, "coo"));
    print_property(member, "primaries", "primaries", print_server);
    print_property(member, "notify", "notify", print_server);
    print_property(member, "allow_query", "allow-query", print_access);
    print_property(member, "allow_transfer", "allow-transfer", print_access);
}

bool command_catalog_show(struct call *call)
{
    const uint8_t *origin = NULL;
    if (!call_origin(call, &origin))
        return false;
    json_t *notes = json_array();
    json_t *members = catalog_read_file(call->arguments[0], origin, notes, &call->error);
    for (size_t i = 0; i < json_array_size(notes); i++)
        log_warning("%s", texts_at(notes, i));
    json_decref(notes);
    if (!members)
        return false;
    for (size_t i = 0; i < json_array_size(members); i++)
        (call->json ? output_json : print_member)(json_array_get(members, i));
    if (!call->json && !json_array_size(members))
        log_info("the catalog has no members");
    json_decref(members);
    return true;
}
