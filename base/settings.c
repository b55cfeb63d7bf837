#include "base/settings.h"

#include "base/memory.h"
#include "base/parse.h"
#include "base/setting_value.h"
#include "base/text_file.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#define FIELD(name) offsetof(struct settings, name)

static const char system_file[] = SYSCONFDIR "/cdsagent.conf";

static const struct setting {
    const char *key;
    size_t offset;
    setting_reader *read;
    const char *initial, *least, *most;
} table[] = {
    {"database", FIELD(database), setting_read_text, "", NULL, NULL},
    {"state-dir", FIELD(state_dir), setting_read_text, "", NULL, NULL},
    {"scan-interval", FIELD(scan_interval_ms), setting_read_duration, "1d", "1s", "365d"},
    {"sweep", FIELD(quick_sweep), setting_read_sweep, "full", NULL, NULL},
    {"audit-interval", FIELD(audit_interval_ms), setting_read_duration, "7d", "1s", "365d"},
    {"lease", FIELD(lease_ms), setting_read_duration, "5m", "1s", "1d"},
    {"retention", FIELD(retention_ms), setting_read_duration, "400d", "1s", "36500d"},
    {"dry-run", FIELD(dry_run), setting_read_switch, "no", NULL, NULL},
    {"resolver", FIELD(resolver), setting_read_dns_server, "", NULL, NULL},
    {"root-hints", FIELD(root_hints), setting_read_text, "", NULL, NULL},
    {"trust-anchor", FIELD(trust_anchor), setting_read_text, "", NULL, NULL},
    {"threads", FIELD(threads), setting_read_number, "1", "1", "64"},
    {"timeout", FIELD(timeout_ms), setting_read_duration, "2s", "10ms", "1m"},
    {"rate-per-address", FIELD(rate_per_address), setting_read_number, "100", "0", "1000000"},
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
    {"notify-listen", FIELD(notify_listen), setting_read_endpoints, "", NULL, NULL},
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
};

static bool store(struct settings *settings, const struct setting *setting, const char *text,
                  struct error *error)
{
    const struct setting_value value = {
        .text = arena_copy_text(&settings->arena, *text ? text : setting->initial),
        .field = (char *)settings + setting->offset,
        .least = setting->least,
        .most = setting->most,
        .arena = &settings->arena,
    };
    return setting->read(&value, error) || error_wrap(error, "%s", setting->key);
}

struct settings *settings_new(void)
{
    struct settings *settings = memory_new(sizeof(*settings));
    struct error error;
    for (size_t i = 0; i < COUNT_OF(table); i++)
        store(settings, &table[i], "", &error);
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
    key = parse_trim(key);
    for (size_t i = 0; i < COUNT_OF(table); i++)
        if (strcasecmp(key, table[i].key) == 0)
            return store(settings, &table[i], unquote(parse_trim(equals + 1)), error);
    return error_set(error, "there is no setting named \"%s\"", key);
}

/* A comment is a line that starts with # or ;, or what follows a blank and # outside quotes. */
static char *without_comment(char *line)
{
    line = parse_trim(line);
    char quote = '\0';
    for (char *at = line; *at; at++) {
        if (*at == quote)
            quote = '\0';
        else if (!quote && (*at == '"' || *at == '\''))
            quote = *at;
        else if (at == line ? *at == '#' || *at == ';' : !quote && *at == '#' && strchr(" \t", at[-1])) {
            *at = '\0';
            break;
        }
    }
    return line;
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
        line = without_comment(line);
        if (*line && !settings_assign(settings, line, error)) {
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
