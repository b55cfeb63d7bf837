#include "base/limits.h"
#include "base/member.h"
#include "base/memory.h"
#include "base/thread.h"
#include "cli/doctor/doctor.h"
#include "notify/outbox_worker.h"
#include "sql/cluster/folder.h"
#include "sql/cluster/private_cluster.h"
#include "sql/cluster/process.h"
#include "sql/schema.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <time.h>
#include <unistd.h>

enum {
    TIMEOUTS_WAITED = 10,
    ZONES_TRIED = 8,
    POOLER_ROUNDS = 4,
    SKEW_NOTED_S = 5,
    SKEW_TOLERATED_S = 300, /* TSIG's fudge */
};

static const char facts_sql[] =
    "SELECT json_build_object('time', extract(epoch FROM clock_timestamp()), 'may_create', coalesce("
    "has_schema_privilege(to_regnamespace('cdsagent')::oid, 'CREATE'), "
    "has_database_privilege(current_database(), 'CREATE')), "
    "'may_use_temp', has_database_privilege(current_database(), 'TEMP'), "
    "'encoding', current_setting('server_encoding'), 'fsync', current_setting('fsync')::boolean, "
    "'full_page_writes', current_setting('full_page_writes')::boolean)";

/* The limit that leaves the fewest, after what other programs use now. Superusers have only the first. */
static const char limit_sql[] =
    "WITH others AS (SELECT usesysid, datid FROM pg_stat_activity WHERE datid IS NOT NULL "
    "AND usesysid IS NOT NULL AND application_name <> current_setting('application_name')) "
    "SELECT to_json(l) FROM pg_roles r, pg_database d, LATERAL (VALUES "
    "('max_connections', current_setting('max_connections')::integer - CASE WHEN rolsuper THEN 0 ELSE "
    "current_setting('superuser_reserved_connections')::integer "
    "+ coalesce(current_setting('reserved_connections', true)::integer, 0) END, (SELECT count(*) FROM "
    "others)), "
    "('the CONNECTION LIMIT of the role', CASE WHEN NOT rolsuper THEN rolconnlimit END, "
    "(SELECT count(*) FROM others WHERE usesysid = r.oid)), "
    "('the CONNECTION LIMIT of the database', CASE WHEN NOT rolsuper THEN datconnlimit END, "
    "(SELECT count(*) FROM others WHERE datid = d.oid))) l (name, most, used) "
    "WHERE rolname = session_user AND datname = current_database() AND most >= 0 "
    "ORDER BY most >= $1, most - used LIMIT 1";
static const char zones_sql[] =
    "SELECT json_build_object("
    "'parents', (SELECT string_agg(name, ' ') FROM (SELECT name FROM parent_zone "
    "WHERE name NOT IN (SELECT name FROM zone) ORDER BY declared DESC, name LIMIT $1) AS few), "
    "'members', (SELECT json_agg(few) FROM (SELECT name, is_catalog, served, properties FROM zone "
    "WHERE active AND catalog IS NOT NULL ORDER BY failures DESC, name LIMIT $1) AS few))";

/* What one connection finds out. It has a thread, since libpq waits for ever on a server that has frozen. */
struct probe {
    char *conninfo;
    size_t needed; /* connections */
    bool proxied, shares_sessions, reached, standby, schema_read;
    double skew_s; /* how far the server's clock is surely ahead */
    struct schema schema;
    json_t *facts, *limit, *zones;
    struct error error;
};

static double exact_time(void)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static bool read_facts(PGconn *connection, struct probe *probe)
{
    const double before = exact_time();
    probe->facts = database_json(connection, facts_sql, NO_PARAMETERS, &probe->error);
    const double after = exact_time();
    if (!probe->facts)
        return false;
    const double theirs = json_number_value(json_object_get(probe->facts, "time"));
    probe->skew_s = theirs - MIN(MAX(theirs, before), after);
    probe->standby = database_is_standby(connection);
    probe->limit = database_json(connection, limit_sql, PARAMETERS(sql_number((int64_t)probe->needed).text),
                                 &probe->error);
    return probe->limit != NULL;
}

/* 0 if it does not say. */
static long server_process(PGconn *connection)
{
    struct error ignored;
    PGresult *row = database_query(connection, "SELECT pg_backend_pid()", NO_PARAMETERS, &ignored);
    const long process = row ? strtol(PQgetvalue(row, 0, 0), NULL, 10) : 0;
    PQclear(row);
    return process;
}

/* A pooler in transaction mode lends an idle client's session to another, or gives the client a new one. */
static bool loses_session(PGconn *connection, long process, const char *conninfo)
{
    struct error ignored;
    PGconn *other = database_reach(conninfo, &ignored);
    bool lost = false;
    for (int round = 0; !lost && round < POOLER_ROUNDS; round++) /* unevenly, against a round robin */
        lost =
            server_process(connection) != process || (other && round % 2 && server_process(other) == process);
    PQfinish(other);
    return lost;
}

/* It sets nothing, since that would stay in a session that other programs go on to use. */
static bool look_for_pooler(struct probe *probe)
{
    PGconn *connection = database_reach(probe->conninfo, &probe->error);
    if (!connection)
        return false;
    const long process = server_process(connection);
    probe->proxied = process && process != PQbackendPID(connection);
    probe->shares_sessions = probe->proxied && loses_session(connection, process, probe->conninfo);
    PQfinish(connection);
    return !probe->shares_sessions;
}

static void *run_probe(void *argument)
{
    struct probe *probe = argument;
    PGconn *connection = look_for_pooler(probe) ? database_connect(probe->conninfo, &probe->error) : NULL;
    probe->reached = connection && read_facts(connection, probe);
    probe->schema_read = probe->reached && schema_read(connection, &probe->schema, &probe->error);
    if (probe->schema_read && probe->schema.version == schema_known_version()) {
        probe->zones =
            database_json(connection, zones_sql, PARAMETERS(sql_number(ZONES_TRIED).text), &probe->error);
        probe->schema_read = probe->zones != NULL;
    }
    PQfinish(connection);
    return NULL;
}

static void skip_destructors(int status, void *unused)
{
    (void)unused;
    _Exit(status);
}

/* NULL if it takes too long. The thread then keeps the probe until the process ends. */
static struct probe *probe_within(const char *conninfo, size_t needed, uint64_t limit_ms)
{
    struct probe *probe = memory_new(sizeof(*probe));
    probe->conninfo = memory_copy_text(conninfo);
    probe->needed = needed;
    const uint64_t end_ms = (uint64_t)(exact_time() * 1000) + limit_ms;
    const struct timespec end = {(time_t)(end_ms / 1000), (long)(end_ms % 1000) * 1000000};
    const pthread_t thread = thread_start(run_probe, probe);
    if (pthread_timedjoin_np(thread, NULL, &end) == 0)
        return probe;
    pthread_detach(thread);
    on_exit(skip_destructors, NULL); /* of the libraries, which the thread may still be using */
    return NULL;
}

static void judge_schema(struct doctor *doctor, const struct probe *probe)
{
    const long known = schema_known_version();
    if (!probe->schema_read)
        doctor_fail(doctor, "schema",
                    probe->error.kind == ERROR_NEWER_SCHEMA ? "install the newer cdsagent"
                                                            : "connect as the owner of the schema cdsagent",
                    "%s", probe->error.text);
    else if (probe->schema.version == known && probe->schema.routines == ROUTINES_OTHER)
        doctor_report(doctor, "schema", probe->schema.may_install ? HEALTH_WARNING : HEALTH_FAILED,
                      "run \"cdsagent status\" as the owner of the schema cdsagent, which installs them",
                      "version %ld, with other routines than this program's", known);
    else if (probe->schema.version == known)
        doctor_ok(doctor, "schema", "version %ld", known);
    else if (!member_is_true(probe->facts, "may_create"))
        doctor_fail(doctor, "schema",
                    "grant CREATE on the database, or make this user the owner of the schema cdsagent",
                    "version %ld is needed, and this user may not create it", known);
    else if (probe->schema.version)
        doctor_warn(doctor, "schema", "take a backup and stop older agents; the next command migrates it",
                    "version %ld, where this program has %ld", probe->schema.version, known);
    else
        doctor_warn(doctor, "schema", "run \"cdsagent status\", which creates it", "there is none yet");
}

static void judge_clock(struct doctor *doctor, double skew_s)
{
    const double size = skew_s < 0 ? -skew_s : skew_s;
    if (size <= SKEW_NOTED_S)
        doctor_ok(doctor, "database-clock", "it is within %d s of this machine's", SKEW_NOTED_S);
    else
        doctor_report(doctor, "database-clock", size > SKEW_TOLERATED_S ? HEALTH_FAILED : HEALTH_WARNING,
                      "run NTP on both machines", "it is %.0f s %s this machine's", size,
                      skew_s < 0 ? "behind" : "ahead of");
}

/* The most that a daemon opens, and one for a reload or a command. */
static size_t connections_needed(const struct settings *settings)
{
    const bool public = settings->listen[LISTENER_HTTP].count;
    const bool admin = settings->listen[LISTENER_ADMIN].count;
    size_t count = 1 + 2 + outbox_count_workers(settings) + settings->registry_count; /* 2 dispatchers */
    if (settings_follow_zones(settings))
        count += 1 + LIMIT_TRANSFERS_IN; /* 1 keeps the list of zones */
    if (settings->listen[LISTENER_TRANSFER].count)
        count += 1 + 2 + LIMIT_TRANSFERS_OUT; /* 1 sends NOTIFY, and 2 answer queries */
    if (settings->listen[LISTENER_EPP].count)
        count += LIMIT_EPP_DATABASE_CONNECTIONS;
    if (public)
        count += LIMIT_HTTP_DATABASE_CONNECTIONS;
    if (admin)
        count += 2 + 1; /* 1 counts for the overview */
    return count + ((public || admin) && settings->assessments == ASSESSMENTS_ALL);
}

static void judge_connections(struct doctor *doctor, const struct probe *probe)
{
    const char *name = member_text(probe->limit, "name");
    const size_t most = (size_t)member_number(probe->limit, "most");
    const size_t used = (size_t)member_number(probe->limit, "used");
    if (most >= probe->needed + used)
        doctor_ok(doctor, "connections", "these settings open up to %zu, and %s allows %zu%s", probe->needed,
                  name, most, probe->proxied ? "; the pooler's pool must hold them too" : "");
    else
        doctor_report(
            doctor, "connections", most < probe->needed ? HEALTH_FAILED : HEALTH_WARNING,
            arena_printf(&doctor->arena, "raise %s", name),
            "these settings open up to %zu, but %s allows this user %zu, and other programs use %zu",
            probe->needed, name, most, used);
}

static void judge_server(struct doctor *doctor, const struct probe *probe)
{
    const char *encoding = member_text(probe->facts, "encoding");
    if (probe->standby)
        doctor_fail(doctor, "database", "name the primary in the setting database",
                    "it is a standby, or read-only");
    else
        doctor_ok(doctor, "database", "it answers, and takes writes");
    if (!member_is_true(probe->facts, "may_use_temp"))
        doctor_fail(doctor, "database", "grant TEMPORARY on the database",
                    "this user may not create temporary tables, which imports and transfers need");
    if (!member_is_true(probe->facts, "fsync") || !member_is_true(probe->facts, "full_page_writes"))
        doctor_warn(doctor, "database", "turn both on, unless the storage makes up for it",
                    "fsync or full_page_writes is off, so a power cut can undo changes that were published");
    if (strcmp(encoding, "UTF8") != 0)
        doctor_warn(doctor, "database", "use a database in UTF8",
                    "its encoding is %s, so text with other characters is refused", encoding);
}

static void judge(struct doctor *doctor, struct probe *probe)
{
    if (probe->shares_sessions) {
        doctor_fail(
            doctor, "database", "connect to PostgreSQL itself, or put the pooler in session mode",
            "a pooler in transaction mode shares its sessions, so settings, locks and LISTEN are lost");
        return;
    }
    if (!probe->reached) {
        doctor_fail(doctor, "database",
                    "check that the server runs, the setting database, the login, "
                    "and max_connections",
                    "%s", probe->error.text);
        return;
    }
    judge_server(doctor, probe);
    judge_connections(doctor, probe);
    judge_schema(doctor, probe);
    judge_clock(doctor, probe->skew_s);
    doctor->members = json_incref(json_object_get(probe->zones, "members"));
    name_list_parse(json_string_value(json_object_get(probe->zones, "parents")), &doctor->parents,
                    &doctor->arena, &probe->error);
}

static void check_server(struct doctor *doctor, const char *conninfo)
{
    struct probe *probe = probe_within(conninfo, connections_needed(doctor->settings),
                                       TIMEOUTS_WAITED * doctor->settings->timeout_ms);
    if (!probe) {
        doctor_fail(doctor, "database", "check the server, its locks, the way to it and the size of any pool",
                    "no answer in time");
        return;
    }
    judge(doctor, probe);
    json_decref(probe->facts);
    json_decref(probe->limit);
    json_decref(probe->zones);
    free(probe->conninfo);
    free(probe);
}

static void check_missing_cluster(struct doctor *doctor, const char *state_dir)
{
    struct cluster_program program;
    struct error error;
    if (cluster_program_find("initdb", CLUSTER_NEWEST_VERSION, &program, &error))
        doctor_warn(doctor, "database", "run \"cdsagent status\", which creates it, or set database",
                    "there is no private database in %s yet", state_dir);
    else
        doctor_fail(doctor, "database", "install PostgreSQL's server, or set database", "%s", error.text);
}

static bool cluster_is_absent(const char *state_dir, struct arena *arena)
{
    const char *mark = arena_printf(arena, "%s/" CLUSTER_FOLDER_NAME "/" CLUSTER_VERSION_FILE, state_dir);
    return access(mark, F_OK) != 0 && errno == ENOENT;
}

static bool check_private_cluster(struct doctor *doctor, const char *state_dir, struct error *error)
{
    if (cluster_is_absent(state_dir, &doctor->arena)) {
        check_missing_cluster(doctor, state_dir);
        return true;
    }
    struct private_cluster *cluster = private_cluster_open(state_dir, doctor->settings->user, error);
    if (!cluster)
        return false;
    check_server(doctor, private_cluster_conninfo(cluster));
    private_cluster_close(cluster);
    return true;
}

void doctor_locate_database(struct doctor *doctor)
{
    struct buffer path = {0};
    if (cluster_folder_state_dir(doctor->settings->state_dir, &path, &doctor->no_state_dir))
        doctor->state_dir = arena_copy_text(&doctor->arena, buffer_text(&path));
    buffer_free(&path);
}

void doctor_database(struct doctor *doctor)
{
    struct error error = doctor->no_state_dir;
    if (doctor->settings->database)
        check_server(doctor, doctor->settings->database);
    else if (!doctor->state_dir || !check_private_cluster(doctor, doctor->state_dir, &error))
        doctor_fail(doctor, "database",
                    "run this as the daemon's user, check who owns state-dir, or set database", "%s",
                    error.text);
}
