#include "scanner/unbound.h"

#include "base/limits.h"
#include "base/memory.h"
#include "base/parse.h"
#include "base/sockets.h"
#include "base/text_file.h"

#include <errno.h>
#include <ldns/ldns.h>
#include <pthread.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

/* libunbound sets up and tears down process-wide locks and log state with each context, unguarded. */
static pthread_mutex_t contexts_lock = PTHREAD_MUTEX_INITIALIZER;

/* The part of a record that is wanted, from malloc; NULL if the record is of no use. */
typedef char *record_filter(const ldns_rr *record);

static char *anchor_text(const ldns_rr *record)
{
    ldns_rr_type type = ldns_rr_get_type(record);
    return type == LDNS_RR_TYPE_DS || type == LDNS_RR_TYPE_DNSKEY
               ? ldns_rr2str_fmt(ldns_output_format_nocomments, record)
               : NULL;
}

static char *address_of(const ldns_rr *record)
{
    ldns_rr_type type = ldns_rr_get_type(record);
    return (type == LDNS_RR_TYPE_A || type == LDNS_RR_TYPE_AAAA) && ldns_rr_rd_count(record)
               ? ldns_rdf2str(ldns_rr_rdf(record, 0))
               : NULL;
}

static bool add_record(struct arena *arena, const char *line, record_filter *filter, struct text_list **list,
                       struct error *error)
{
    ldns_rr *record = NULL;
    ldns_status status = ldns_rr_new_frm_str(&record, line, 0, NULL, NULL);
    if (status != LDNS_STATUS_OK)
        return error_set(error, "not a DNS record: %s", ldns_get_errorstr_by_id(status));
    char *text = filter(record);
    if (text) {
        struct text_list item = {*list, arena_copy_text(arena, parse_trim(text))};
        *list = arena_copy(arena, &item, sizeof(item));
    }
    free(text);
    ldns_rr_free(record);
    return true;
}

static enum text_read refuse_entry(const struct text_file *file, struct error *error)
{
    error_format(error, "%s:%zu: %s", text_file_name(file), text_file_line(file), error->text);
    return TEXT_FAILED;
}

/* The next line, or the lines that parentheses join, without comments. */
static enum text_read read_entry(struct text_file *file, struct buffer *entry, struct error *error)
{
    enum text_read result;
    char *line = NULL;
    buffer_truncate(entry, 0);
    while ((result = text_file_read(file, &line, error)) == TEXT_LINE) {
        buffer_add_char(entry, ' ');
        buffer_add(entry, line, strcspn(line, ";"));
        if (entry->size > LIMIT_RESOLVER_RECORD_BYTES) {
            error_format(error, "a record is longer than %d bytes", LIMIT_RESOLVER_RECORD_BYTES);
            return refuse_entry(file, error);
        }
        if (!strchr(entry->data, '(') || strchr(entry->data, ')'))
            return TEXT_LINE;
    }
    if (result == TEXT_FAILED || !entry->size)
        return result;
    error_format(error, "the file ends inside parentheses");
    return refuse_entry(file, error);
}

/* Not left to libunbound, which takes an empty file to mean no validation, or the public root. */
static bool read_records(struct arena *arena, const char *path, record_filter *filter,
                         struct text_list **list, struct error *error)
{
    struct text_file *file = text_file_open(path, error);
    if (!file)
        return false;
    struct buffer entry = {0};
    enum text_read result = TEXT_LINE;
    size_t count = 0;
    while (result == TEXT_LINE && (result = read_entry(file, &entry, error)) == TEXT_LINE) {
        const char *text = parse_trim(entry.data);
        if (!*text || *text == '$')
            continue;
        bool added = ++count <= LIMIT_RESOLVER_FILE_RECORDS
                         ? add_record(arena, text, filter, list, error)
                         : error_set(error, "there are over %d records", LIMIT_RESOLVER_FILE_RECORDS);
        if (!added)
            result = refuse_entry(file, error);
    }
    buffer_free(&entry);
    text_file_close(file);
    return result == TEXT_END;
}

static bool load_anchors(struct unbound_setup *setup, struct error *error)
{
    static const char *const usual[] = {"/usr/share/dns/root.key", "/var/lib/unbound/root.key",
                                        "/etc/trusted-key.key"};
    const char *path = setup->settings->trust_anchor;
    for (size_t i = 0; !path && i < COUNT_OF(usual); i++)
        if (access(usual[i], R_OK) == 0)
            path = usual[i];
    if (!path)
        return error_set(error, "there is no trust anchor at %s: install dns-root-data, or set trust-anchor",
                         usual[0]);
    return read_records(&setup->arena, path, anchor_text, &setup->anchors, error) &&
           (setup->anchors || error_set(error, "%s: no DS or DNSKEY record to use as a trust anchor", path));
}

static bool load_roots(struct unbound_setup *setup, struct error *error)
{
    const char *path = setup->settings->root_hints;
    return !path || (read_records(&setup->arena, path, address_of, &setup->roots, error) &&
                     (setup->roots || error_set(error, "%s: no address of a root server", path)));
}

/* Otherwise every query would fail, and look like an outage. */
static bool check_sources(const struct settings *settings, struct error *error)
{
    for (enum address_family family = ADDRESS_IPV4; family <= ADDRESS_IPV6; family++) {
        const struct address *source = &settings->source_addresses[family];
        if (!source->family)
            continue;
        const int descriptor = sockets_open_from(family, SOCK_DGRAM, source);
        if (descriptor < 0)
            return error_set(error, "source-address: cannot send from %s: %s", address_text(source).text,
                             strerror(errno));
        close(descriptor);
    }
    return true;
}

bool unbound_setup_load(struct unbound_setup *setup, const struct settings *settings, struct error *error)
{
    *setup = (struct unbound_setup){.settings = settings};
    return check_sources(settings, error) && load_anchors(setup, error) && load_roots(setup, error);
}

void unbound_setup_clear(struct unbound_setup *setup)
{
    arena_clear(&setup->arena);
}

static int set_options(struct ub_ctx *context, struct unbound_plan plan)
{
    char udp[24], tcp[24];
    snprintf(udp, sizeof(udp), "%zu", plan.sockets);
    snprintf(tcp, sizeof(tcp), "%zu", MIN(plan.sockets / 8 + 1, (size_t)32));
    const char *const options[][2] = {
        {"outgoing-range:", udp},
        {"outgoing-num-tcp:", tcp},
        /* It costs a query for each label, and the names that we look up are public. */
        {"qname-minimisation:", "no"},
        /* Queries that only wait, here or on the way, would otherwise be sent again after 50 ms. */
        {"infra-cache-min-rtt:", "250"},
        {"msg-cache-size:", "2m"},
        {"rrset-cache-size:", "4m"},
        {"cache-max-ttl:", "3600"},
        {"cache-max-negative-ttl:", "60"},
        {"trust-anchor-signaling:", "no"},
        /* An earlier denial must not answer for a name that has been published since. */
        {"aggressive-nsec:", "no"},
        {"harden-below-nxdomain:", "no"},
        /* By default, a signature would pass for up to a day after it has expired (RFC 4035 §5.3.1). */
        {"val-sig-skew-min:", "0"},
        {"val-sig-skew-max:", "0"},
        /* A parent may be a private reverse zone. */
        {"unblock-lan-zones:", "yes"},
    };
    int status = 0;
    for (size_t i = 0; !status && i < COUNT_OF(options); i++)
        status = ub_ctx_set_option(context, options[i][0], options[i][1]);
    return status;
}

static int forbid(struct ub_ctx *context, struct prefixes prefixes)
{
    int status = 0;
    for (size_t i = 0; !status && i < prefixes.count; i++) {
        char text[sizeof(struct address_text) + sizeof("/4294967295")];
        snprintf(text, sizeof(text), "%s/%u", address_text(&prefixes.items[i].address).text,
                 prefixes.items[i].length);
        status = ub_ctx_set_option(context, "do-not-query-address:", text);
    }
    return status;
}

/* Once it is given any, libunbound uses only the families that it has an address for. */
static int set_sources(struct ub_ctx *context, const struct address *sources)
{
    int status = 0;
    if (sources[ADDRESS_IPV4].family || sources[ADDRESS_IPV6].family)
        for (uint8_t family = ADDRESS_IPV4; !status && family <= ADDRESS_IPV6; family++) {
            struct address source = sources[family];
            source.family = family;
            status = ub_ctx_set_option(context, "outgoing-interface:", address_text(&source).text);
        }
    return status;
}

static int set_recursion(struct ub_ctx *context, const struct unbound_setup *setup)
{
    const struct settings *settings = setup->settings;
    int status = 0;
    if (settings->address_families != (ADDRESS_IPV4 | ADDRESS_IPV6))
        status = ub_ctx_set_option(context,
                                   settings->address_families & ADDRESS_IPV4 ? "do-ip6:" : "do-ip4:", "no");
    /* Each address is tried that often, and with a dead domain that is most of what we send. */
    if (!status)
        status = ub_ctx_set_option(context, "outbound-msg-retry:", "3");
    if (!status && !settings->allow_private_addresses)
        status = forbid(context, address_special_blocks());
    if (!status)
        status = forbid(context, settings->never_ask);
    for (const struct text_list *root = setup->roots; !status && root; root = root->next)
        status = ub_ctx_set_stub(context, ".", root->text, true);
    return status;
}

static int set_forwarder(struct ub_ctx *context, const struct endpoint *resolver)
{
    char text[sizeof(struct address_text) + sizeof("@65535")];
    snprintf(text, sizeof(text), "%s@%u", address_text(&resolver->address).text, resolver->port);
    return ub_ctx_set_fwd(context, text);
}

static int configure(struct ub_ctx *context, const struct unbound_setup *setup, struct unbound_plan plan)
{
    static const char *const answered_locally[] = {"test.", "home.arpa."};
    const struct endpoint *resolver = &setup->settings->resolver;
    ub_ctx_debugout(context, NULL);
    int status = plan.events ? 0 : ub_ctx_async(context, true);
    if (!status)
        status = set_options(context, plan);
    if (!status)
        status = set_sources(context, setup->settings->source_addresses);
    if (!status)
        status = resolver->address.family ? set_forwarder(context, resolver) : set_recursion(context, setup);
    for (const struct text_list *anchor = setup->anchors; !status && anchor; anchor = anchor->next)
        status = ub_ctx_add_ta(context, anchor->text);
    /* The first removal also closes the configuration, and so reports what is wrong with it. */
    for (size_t i = 0; !status && i < COUNT_OF(answered_locally); i++)
        status = ub_ctx_zone_remove(context, answered_locally[i]);
    return status;
}

struct ub_ctx *unbound_new(const struct unbound_setup *setup, struct unbound_plan plan, struct error *error)
{
    pthread_mutex_lock(&contexts_lock);
    struct ub_ctx *context = plan.events ? ub_ctx_create_ub_event(plan.events) : ub_ctx_create();
    int status = context ? configure(context, setup, plan) : UB_SOCKET;
    pthread_mutex_unlock(&contexts_lock);
    if (!status)
        return context;
    error_format(error, "cannot set up the resolver: %s", ub_strerror(status));
    unbound_free(context);
    return NULL;
}

void unbound_free(struct ub_ctx *context)
{
    pthread_mutex_lock(&contexts_lock);
    ub_ctx_delete(context);
    pthread_mutex_unlock(&contexts_lock);
}
