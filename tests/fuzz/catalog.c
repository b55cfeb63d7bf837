/* A catalog in a zone file, with each member's access lists applied. */
#include "registry/catalog/catalog.h"
#include "registry/catalog/access.h"
#include "tests/fuzz/fuzz.h"

bool fuzz_catalog(struct rdata input, struct arena *arena)
{
    const struct address client = {ADDRESS_IPV4, {192, 0, 2, 1}};
    struct error error;
    json_t *notes = json_array();
    json_t *members = catalog_read_file(fuzz_including_file(input, arena), NULL, notes, &error);
    const bool accepted = json_array_size(members);
    for (size_t i = 0; i < json_array_size(members); i++) {
        const json_t *member = json_array_get(members, i);
        REQUIRE(json_is_string(json_object_get(member, "zone")));
        access_allows(json_object_get(member, "allow_query"), &client, NULL);
        access_allows(json_object_get(member, "allow_transfer"), &client, (const uint8_t *)"\3key");
    }
    json_decref(members);
    json_decref(notes);
    return accepted;
}
