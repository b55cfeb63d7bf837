#include "registry/follow/server.h"

#include "base/acceptor.h"
#include "base/clock.h"
#include "base/datagram.h"
#include "base/log.h"
#include "base/member.h"
#include "base/memory.h"
#include "base/progress.h"
#include "base/rate.h"
#include "base/thread.h"
#include "dns/serial.h"
#include "dns/wire.h"
#include "registry/catalog/access.h"
#include "registry/follow/zone_copy.h"

#include <poll.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/param.h>
#include <unistd.h>

void directory_init(struct directory *directory)
{
    *directory = (struct directory){.version = -1, .notified = json_object()};
    pthread_mutex_init(&directory->lock, NULL);
}

void directory_clear(struct directory *directory)
{
    json_decref(directory->zones);
    json_decref(directory->notified);
    pthread_mutex_destroy(&directory->lock);
}

static bool load(struct directory *directory, PGconn *connection, struct error *error)
{
    json_t *fresh = database_json(connection, "SELECT zone_directory($1)",
                                  PARAMETERS(sql_number(directory->version).text), error);
    if (json_is_object(fresh)) {
        pthread_mutex_lock(&directory->lock);
        json_t *old = directory->zones;
        directory->zones = json_incref(json_object_get(fresh, "zones"));
        directory->version = member_number(fresh, "version");
        pthread_mutex_unlock(&directory->lock);
        json_decref(old);
    }
    bool ok = fresh != NULL;
    json_decref(fresh);
    return ok;
}

static bool store_notifications(struct directory *directory, PGconn *connection, bool *waiting,
                                struct error *error)
{
    struct buffer names = {0};
    pthread_mutex_lock(&directory->lock);
    json_t *taken = directory->notified;
    directory->notified = json_object();
    pthread_mutex_unlock(&directory->lock);
    for (void *at = json_object_iter(taken); at; at = json_object_iter_next(taken, at))
        sql_array_add(&names, json_object_iter_key(at));
    json_t *left = names.size ? database_json(connection, "SELECT note_zone_notifications($1)",
                                              PARAMETERS(names.data), error)
                              : json_null();
    pthread_mutex_lock(&directory->lock);
    if (!left)
        json_object_update(directory->notified, taken);
    for (size_t i = 0; i < json_array_size(left); i++)
        member_set(directory->notified, texts_at(left, i), NULL);
    pthread_mutex_unlock(&directory->lock);
    *waiting = json_array_size(left);
    bool ok = left != NULL;
    json_decref(left);
    json_decref(taken);
    buffer_free(&names);
    return ok;
}

bool directory_sync(struct directory *directory, PGconn *connection, bool *waiting, struct error *error)
{
    return load(directory, connection, error) && store_notifications(directory, connection, waiting, error);
}

bool directory_is_loaded(struct directory *directory)
{
    pthread_mutex_lock(&directory->lock);
    bool loaded = directory->zones != NULL;
    pthread_mutex_unlock(&directory->lock);
    return loaded;
}

/* A new reference to the zone's properties, which never change; NULL if it is not followed. */
static json_t *directory_find(struct directory *directory, const uint8_t *zone)
{
    const struct name_text name = name_text(zone);
    pthread_mutex_lock(&directory->lock);
    json_t *properties = json_incref(json_object_get(directory->zones, name.text));
    pthread_mutex_unlock(&directory->lock);
    return properties;
}

static void directory_note_notification(struct directory *directory, const uint8_t *zone)
{
    const struct name_text name = name_text(zone);
    pthread_mutex_lock(&directory->lock);
    member_set(directory->notified, name.text, NULL);
    pthread_mutex_unlock(&directory->lock);
}

static bool respond(struct query *query, enum message_rcode rcode)
{
    return query_respond(query, rcode, &(struct error){0});
}

/* A NOTIFY only makes us query a primary, so either the primary's address or its key is enough. */
static bool is_from_primary(const struct answerer *answerer, const struct query *query, const json_t *zone)
{
    const json_t *primaries = json_object_get(zone, "primaries");
    for (size_t i = 0; i < json_array_size(primaries); i++) {
        const json_t *item = json_array_get(primaries, i);
        const char *key = member_or_null(item, "key");
        struct address address;
        if ((address_parse(member_text(item, "address"), &address) &&
             address_compare(&address, &query->from) == 0) ||
            (key && query->tsig.key && key_ring_find_typed(answerer->keys, key) == query->tsig.key))
            return true;
    }
    return false;
}

static enum message_rcode take_notification(const struct answerer *answerer, const struct query *query,
                                            const json_t *zone)
{
    if (query->type != DNS_TYPE_SOA)
        return RCODE_NOTIMP;
    if (!zone || !is_from_primary(answerer, query, zone))
        return zone ? RCODE_REFUSED : RCODE_NOTAUTH;
    directory_note_notification(answerer->directory, query->name);
    worker_wake(answerer->zone_sync);
    return RCODE_NOERROR;
}

static bool is_allowed(const struct query *query, const json_t *list)
{
    return access_allows(list, &query->from, query->tsig.key ? query->tsig.key->name : NULL);
}

static json_t *read_state(PGconn *connection, const uint8_t *apex, const uint8_t *owner, struct error *error)
{
    return database_json(connection, "SELECT served_state($1, $2)",
                         PARAMETERS(name_text(apex).text, owner ? name_text(owner).text : NULL), error);
}

static enum message_rcode add_ds(struct query *query, const json_t *state, struct resource soa)
{
    const json_t *records = json_object_get(state, "ds");
    if (member_is_true(state, "below_cut"))
        return RCODE_REFUSED;
    for (size_t i = 0; i < json_array_size(records); i++) {
        const json_t *record = json_array_get(records, i);
        query_add(query, SECTION_ANSWER,
                  &(struct resource){query->name, DNS_TYPE_DS, (uint32_t)member_number(record, "ttl"),
                                     rows_data(member_text(record, "data"), &query->arena)});
    }
    soa.ttl = MIN(soa.ttl, wire_u32(soa.data.data + soa.data.size - sizeof(uint32_t))); /* RFC 2308 §3 */
    if (!json_array_size(records))
        query_add(query, SECTION_AUTHORITY, &soa);
    return member_is_true(state, "exists") ? RCODE_NOERROR : RCODE_NXDOMAIN;
}

/* Over UDP an IXFR gets the SOA record alone, which sends the client to TCP (RFC 1995 §2). */
static enum message_rcode look_up(const struct answerer *answerer, struct query *query, const uint8_t *apex)
{
    struct error error;
    const bool for_ds = query->type == DNS_TYPE_DS;
    PGconn *connection = connections_take(answerer->for_queries, &error);
    json_t *state = connection ? read_state(connection, apex, for_ds ? query->name : NULL, &error) : NULL;
    if (connection)
        connections_give(answerer->for_queries, connection);
    enum message_rcode rcode = json_is_object(state) ? RCODE_NOERROR : RCODE_SERVFAIL;
    const struct resource soa = rows_soa(apex, state, &query->arena);
    if (rcode == RCODE_NOERROR && for_ds)
        rcode = add_ds(query, state, soa);
    else if (rcode == RCODE_NOERROR)
        query_add(query, SECTION_ANSWER, &soa);
    json_decref(state);
    return rcode;
}

static bool send_record(void *context, const struct resource *record, struct error *error)
{
    struct query *query = context;
    if (query_is_full(query, record) && stream_is_cancelled(query->stream))
        return error_set(error, "the agent is stopping");
    if (query_is_full(query, record) && !query_respond(query, RCODE_NOERROR, error))
        return false;
    query_add(query, SECTION_ANSWER, record);
    return true;
}

/* Without the steps from the client's version, it gets the whole zone (RFC 1995 §4). */
static bool send_version(struct query *query, PGconn *connection, const json_t *state, const uint32_t *theirs,
                         struct error *error)
{
    /* Each half of a step starts with its SOA record (type 6). Of DS records (43), only our own
     * are served. */
    static const char steps_sql[] = "SELECT reverse(reversed), type, ttl, data FROM zone_step "
                                    "WHERE zone = $1 AND previous >= $2 ORDER BY previous, added, type <> 6";
    static const char zone_sql[] =
        "SELECT reverse(reversed), type, ttl, data FROM zone_record WHERE zone = $1 AND own = (type = 43)";
    const struct resource soa = rows_soa(query->name, state, &query->arena);
    const uint32_t behind = theirs ? serial_of(soa.data) - *theirs : 0;
    const struct number_text id = sql_number(member_number(state, "id"));
    const struct number_text from = sql_number(member_number(state, "serial") - behind);
    bool has_steps = false;
    query_add(query, SECTION_ANSWER, &soa);
    if (theirs && !serial_is_newer(serial_of(soa.data), *theirs))
        return query_respond(query, RCODE_NOERROR, error);
    if (theirs &&
        !database_ask(connection, "SELECT true FROM zone_step WHERE zone = $1 AND previous = $2 LIMIT 1",
                      PARAMETERS(id.text, from.text), &has_steps, error))
        return false;
    bool sent = has_steps ? rows_stream(connection, steps_sql, PARAMETERS(id.text, from.text), send_record,
                                        query, error)
                          : rows_stream(connection, zone_sql, PARAMETERS(id.text), send_record, query, error);
    sent = sent && send_record(query, &soa, error) && query_respond(query, RCODE_NOERROR, error);
    if (sent)
        log_event(LOG_LEVEL_INFO, name_text(query->name).text, "transfer", NULL, "serial %u went to %s by %s",
                  serial_of(soa.data), address_text(&query->from).text, has_steps ? "IXFR" : "AXFR");
    return sent;
}

/* It is read in one snapshot, so it is one version however long the client takes. */
static bool transfer(const struct answerer *answerer, struct query *query)
{
    struct error error = {.text = "it has expired, or has not been transferred yet"};
    uint32_t theirs = 0;
    const bool incremental = query->type == DNS_TYPE_IXFR;
    if (incremental && !query_serial(query, &theirs))
        return respond(query, RCODE_FORMERR);
    query->stream->has_proven_itself = true;
    PGconn *connection = connections_take(answerer->for_transfers, &error);
    json_t *state = connection && database_script(connection, "BEGIN ISOLATION LEVEL REPEATABLE READ", &error)
                        ? read_state(connection, query->name, NULL, &error)
                        : NULL;
    const bool sent =
        json_is_object(state) && send_version(query, connection, state, incremental ? &theirs : NULL, &error);
    if (connection && PQtransactionStatus(connection) == PQTRANS_INTRANS)
        database_script(connection, "COMMIT", &(struct error){0});
    if (connection)
        connections_give(answerer->for_transfers, connection);
    const bool begun = json_is_object(state);
    json_decref(state);
    if (!sent)
        log_event(LOG_LEVEL_WARNING, name_text(query->name).text, "transfer", address_text(&query->from).text,
                  "not sent: %s", error.text);
    return sent || (!begun && respond(query, RCODE_SERVFAIL));
}

static bool answer_for_zone(const struct answerer *answerer, struct query *query, const uint8_t *apex,
                            const json_t *zone)
{
    const json_t *readers = json_object_get(zone, "allow_query");
    const bool wants_transfer = query->type == DNS_TYPE_AXFR || query->type == DNS_TYPE_IXFR;
    if (!zone || member_is_true(zone, "is_catalog"))
        return respond(query, wants_transfer ? RCODE_NOTAUTH : RCODE_REFUSED);
    if (wants_transfer && !is_allowed(query, json_object_get(zone, "allow_transfer"))) {
        log_event(LOG_LEVEL_DEBUG, name_text(apex).text, "transfer", address_text(&query->from).text,
                  "allow-transfer refuses it");
        return respond(query, RCODE_REFUSED);
    }
    if (wants_transfer && query->stream)
        return transfer(answerer, query);
    if (query->type == DNS_TYPE_AXFR)
        return respond(query, RCODE_NOTIMP); /* RFC 5936 §4.2 */
    const bool may_ask = wants_transfer || ((query->type == DNS_TYPE_SOA || query->type == DNS_TYPE_DS) &&
                                            (!json_is_array(readers) || is_allowed(query, readers)));
    return respond(query, may_ask ? look_up(answerer, query, apex) : RCODE_REFUSED);
}

/* A DS set is in the nearest zone above its name (RFC 4035 §3.1.4.1). */
static json_t *find_zone(const struct answerer *answerer, const struct query *query, const uint8_t **apex)
{
    json_t *zone = NULL;
    for (*apex = query->name; query->type == DNS_TYPE_DS && !zone && **apex;)
        zone = directory_find(answerer->directory, *apex = name_parent(*apex));
    return zone ? zone : directory_find(answerer->directory, *apex = query->name);
}

bool answer_query(const struct answerer *answerer, struct query *query)
{
    if (query->fault || !directory_is_loaded(answerer->directory))
        return respond(query, query->fault ? query->fault : RCODE_SERVFAIL);
    const uint8_t *apex = NULL;
    json_t *zone = find_zone(answerer, query, &apex);
    bool ok = query->is_notify ? respond(query, take_notification(answerer, query, zone))
                               : answer_for_zone(answerer, query, apex, zone);
    json_decref(zone);
    return ok;
}

struct zone_server {
    const struct answerer *answerer;
    const struct sockets *sockets;
    struct worker_env env;
    struct acceptor *acceptor;
    pthread_t thread;
    int stop;
    atomic_bool ended;
};

static void serve_connection(void *context, struct stream *stream, const struct address *peer)
{
    const struct answerer *answerer = ((const struct zone_server *)context)->answerer;
    uint8_t data[LIMIT_NOTIFY_BYTES];
    struct error ignored;
    for (bool open = true; open && !stream_is_cancelled(stream);) {
        struct query query = {.from = *peer, .stream = stream};
        stream_allow(stream, LIMIT_NOTIFY_CONNECTION_MS);
        const size_t size = stream_read(stream, data, 2, &ignored) ? wire_u16(data) : 0;
        open = size && size <= sizeof(data) && stream_read(stream, data, size, &ignored) &&
               query_read(&query, (struct rdata){data, size}, answerer->keys) &&
               answer_query(answerer, &query);
        query_clear(&query);
    }
}

/* A source may be forged, so one that is over its rate gets nothing. */
static void serve_datagram(const struct answerer *answerer, int socket, struct rate_table *rates)
{
    struct datagram datagram;
    if (!datagram_receive(socket, &datagram))
        return;
    struct query query = {.from = endpoint_from_socket(&datagram.from).address};
    const struct address source = address_source(&query.from);
    if (!rate_book(rates, &source, sizeof(source), clock_steady_us(), 0) &&
        query_read(&query, (struct rdata){datagram.data, datagram.size}, answerer->keys) &&
        answer_query(answerer, &query))
        datagram_reply(&datagram, query.out.data, query.out.size);
    query_clear(&query);
}

static void *serve_datagrams(void *argument)
{
    struct zone_server *server = argument;
    struct rate_table *rates =
        rate_table_new(1000000 / LIMIT_QUERIES_PER_SOURCE, 10 * LIMIT_QUERIES_PER_SOURCE);
    struct pollfd watched[1 + LIMIT_LISTEN_ENDPOINTS] = {{.fd = server->stop, .events = POLLIN}};
    for (unsigned i = 0; i < server->sockets->count; i++)
        watched[1 + i] = (struct pollfd){.fd = server->sockets->udp[i], .events = POLLIN};
    while (poll(watched, 1 + server->sockets->count, PROGRESS_TICK_MS) < 0 || !watched[0].revents) {
        progress_report(PROGRESS_TICK_MS);
        for (unsigned i = 1; i <= server->sockets->count; i++)
            if (watched[i].revents)
                serve_datagram(server->answerer, watched[i].fd, rates);
    }
    rate_table_free(rates);
    server->ended = true;
    server->env.alert(server->env.context);
    return NULL;
}

struct zone_server *zone_server_start(const struct answerer *answerer, const struct sockets *sockets,
                                      const struct worker_env *env)
{
    struct zone_server *server = memory_new(sizeof(*server));
    server->answerer = answerer;
    server->sockets = sockets;
    server->env = *env;
    server->stop = thread_event();
    server->thread = thread_start(serve_datagrams, server);
    server->acceptor = acceptor_start(&(struct acceptor_plan){
        "transfer", sockets, LIMIT_TRANSFER_CONNECTIONS, LIMIT_TRANSFER_CONNECTIONS / 4, serve_connection,
        server, env->alert, env->context});
    return server;
}

void zone_server_stop(struct zone_server *server)
{
    if (!server)
        return;
    eventfd_write(server->stop, 1);
    acceptor_stop(server->acceptor);
}

bool zone_server_has_ended(const struct zone_server *server)
{
    return !server || (server->ended && acceptor_has_ended(server->acceptor));
}

void zone_server_free(struct zone_server *server)
{
    if (!server)
        return;
    zone_server_stop(server);
    pthread_join(server->thread, NULL);
    acceptor_free(server->acceptor);
    close(server->stop);
    free(server);
}
