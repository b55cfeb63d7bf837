#include "base/log.h"
#include "base/secret.h"
#include "cli/commands.h"
#include "cli/output.h"
#include "dns/dsync.h"
#include "registry/epp/domain_xml.h"
#include "registry/epp/login.h"
#include "registry/fields.h"

static void print_registrar(const json_t *row, struct arena *arena)
{
    const char *endpoint = output_text(row, "notify_endpoint", arena);
    const char *switched = output_text(row, "switched", arena);
    printf("%s  %s domains, automates: %s, can remove DS: %s, EPP password: %s%s%s\n",
           output_text(row, "id", arena), output_text(row, "domains", arena),
           output_text(row, "automates", arena), output_text(row, "can_remove_ds", arena),
           output_text(row, "has_password", arena), *endpoint ? ", notify endpoint: " : "", endpoint);
    if (*switched)
        printf("The flag was switched on %s of them.\n", switched);
}

static bool read_endpoint(struct call *call, const char **endpoint)
{
    struct dsync dsync;
    *endpoint = call_option(call, "notify-endpoint");
    if (!*endpoint || !**endpoint)
        return true;
    if (!dsync_parse(*endpoint, &dsync, &call->error))
        return call_misuse(call, "--notify-endpoint: %s", call->error.text);
    *endpoint = arena_printf(&call->arena, "%s:%u", name_text(dsync.target).text, dsync.port);
    return true;
}

/* An empty path clears the password. */
static bool read_password(struct call *call, const char *id, const char **hash)
{
    const char *path = *hash = call_option(call, "password-file");
    if (!path || !*path)
        return true;
    if (!epp_check_client_id(id, &call->error))
        return call_misuse(call, "%s", call->error.text);
    char *password = secret_read(path, &call->error);
    bool ok =
        password && (login_check_password(password, &call->error) || error_wrap(&call->error, "%s", path));
    if (ok && xmlUTF8Strlen((const xmlChar *)password) > PASSWORD_SCHEMA_MAX)
        log_warning("EPP's schema allows a password of %d characters, so some clients may refuse this one",
                    PASSWORD_SCHEMA_MAX);
    if (ok)
        *hash = arena_copy_text(&call->arena, secret_hash(password, SECRET_SLOW).text);
    secret_free(password);
    return ok;
}

static bool read_certificate_name(struct call *call, const char **name)
{
    *name = call_option(call, "certificate-name");
    if (!*name || !**name)
        return true;
    const char *domain = call_domain(call, *name);
    *name = domain ? name_without_dot(domain, &call->arena) : NULL;
    return domain;
}

bool command_registrar_set(struct call *call)
{
    const char *automates = NULL;
    const char *can_remove = NULL;
    const char *automation = NULL;
    const char *endpoint = NULL;
    const char *hash = NULL;
    const char *certified = NULL;
    const char *id = field_registrar(call->arguments[0], &call->arena, &call->error);
    if (!id)
        return call_misuse(call, "%s", call->error.text);
    return call_switch(call, "automates", &automates) && call_switch(call, "can-remove-ds", &can_remove) &&
           call_switch(call, "automation", &automation) && read_endpoint(call, &endpoint) &&
           read_certificate_name(call, &certified) && read_password(call, id, &hash) &&
           output_rows(call, &(struct listing){.print = print_registrar},
                       "SELECT edit_registrar($1, $2, $3, $4, $5, $6, $7)",
                       PARAMETERS(id, automates, can_remove, endpoint, automation, hash, certified));
}

bool command_registrar_list(struct call *call)
{
    return output_rows(call, &(struct listing){.print = print_registrar, .if_empty = "there is no registrar"},
                       "SELECT registrar_json(r, NULL) FROM registrar r ORDER BY id", NO_PARAMETERS);
}
