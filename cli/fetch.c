#include "cli/fetch.h"

#include "dns/xfr/primary.h"

#include <string.h>
#include <strings.h>

#define SCHEME "axfr://"
#define FORM SCHEME "ADDRESS[:PORT]/ZONE"

bool fetch_is_meant(const char *place)
{
    return strncasecmp(place, SCHEME, strlen(SCHEME)) == 0;
}

bool fetch_check_options(struct call *call, const char *place)
{
    static const char *const options[] = {"key", "tlsa", "tls-name", NULL};
    for (const char *const *option = options; *option; option++)
        if (call_option(call, *option) && !(place && fetch_is_meant(place)))
            return call_misuse(call, "--%s goes with " FORM, *option);
    return true;
}

static bool read_tls(struct call *call, struct primary *primary)
{
    struct rdata *records = ARENA_ARRAY(&call->arena, struct rdata, call->option_count);
    size_t count = 0;
    for (size_t i = 0; i < call->option_count; i++)
        if (strcmp(call->options[i].name, "tlsa") == 0 &&
            !primary_parse_tlsa(call->options[i].value, &records[count++], &call->arena, &call->error))
            return call_misuse(call, "--tlsa: %s", call->error.text);
    primary->tlsa = rrset_from(records, count);
    const char *typed = call_option(call, "tls-name");
    if (!typed)
        return true;
    if (!count)
        return call_misuse(call, "--tls-name goes with --tlsa");
    primary->tls_name = call_domain(call, typed);
    return primary->tls_name != NULL;
}

/* The zone is all that follows the first slash, since the names of RFC 2317 have slashes of their own. */
static bool read_place(struct call *call, const char *place, struct primary *primary, const uint8_t **apex)
{
    char *server = arena_copy_text(&call->arena, place + strlen(SCHEME));
    char *zone = strchr(server, '/');
    if (!zone || !zone[1])
        return call_misuse(call, "\"%.300s\" names no zone; write " FORM, place);
    *zone++ = '\0';
    if (!endpoint_parse(server, primary->tlsa.count ? PRIMARY_TLS_PORT : PRIMARY_PORT, &primary->endpoint))
        return call_misuse(call, "\"%.300s\" is not an IP address with an optional port; write " FORM,
                           server);
    const size_t last = strlen(zone) - 1;
    if (last && zone[last] == '/')
        zone[last] = '\0';
    *apex = call_name(call, zone);
    return *apex != NULL;
}

static bool check_origin(struct call *call, const uint8_t *apex, const uint8_t *origin)
{
    return !origin || name_equal(apex, origin) ||
           call_misuse(call, "the transfer is of %s but --origin is %s", name_text(apex).text,
                       name_text(origin).text);
}

struct zone *fetch_zone(struct call *call, const char *place, const uint8_t *origin)
{
    const char *key_file = call_option(call, "key");
    const uint8_t *apex = NULL;
    struct tsig_key key;
    struct primary primary = {
        .key = key_file ? &key : NULL, .timeout_ms = call->settings->transfer_timeout_ms, .cancel = -1};
    if (!read_tls(call, &primary) || !read_place(call, place, &primary, &apex) ||
        !check_origin(call, apex, origin) || (key_file && !tsig_key_read(key_file, &key, &call->error)))
        return NULL;
    struct zone *zone = zone_transfer(&primary, apex, place, &call->error);
    tsig_key_wipe(&key);
    return zone;
}
