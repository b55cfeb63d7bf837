#include "base/settings.h"

#include "base/memory.h"
#include "base/parse.h"
#include "base/setting_value.h"
#include "base/text_file.h"

#include <ctype.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/param.h>
#include <unistd.h>

struct spelling {
    const char *typed;
    const char *nearest; /* NULL until a word has been considered */
    size_t distance;
};

enum {
    LETTERS_COMPARED = 64
};

/* Levenshtein's, one row at a time. */
static size_t edit_distance(const char *a, const char *b)
{
    const size_t a_size = strnlen(a, LETTERS_COMPARED);
    const size_t b_size = strnlen(b, LETTERS_COMPARED);
    size_t row[LETTERS_COMPARED + 1];
    for (size_t k = 0; k <= LETTERS_COMPARED; k++)
        row[k] = k;
    for (size_t i = 0; i < a_size; i++) {
        size_t diagonal = row[0]++;
        for (size_t k = 0; k < b_size; k++) {
            const size_t replaced = diagonal + (tolower((unsigned char)a[i]) != tolower((unsigned char)b[k]));
            diagonal = row[k + 1];
            row[k + 1] = MIN(replaced, MIN(row[k], diagonal) + 1);
        }
    }
    return row[b_size];
}

/* The first of equally near words stays. Letter case does not count. */
static void spelling_consider(struct spelling *spelling, const char *word)
{
    const size_t distance = edit_distance(spelling->typed, word);
    if (spelling->nearest && distance >= spelling->distance)
        return;
    spelling->nearest = word;
    spelling->distance = distance;
}

#define FIELD(name) offsetof(struct settings, name)
#define ZONE_FIELD(name) offsetof(struct zone_settings, name)
#define REGISTRY_FIELD(name) offsetof(struct registry_settings, name)

static const char system_file[] = SYSCONFDIR "/cdsagent.conf";

static const struct setting {
    const char *key;
    size_t offset;
    setting_reader *read;
    const char *initial, *least, *most;
} table[] = {
    {"database", FIELD(database), setting_read_text, "", NULL, NULL},
    {"state-dir", FIELD(state_dir), setting_read_text, "", NULL, NULL},
    {"user", FIELD(user), setting_read_text, "", NULL, NULL},
    {"scan-interval", FIELD(scan_interval_ms), setting_read_duration, "1d", "1s", "365d"},
    {"sweep", FIELD(quick_sweep), setting_read_sweep, "full", NULL, NULL},
    {"audit-interval", FIELD(audit_interval_ms), setting_read_duration, "7d", "1s", "365d"},
    {"lease", FIELD(lease_ms), setting_read_duration, "5m", "1s", "1d"},
    {"retention", FIELD(retention_ms), setting_read_duration, "400d", "1s", "36500d"},
    {"dry-run", FIELD(dry_run), setting_read_switch, "no", NULL, NULL},
    {"resolver", FIELD(resolver), setting_read_dns_server, "", NULL, NULL},
    {"resolver-probe", FIELD(resolver_probe), setting_read_zones, "com, example.com", NULL, NULL},
    {"root-hints", FIELD(root_hints), setting_read_text, "", NULL, NULL},
    {"trust-anchor", FIELD(trust_anchor), setting_read_text, "", NULL, NULL},
    {"threads", FIELD(threads), setting_read_number, "1", "1", "64"},
    {"timeout", FIELD(timeout_ms), setting_read_duration, "2s", "10ms", "1m"},
    {"rate-per-address", FIELD(rate_per_address), setting_read_number, "100", "0", "1000000"},
    {"rate-exceptions", FIELD(rate_exceptions), setting_read_rates, "", "1", "1000000"},
    {"total-rate", FIELD(total_rate), setting_read_number, "0", "0", "1000000"},
    {"never-ask", FIELD(never_ask), setting_read_prefixes, "", NULL, NULL},
    {"source-address", FIELD(source_addresses), setting_read_sources, "", NULL, NULL},
    {"server-port", FIELD(server_port), setting_read_number, "53", "1", "65535"},
    {"allow-private-addresses", FIELD(allow_private_addresses), setting_read_switch, "no", NULL, NULL},
    {"address-families", FIELD(address_families), setting_read_families, "both", NULL, NULL},
    {"algorithms", FIELD(algorithms), setting_read_algorithms, "8, 10, 13, 14, 15, 16", NULL, NULL},
    {"require-all-algorithms", FIELD(require_all_algorithms), setting_read_switch, "yes", NULL, NULL},
    {"role", FIELD(role), setting_read_role, "registry", NULL, NULL},
    {"blocking-statuses", FIELD(blocking_statuses), setting_read_locks, "", NULL, NULL},
    {"retry-schedule", FIELD(retry_schedule), setting_read_schedule, "5m, 10m, 20m, 40m, 80m, 160m", "1s",
     "30d"},
    {"bootstrap-delay", FIELD(bootstrap_delay_ms), setting_read_duration, "0s", "0s", "365d"},
    {"low-ttl", FIELD(low_ttl_ms), setting_read_duration, "300s", "1s", "1d"},
    {"low-ttl-period", FIELD(low_ttl_period_ms), setting_read_duration, "2d", "0s", "365d"},
    {"default-ttl", FIELD(default_ttl_ms), setting_read_duration, "1h", "1s", "7d"},
    {"update-server", FIELD(update_server), setting_read_dns_server, "", NULL, NULL},
    {"update-key", FIELD(update_key), setting_read_text, "", NULL, NULL},
    {"hook", FIELD(hook), setting_read_text, "", NULL, NULL},
    {"hook-timeout", FIELD(hook_timeout_ms), setting_read_duration, "30s", "10ms", "1h"},
    {"hook-workers", FIELD(hook_workers), setting_read_number, "1", "1", "64"},
    {"notify-listen", FIELD(listen[LISTENER_NOTIFY]), setting_read_endpoints, "", NULL, NULL},
    {"notify-endpoint", FIELD(notify_endpoint), setting_read_text, "", NULL, NULL},
    {"notify-rate-per-source", FIELD(notify_rate_per_source), setting_read_number, "100", "1", "1000000"},
    {"notify-rate-per-zone", FIELD(notify_rate_per_zone), setting_read_number, "6", "1", "60000"},
    {"notified-scan-interval", FIELD(notified_scan_interval_ms), setting_read_duration, "0s", "0s", "365d"},
    {"reports", FIELD(reports), setting_read_switch, "yes", NULL, NULL},
    {"reminder-interval", FIELD(reminder_interval_ms), setting_read_duration, "1d", "1s", "365d"},
    {"escalate-after", FIELD(escalate_after_ms), setting_read_duration, "3d", "0s", "365d"},
    {"digest-gather", FIELD(digest_gather_ms), setting_read_duration, "5s", "0s", "1h"},
    {"digest-interval", FIELD(digest_interval_ms), setting_read_duration, "6h", "0s", "30d"},
    {"smtp", FIELD(smtp), setting_read_text, "", NULL, NULL},
    {"smtp-tls", FIELD(smtp_tls), setting_read_text, "auto", NULL, NULL},
    {"smtp-user", FIELD(smtp_user), setting_read_text, "", NULL, NULL},
    {"smtp-password-file", FIELD(smtp_password_file), setting_read_text, "", NULL, NULL},
    {"mail-from", FIELD(mail_from), setting_read_text, "", NULL, NULL},
    {"mail-templates", FIELD(mail_templates), setting_read_text, "", NULL, NULL},
    {"webhook", FIELD(webhook), setting_read_text, "", NULL, NULL},
    {"webhook-secret-file", FIELD(webhook_secret_file), setting_read_text, "", NULL, NULL},
    {"ca-file", FIELD(ca_file), setting_read_text, "", NULL, NULL},
    {"log-level", FIELD(log_level), setting_read_log_level, "info", NULL, NULL},
    {"tls-certificate", FIELD(tls_certificate), setting_read_text, "", NULL, NULL},
    {"tls-key", FIELD(tls_key), setting_read_text, "", NULL, NULL},
    {"http-listen", FIELD(listen[LISTENER_HTTP]), setting_read_endpoints, "", NULL, NULL},
    {"admin-listen", FIELD(listen[LISTENER_ADMIN]), setting_read_endpoints, "", NULL, NULL},
    {"http-url", FIELD(http_url), setting_read_text, "", NULL, NULL},
    {"http-proxies", FIELD(http_proxies), setting_read_text, "", NULL, NULL},
    {"http-connections", FIELD(http_connections), setting_read_number, "512", "1", "10000"},
    {"http-rate-per-source", FIELD(http_rate_per_source), setting_read_number, "100", "0", "1000000"},
    {"http-timeout", FIELD(http_timeout_ms), setting_read_duration, "10s", "100ms", "10m"},
    {"assessments", FIELD(assessments), setting_read_assessments, "on", NULL, NULL},
    {"assessment-issuer", FIELD(assessment_issuer), setting_read_utf8, "cdsagent", NULL, NULL},
    {"assessment-lifetime", FIELD(assessment_lifetime_ms), setting_read_duration, "90d", "1s", "3650d"},
    {"transfer-listen", FIELD(listen[LISTENER_TRANSFER]), setting_read_endpoints, "", NULL, NULL},
    {"transfer-timeout", FIELD(transfer_timeout_ms), setting_read_duration, "30s", "100ms", "1h"},
    {"tsig-keys", FIELD(tsig_keys), setting_read_text, "", NULL, NULL},
    {"label-rules", FIELD(label_rules), setting_read_text, "", NULL, NULL},
    {"epp-listen", FIELD(listen[LISTENER_EPP]), setting_read_endpoints, "", NULL, NULL},
    {"epp-client-ca", FIELD(epp_client_ca), setting_read_text, "", NULL, NULL},
    {"epp-zones", FIELD(epp_zones), setting_read_text, "", NULL, NULL},
    {"epp-connections", FIELD(epp_connections), setting_read_number, "256", "1", "10000"},
    {"epp-connections-per-source", FIELD(epp_connections_per_source), setting_read_number, "64", "1",
     "10000"},
    {"epp-sessions", FIELD(epp_sessions), setting_read_number, "32", "1", "10000"},
    {"epp-login-attempts", FIELD(epp_login_attempts), setting_read_number, "3", "1", "100"},
    {"epp-idle-timeout", FIELD(epp_idle_timeout_ms), setting_read_duration, "10m", "100ms", "1d"},
    {"epp-frame-size", FIELD(epp_frame_size), setting_read_number, "65536", "1024", "262144"},
    {"epp-transfer-period", FIELD(epp_transfer_period_ms), setting_read_duration, "5d", "1s", "60d"},
};

static const struct setting registry_table[] = {
    {"suffixes", REGISTRY_FIELD(suffixes), setting_read_text, "", NULL, NULL},
    {"server", REGISTRY_FIELD(server), setting_read_text, "", NULL, NULL},
    {"server-name", REGISTRY_FIELD(server_name), setting_read_text, "", NULL, NULL},
    {"ca-file", REGISTRY_FIELD(ca_file), setting_read_text, "", NULL, NULL},
    {"certificate", REGISTRY_FIELD(certificate), setting_read_text, "", NULL, NULL},
    {"key", REGISTRY_FIELD(key), setting_read_text, "", NULL, NULL},
    {"client-id", REGISTRY_FIELD(client_id), setting_read_text, "", NULL, NULL},
    {"password-file", REGISTRY_FIELD(password_file), setting_read_text, "", NULL, NULL},
    {"interface", REGISTRY_FIELD(key_data), setting_read_interface, "ds", NULL, NULL},
    {"rate", REGISTRY_FIELD(rate), setting_read_number, "10", "1", "10000"},
    {"timeout", REGISTRY_FIELD(timeout_ms), setting_read_duration, "30s", "100ms", "10m"},
    {"acknowledge-poll", REGISTRY_FIELD(acknowledge_poll), setting_read_switch, "no", NULL, NULL},
};

/* A parent has all but the last four. */
static const struct setting zone_table[] = {
    {"primaries", ZONE_FIELD(primaries), setting_read_servers, "", NULL, NULL},
    {"key", ZONE_FIELD(key), setting_read_utf8, "", NULL, NULL},
    {"tlsa", ZONE_FIELD(tlsa), setting_read_utf8, "", NULL, NULL},
    {"tls-name", ZONE_FIELD(tls_name), setting_read_utf8, "", NULL, NULL},
    {"notify", ZONE_FIELD(notify), setting_read_servers, "", NULL, NULL},
    {"allow-transfer", ZONE_FIELD(allow_transfer), setting_read_text, "", NULL, NULL},
    {"allow-query", ZONE_FIELD(allow_query), setting_read_text, "", NULL, NULL},
    {"secondary-key", ZONE_FIELD(secondary_key), setting_read_utf8, "", NULL, NULL},
    {"zones", ZONE_FIELD(zones), setting_read_text, ".", NULL, NULL},
    {"properties", ZONE_FIELD(properties), setting_read_text,
     "primaries, notify, allow-transfer, allow-query", NULL, NULL},
    {"primary-port", ZONE_FIELD(primary_port), setting_read_number, "53", "1", "65535"},
    {"notify-port", ZONE_FIELD(notify_port), setting_read_number, "53", "1", "65535"},
};

/* Settings that are written PREFIX.NAME.KEY. Each name has a struct in an array, whose first member is the
 * name. */
static const struct section {
    const char *prefix;
    const struct setting *rows;
    size_t row_count;
    size_t array_offset, count_offset, size, most;
} sections[] = {
    {"registry.", registry_table, COUNT_OF(registry_table), FIELD(registries), FIELD(registry_count),
     sizeof(struct registry_settings), LIMIT_REGISTRIES},
    {"parent.", zone_table, COUNT_OF(zone_table) - 4, FIELD(parents), FIELD(parent_count),
     sizeof(struct zone_settings), LIMIT_NAMED_ZONES},
    {"catalog.", zone_table, COUNT_OF(zone_table), FIELD(catalogs), FIELD(catalog_count),
     sizeof(struct zone_settings), LIMIT_CATALOGS},
};

/* `owner` is the struct that has the setting's field. */
static bool store(struct arena *arena, void *owner, const struct setting *setting, const char *text,
                  struct error *error)
{
    const struct setting_value value = {
        .text = arena_copy_text(arena, *text ? text : setting->initial),
        .field = (char *)owner + setting->offset,
        .least = setting->least,
        .most = setting->most,
        .arena = arena,
    };
    return setting->read(&value, error);
}

static void store_defaults(struct arena *arena, void *owner, const struct setting *rows, size_t count)
{
    struct error error;
    for (size_t i = 0; i < count; i++)
        store(arena, owner, &rows[i], "", &error);
}

static const struct setting *find_setting(const struct setting *rows, size_t count, const char *key)
{
    for (size_t i = 0; i < count; i++)
        if (strcasecmp(key, rows[i].key) == 0)
            return &rows[i];
    return NULL;
}

/* It is added when first named. NULL if there is no room. */
static void *find_named(struct settings *settings, const struct section *section, const char *name)
{
    char *item = (char *)settings + section->array_offset;
    size_t *count = (void *)((char *)settings + section->count_offset);
    for (size_t i = 0; i < *count; i++, item += section->size)
        if (strcasecmp(name, *(const char **)(void *)item) == 0)
            return item;
    if (*count == section->most)
        return NULL;
    ++*count;
    *(const char **)(void *)item = name;
    store_defaults(&settings->arena, item, section->rows, section->row_count);
    return item;
}

static const struct section *find_section(const char *key)
{
    for (const struct section *section = sections; section < sections + COUNT_OF(sections); section++)
        if (strncasecmp(key, section->prefix, strlen(section->prefix)) == 0 &&
            strrchr(key, '.') > key + strlen(section->prefix))
            return section;
    return NULL;
}

/* For a typed key with a dot. It keeps its name, and NAME stands in for one that is missing. */
static void consider_section(struct spelling *spelling, const struct section *section, struct arena *arena)
{
    const char *first = strchr(spelling->typed, '.');
    const char *last = strrchr(spelling->typed, '.');
    const char *name =
        first == last ? "NAME" : arena_printf(arena, "%.*s", (int)(last - first - 1), first + 1);
    struct spelling key = {.typed = last + 1};
    for (size_t i = 0; i < section->row_count; i++)
        spelling_consider(&key, section->rows[i].key);
    spelling_consider(spelling, arena_printf(arena, "%s%s.%s", section->prefix, name, key.nearest));
}

static const char *nearest_key(const char *key, struct arena *arena)
{
    struct spelling spelling = {.typed = key};
    for (size_t i = 0; i < COUNT_OF(table); i++)
        spelling_consider(&spelling, table[i].key);
    for (size_t i = 0; i < COUNT_OF(sections) && strchr(key, '.'); i++)
        consider_section(&spelling, &sections[i], arena);
    return spelling.nearest;
}

static bool assign(struct settings *settings, const char *key, const char *text, struct error *error)
{
    const struct section *section = find_section(key);
    const char *dot = strrchr(key, '.');
    const struct setting *setting = section ? find_setting(section->rows, section->row_count, dot + 1)
                                            : find_setting(table, COUNT_OF(table), key);
    if (!setting)
        return error_set(error, "there is no setting named \"%s\"; the nearest is \"%s\"", key,
                         nearest_key(key, &settings->arena));
    if (!section)
        return store(&settings->arena, settings, setting, text, error) ||
               error_wrap(error, "%s", setting->key);
    const char *name = key + strlen(section->prefix);
    void *owner =
        find_named(settings, section, arena_printf(&settings->arena, "%.*s", (int)(dot - name), name));
    if (!owner)
        return error_set(error, "%s: there may be %zu such names at most", key, section->most);
    return store(&settings->arena, owner, setting, text, error) || error_wrap(error, "%s", key);
}

struct settings *settings_new(void)
{
    struct settings *settings = memory_new(sizeof(*settings));
    store_defaults(&settings->arena, settings, table, COUNT_OF(table));
    return settings;
}

void settings_free(struct settings *settings)
{
    if (settings)
        arena_clear(&settings->arena);
    free(settings);
}

static char *unquote(char *text)
{
    size_t size = strlen(text);
    if (size < 2 || (text[0] != '"' && text[0] != '\'') || text[size - 1] != text[0])
        return text;
    text[size - 1] = '\0';
    return text + 1;
}

bool settings_assign(struct settings *settings, const char *assignment, struct error *error)
{
    char *key = arena_copy_text(&settings->arena, assignment);
    char *equals = strchr(key, '=');
    if (!equals)
        return error_set(error, "expected \"key = value\" after \"%.*s\"", (int)strcspn(key, " \t"), key);
    *equals = '\0';
    return assign(settings, parse_trim(key), unquote(parse_trim(equals + 1)), error);
}

/* An apostrophe in a word opens nothing. */
static bool opens_quote(const char *line, const char *at)
{
    return *at == '"' || (*at == '\'' && at > line && !isalnum((unsigned char)at[-1]));
}

/*
 * A comment is a line that starts with # or ;, or what follows a blank and # outside quotes. There, too, any
 * kind of blank becomes a plain one.
 */
static char *without_comment(char *line)
{
    char quote = '\0';
    char *end = line;
    for (const char *at = line; *at;) {
        const size_t odd = quote ? 0 : text_odd_blank_size(at);
        *end = (char)(odd ? ' ' : *at);
        at += odd ? odd : 1;
        if (*end == quote)
            quote = '\0';
        else if (!quote && opens_quote(line, end))
            quote = *end;
        else if (!quote && *end == '#' && (end == line || strchr(" \t", end[-1])))
            break;
        end++;
    }
    *end = '\0';
    line = parse_trim(line);
    return *line == ';' ? strchr(line, '\0') : line;
}

static bool take_line(struct settings *settings, const char *line, size_t number, struct error *error)
{
    if (number > LIMIT_SETTINGS_LINES || settings->arena.bytes > LIMIT_SETTINGS_BYTES)
        return error_set(error, "the file has over %d lines, or its settings take over %d MiB",
                         LIMIT_SETTINGS_LINES, LIMIT_SETTINGS_BYTES >> 20);
    return !*line || settings_assign(settings, line, error);
}

/* Not inih: that cuts lines at 200 bytes, which a connection string outgrows, and reads no UTF-16. */
static bool read_file(struct settings *settings, const char *path, struct error *error)
{
    struct text_file *file = text_file_open(path, error);
    if (!file)
        return false;
    enum text_read result;
    char *line = NULL;
    while ((result = text_file_read(file, &line, error)) == TEXT_LINE) {
        if (!take_line(settings, without_comment(line), text_file_line(file), error)) {
            error_format(error, "%s:%zu: %s", path, text_file_line(file), error->text);
            break;
        }
    }
    text_file_close(file);
    return result == TEXT_END;
}

struct settings *settings_load(const struct settings_source *source, struct error *error)
{
    struct settings *settings = settings_new();
    const char *path = source->file;
    if (!path && access(system_file, F_OK) == 0)
        path = system_file;
    bool ok = !path || read_file(settings, path, error);
    for (size_t i = 0; ok && i < source->override_count; i++)
        ok = settings_assign(settings, source->overrides[i], error);
    if (ok)
        return settings;
    settings_free(settings);
    return NULL;
}

bool settings_follow_zones(const struct settings *settings)
{
    return settings->parent_count || settings->catalog_count;
}

static const char *listener_key(size_t listener)
{
    const struct setting *row = table;
    while (row->offset != FIELD(listen) + listener * sizeof(struct endpoints))
        row++;
    return row->key;
}

static bool covers(const struct endpoint *wide, const struct endpoint *other)
{
    return wide->port == other->port &&
           (address_compare(&wide->address, &other->address) == 0 ||
            address_compare(&wide->address, &(struct address){.family = other->address.family}) == 0);
}

bool settings_check_listeners(const struct settings *settings, struct error *error)
{
    struct {
        const struct endpoint *endpoint;
        size_t listener;
    } all[LISTENER_COUNT * LIMIT_LISTEN_ENDPOINTS];
    size_t count = 0;
    for (size_t listener = 0; listener < LISTENER_COUNT; listener++)
        for (size_t i = 0; i < settings->listen[listener].count; i++, count++) {
            all[count].endpoint = &settings->listen[listener].items[i];
            all[count].listener = listener;
        }
    for (size_t a = 0; a < count; a++)
        for (size_t b = 0; b < count; b++)
            if (a != b && covers(all[a].endpoint, all[b].endpoint))
                return error_set(error, "%s and %s would both listen on %s", listener_key(all[a].listener),
                                 listener_key(all[b].listener), endpoint_text(all[b].endpoint).text);
    return true;
}
