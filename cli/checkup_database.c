#include "base/member.h"
#include "base/memory.h"
#include "base/thread.h"
#include "cli/checkup.h"
#include "sql/cluster_folder.h"
#include "sql/cluster_program.h"
#include "sql/private_cluster.h"
#include "sql/schema.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/param.h>
#include <time.h>
#include <unistd.h>

enum {
    TIMEOUTS_WAITED = 10,
    ZONES_TRIED = 8,
    SKEW_NOTED_S = 5,
    SKEW_TOLERATED_S = 300, /* TSIG's fudge */
};

static const char facts_sql[] =
    "SELECT json_build_object('time', extract(epoch FROM clock_timestamp()), 'may_create', coalesce("
    "has_schema_privilege(to_regnamespace('cdsagent')::oid, 'CREATE'), "
    "has_database_privilege(current_database(), 'CREATE')))";
static const char zones_sql[] =
    "SELECT json_build_object("
    "'parents', (SELECT string_agg(name, ' ') FROM (SELECT name FROM parent_zone "
    "WHERE name NOT IN (SELECT name FROM zone) ORDER BY declared DESC, name LIMIT $1) AS few), "
    "'members', (SELECT json_agg(few) FROM (SELECT name, is_catalog, served, properties FROM zone "
    "WHERE active AND catalog IS NOT NULL ORDER BY failures DESC, name LIMIT $1) AS few))";

/* What one connection finds out. It has a thread, since libpq waits for ever on a server that has frozen. */
struct visit {
    char *conninfo;
    bool reached, standby, may_create, schema_read;
    double skew_s; /* how far the server's clock is surely ahead */
    struct schema schema;
    json_t *zones;
    struct error error;
};

static double exact_time(void)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static bool read_facts(PGconn *connection, struct visit *visit)
{
    const double before = exact_time();
    json_t *facts = database_json(connection, facts_sql, NO_PARAMETERS, &visit->error);
    const double after = exact_time();
    if (!facts)
        return false;
    const double theirs = json_number_value(json_object_get(facts, "time"));
    visit->skew_s = theirs - MIN(MAX(theirs, before), after);
    visit->may_create = member_is_true(facts, "may_create");
    visit->standby = database_is_standby(connection);
    json_decref(facts);
    return true;
}

static void *pay_visit(void *argument)
{
    struct visit *visit = argument;
    PGconn *connection = database_connect(visit->conninfo, &visit->error);
    visit->reached = connection && read_facts(connection, visit);
    visit->schema_read = visit->reached && schema_read(connection, &visit->schema, &visit->error);
    if (visit->schema_read && visit->schema.version == schema_known_version()) {
        visit->zones =
            database_json(connection, zones_sql, PARAMETERS(sql_number(ZONES_TRIED).text), &visit->error);
        visit->schema_read = visit->zones != NULL;
    }
    PQfinish(connection);
    return NULL;
}

static void skip_destructors(int status, void *unused)
{
    (void)unused;
    _Exit(status);
}

/* NULL if it takes too long. The thread then keeps the visit until the process ends. */
static struct visit *visit_within(const char *conninfo, uint64_t limit_ms)
{
    struct visit *visit = memory_new(sizeof(*visit));
    visit->conninfo = memory_copy_text(conninfo);
    const uint64_t end_ms = (uint64_t)(exact_time() * 1000) + limit_ms;
    const struct timespec end = {(time_t)(end_ms / 1000), (long)(end_ms % 1000) * 1000000};
    const pthread_t thread = thread_start(pay_visit, visit);
    if (pthread_timedjoin_np(thread, NULL, &end) == 0)
        return visit;
    pthread_detach(thread);
    on_exit(skip_destructors, NULL); /* of the libraries, which the thread may still be using */
    return NULL;
}

static void judge_schema(struct checkup *checkup, const struct visit *visit)
{
    const long known = schema_known_version();
    if (!visit->schema_read)
        checkup_fail(checkup, "schema",
                     visit->schema.newer ? "install the newer cdsagent"
                                         : "connect as the owner of the schema cdsagent",
                     "%s", visit->error.text);
    else if (visit->schema.version == known && visit->schema.routines == ROUTINES_OTHER)
        checkup_report(checkup, "schema", visit->schema.may_install ? HEALTH_WARNING : HEALTH_FAILED,
                       "run \"cdsagent status\" as the owner of the schema cdsagent, which installs them",
                       "version %ld, with other routines than this program's", known);
    else if (visit->schema.version == known)
        checkup_ok(checkup, "schema", "version %ld", known);
    else if (!visit->may_create)
        checkup_fail(checkup, "schema",
                     "grant CREATE on the database, or make this user the owner of the schema cdsagent",
                     "version %ld is needed, and this user may not create it", known);
    else if (visit->schema.version)
        checkup_warn(checkup, "schema", "take a backup and stop older agents; the next command migrates it",
                     "version %ld, where this program has %ld", visit->schema.version, known);
    else
        checkup_warn(checkup, "schema", "run \"cdsagent status\", which creates it", "there is none yet");
}

static void judge_clock(struct checkup *checkup, double skew_s)
{
    const double size = skew_s < 0 ? -skew_s : skew_s;
    if (size <= SKEW_NOTED_S)
        checkup_ok(checkup, "database-clock", "it is within %d s of this machine's", SKEW_NOTED_S);
    else
        checkup_report(checkup, "database-clock", size > SKEW_TOLERATED_S ? HEALTH_FAILED : HEALTH_WARNING,
                       "run NTP on both machines", "it is %.0f s %s this machine's", size,
                       skew_s < 0 ? "behind" : "ahead of");
}

static void judge(struct checkup *checkup, struct visit *visit)
{
    if (!visit->reached) {
        checkup_fail(checkup, "database", "check that the server runs, the setting database, and the login",
                     "%s", visit->error.text);
        return;
    }
    if (visit->standby)
        checkup_fail(checkup, "database", "name the primary in the setting database",
                     "it is a standby, or read-only");
    else
        checkup_ok(checkup, "database", "it answers, and takes writes");
    judge_schema(checkup, visit);
    judge_clock(checkup, visit->skew_s);
    checkup->members = json_incref(json_object_get(visit->zones, "members"));
    name_list_parse(json_string_value(json_object_get(visit->zones, "parents")), &checkup->parents,
                    &checkup->arena, &visit->error);
}

static void check_server(struct checkup *checkup, const char *conninfo)
{
    struct visit *visit = visit_within(conninfo, TIMEOUTS_WAITED * checkup->settings->timeout_ms);
    if (!visit) {
        checkup_fail(checkup, "database", "check the server, its locks and the way to it",
                     "no answer in time");
        return;
    }
    judge(checkup, visit);
    json_decref(visit->zones);
    free(visit->conninfo);
    free(visit);
}

static void check_unborn_cluster(struct checkup *checkup, const char *state_dir)
{
    struct cluster_program program;
    struct error error;
    if (cluster_program_find("initdb", CLUSTER_NEWEST_VERSION, &program, &error))
        checkup_warn(checkup, "database", "run \"cdsagent status\", which creates it, or set database",
                     "there is no private database in %s yet", state_dir);
    else
        checkup_fail(checkup, "database", "install PostgreSQL's server, or set database", "%s", error.text);
}

static bool cluster_is_absent(const char *state_dir, struct arena *arena)
{
    const char *mark = arena_printf(arena, "%s/" CLUSTER_FOLDER_NAME "/" CLUSTER_VERSION_FILE, state_dir);
    return access(mark, F_OK) != 0 && errno == ENOENT;
}

static bool check_private_cluster(struct checkup *checkup, const char *state_dir, struct error *error)
{
    if (cluster_is_absent(state_dir, &checkup->arena)) {
        check_unborn_cluster(checkup, state_dir);
        return true;
    }
    struct private_cluster *cluster = private_cluster_open(state_dir, checkup->settings->user, error);
    if (!cluster)
        return false;
    check_server(checkup, private_cluster_conninfo(cluster));
    private_cluster_close(cluster);
    return true;
}

void checkup_locate_database(struct checkup *checkup)
{
    struct buffer path = {0};
    if (cluster_folder_state_dir(checkup->settings->state_dir, &path, &checkup->no_state_dir))
        checkup->state_dir = arena_copy_text(&checkup->arena, buffer_text(&path));
    buffer_free(&path);
}

void checkup_database(struct checkup *checkup)
{
    struct error error = checkup->no_state_dir;
    if (checkup->settings->database)
        check_server(checkup, checkup->settings->database);
    else if (!checkup->state_dir || !check_private_cluster(checkup, checkup->state_dir, &error))
        checkup_fail(checkup, "database",
                     "run this as the daemon's user, check who owns state-dir, or set database", "%s",
                     error.text);
}
