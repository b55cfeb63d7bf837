#include "tests/fuzz/stand_ins.h"

#include "base/secret.h"
#include "base/text_file.h"
#include "dns/crypto.h"
#include "registry/epp_client/client.h"
#include "sql/connections.h"

#include <microhttpd.h>
#include <string.h>

/* Declares `real_NAME`, and `wrap_NAME` which gets the calls to NAME. rules.mk lists the same names. */
#define WRAP(name)                                         \
    __typeof__(name) real_##name __asm__("__real_" #name); \
    __typeof__(name) wrap_##name __asm__("__wrap_" #name)

WRAP(text_file_open);
WRAP(connections_take);
WRAP(connections_give);
WRAP(PQexecParams);
WRAP(database_json);
WRAP(crypto_verify);
WRAP(http_server_new);
WRAP(MHD_lookup_connection_value);
WRAP(epp_client_send);
WRAP(epp_client_has);
WRAP(secret_hash);
WRAP(secret_matches);

struct stand_ins stand_ins;
struct stand_in_site stand_in_site;

struct text_file *wrap_text_file_open(const char *path, struct error *error)
{
    if (!stand_ins.active || (stand_ins.readable && strcmp(path, stand_ins.readable) == 0))
        return real_text_file_open(path, error);
    if (stand_ins.included)
        return real_text_file_open(stand_ins.included, error);
    error_format(error, "%s: not part of the input", path);
    return NULL;
}

/* Settings that cannot be parsed give a connection that has failed, without any I/O. */
PGconn *wrap_connections_take(struct connections *connections, struct error *error)
{
    return stand_ins.active ? PQconnectStart("nowhere") : real_connections_take(connections, error);
}

void wrap_connections_give(struct connections *connections, PGconn *connection)
{
    if (stand_ins.active)
        PQfinish(connection);
    else
        real_connections_give(connections, connection);
}

/* NOLINTNEXTLINE(readability-function-size): libpq's parameters. */
PGresult *wrap_PQexecParams(PGconn *connection, const char *sql, int count, const Oid *types,
                            const char *const *values, const int *sizes, const int *formats, int format)
{
    if (!stand_ins.active)
        return real_PQexecParams(connection, sql, count, types, values, sizes, formats, format);
    const char *value = stand_ins.database(sql);
    PGresult *result = PQmakeEmptyPGresult(NULL, PGRES_TUPLES_OK);
    PQsetResultAttrs(result, 1, &(PGresAttDesc){.name = "value"});
    PQsetvalue(result, 0, 0, (char *)value, (int)strlen(value));
    return result;
}

json_t *wrap_database_json(PGconn *connection, const char *sql, int count, const char *const *values,
                           struct error *error)
{
    return stand_ins.active ? json_loads(stand_ins.database(sql), JSON_DECODE_ANY, NULL)
                            : real_database_json(connection, sql, count, values, error);
}

bool wrap_crypto_verify(struct rdata key, struct rdata message, struct rdata signature)
{
    return stand_ins.trusting || real_crypto_verify(key, message, signature);
}

struct http_server *wrap_http_server_new(const struct settings *settings, http_handler *handle, void *context,
                                         struct error *error)
{
    if (stand_ins.active)
        stand_in_site = (struct stand_in_site){handle, context};
    return real_http_server_new(settings, handle, context, error);
}

const char *wrap_MHD_lookup_connection_value(struct MHD_Connection *connection, enum MHD_ValueKind kind,
                                             const char *key)
{
    return stand_ins.active ? stand_ins.http_value : real_MHD_lookup_connection_value(connection, kind, key);
}

bool wrap_epp_client_send(struct epp_client *client, xmlNode *verb, bool repeatable,
                          struct response *response, struct error *error)
{
    if (!stand_ins.active)
        return real_epp_client_send(client, verb, repeatable, response, error);
    xmlFreeDoc(verb->doc);
    *response = (struct response){.code = EPP_DONE,
                                  .data = xml_first(xml_child(stand_ins.epp_response, "resData")),
                                  .extension = xml_child(stand_ins.epp_response, "extension")};
    return true;
}

bool wrap_epp_client_has(const struct epp_client *client, enum service service)
{
    return stand_ins.active || real_epp_client_has(client, service);
}

/* scrypt is slow by design, so a target does without it. */
struct secret_hash wrap_secret_hash(const char *secret, enum secret_cost cost)
{
    return stand_ins.active ? (struct secret_hash){"hash"} : real_secret_hash(secret, cost);
}

bool wrap_secret_matches(const char *secret, const char *hash, enum secret_cost cost)
{
    return stand_ins.active ? hash && strcmp(secret, hash) == 0 : real_secret_matches(secret, hash, cost);
}
