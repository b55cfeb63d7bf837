/* The settings of docs/reference/settings.md, from a file of `key = value` lines and the command line. */
#pragma once

#include "base/address.h"
#include "base/arena.h"
#include "base/error.h"
#include "base/limits.h"

struct schedule {
    int64_t seconds[LIMIT_RETRIES];
    unsigned count;
};

struct endpoints {
    struct endpoint items[LIMIT_LISTEN_ENDPOINTS];
    unsigned count;
};

/* Another rate for each address in a prefix, or of the name servers at and below a name. */
struct rate_exception {
    struct prefix prefix;
    const char *host; /* NULL for a prefix */
    uint64_t rate;
};

struct rate_exceptions {
    const struct rate_exception *items;
    size_t count;
};

/* What the daemon can listen for. */
enum listener_kind {
    LISTENER_NOTIFY,
    LISTENER_EPP,
    LISTENER_HTTP,
    LISTENER_ADMIN,
    LISTENER_TRANSFER,
    LISTENER_COUNT,
};

enum role {
    ROLE_REGISTRY,
    ROLE_REGISTRAR,
};

/* Which are published. */
enum assessments {
    ASSESSMENTS_NONE,
    ASSESSMENTS_IMPORTED,
    ASSESSMENTS_ALL,
};

/* A registry that a registrar's agent talks to. */
struct registry_settings {
    const char *name;
    const char *suffixes;
    const char *server, *server_name, *ca_file;
    const char *certificate, *key;
    const char *client_id, *password_file;
    bool key_data;
    uint64_t rate;
    uint64_t timeout_ms;
    bool acknowledge_poll;
};

/* A parent zone or a catalog that is followed by transfer. */
struct zone_settings {
    const char *name;
    struct endpoints primaries;
    const char *key, *tlsa, *tls_name;

    /* Of a parent, and the defaults for a catalog's members. */
    struct endpoints notify;
    const char *allow_transfer, *allow_query, *secondary_key;

    /* Of a catalog. */
    const char *zones, *properties;
    uint64_t primary_port, notify_port;
};

struct settings {
    struct arena arena;

    /* Storage. A text that is not set is NULL. */
    const char *database;
    const char *state_dir;
    uint64_t scan_interval_ms;
    bool quick_sweep;
    uint64_t audit_interval_ms;
    uint64_t lease_ms;
    uint64_t retention_ms;
    bool dry_run;

    /* Scanning. */
    struct endpoint resolver;   /* of no family when not set */
    const char *resolver_probe; /* zones, with commas between */
    const char *root_hints;
    const char *trust_anchor;
    uint64_t threads;
    uint64_t timeout_ms;
    uint64_t rate_per_address;
    struct rate_exceptions rate_exceptions;
    uint64_t total_rate;
    struct prefixes never_ask;
    struct address source_addresses[ADDRESS_IPV6 + 1]; /* by family; of no family when not set */
    uint64_t server_port;
    bool allow_private_addresses;
    unsigned address_families; /* enum address_family, as bits */

    /* Policy. */
    bool algorithms[UINT8_MAX + 1];
    bool require_all_algorithms;
    unsigned role;                 /* enum role */
    const char *blocking_statuses; /* in lower case, with commas between; "" for none */
    struct schedule retry_schedule;
    uint64_t bootstrap_delay_ms;
    uint64_t low_ttl_ms;
    uint64_t low_ttl_period_ms;
    uint64_t default_ttl_ms;

    /* Publishing. */
    struct endpoint update_server; /* of no family when not set */
    const char *update_key;
    const char *hook;
    uint64_t hook_timeout_ms;
    uint64_t hook_workers;

    /* Notifications. */
    const char *notify_endpoint;
    uint64_t notify_rate_per_source;
    uint64_t notify_rate_per_zone;
    uint64_t notified_scan_interval_ms;

    /* Alerts. */
    bool reports;
    uint64_t reminder_interval_ms;
    uint64_t escalate_after_ms;
    uint64_t digest_gather_ms;
    uint64_t digest_interval_ms;
    const char *smtp;
    const char *smtp_tls;
    const char *smtp_user;
    const char *smtp_password_file;
    const char *mail_from;
    const char *mail_templates;
    const char *webhook;
    const char *webhook_secret_file;
    const char *ca_file;

    /* Serving. */
    struct endpoints listen[LISTENER_COUNT];
    const char *tls_certificate, *tls_key;

    /* The web. */
    const char *http_url, *http_proxies;
    uint64_t http_connections, http_rate_per_source, http_timeout_ms;
    unsigned assessments; /* enum assessments */
    const char *assessment_issuer;
    uint64_t assessment_lifetime_ms;

    /* EPP. */
    const char *epp_client_ca;
    const char *epp_zones;
    const char *label_rules;
    uint64_t epp_connections, epp_connections_per_source, epp_sessions;
    uint64_t epp_login_attempts;
    uint64_t epp_idle_timeout_ms;
    uint64_t epp_frame_size;
    uint64_t epp_transfer_period_ms;
    struct registry_settings registries[LIMIT_REGISTRIES];
    size_t registry_count;

    /* Following zones. */
    struct zone_settings parents[LIMIT_NAMED_ZONES], catalogs[LIMIT_CATALOGS];
    size_t parent_count, catalog_count;
    const char *tsig_keys;
    uint64_t transfer_timeout_ms;

    unsigned log_level; /* enum log_level */

    /* Whom root becomes. */
    const char *user;
};

/* Where settings come from, kept so that they can be read again. */
struct settings_source {
    const char *file; /* NULL for the system's file, if there is one */
    const char **overrides;
    size_t override_count;
};

/* With the defaults. */
struct settings *settings_new(void);
void settings_free(struct settings *settings);

/* Applies one "key = value". An empty value restores the default. */
bool settings_assign(struct settings *settings, const char *assignment, struct error *error);

/* The defaults, then the file, then the overrides. */
struct settings *settings_load(const struct settings_source *source, struct error *error);

/* Whether any parent or catalog is followed by transfer. */
bool settings_follow_zones(const struct settings *settings);

/* False if two endpoints to listen on are in each other's way. */
bool settings_check_listeners(const struct settings *settings, struct error *error);
