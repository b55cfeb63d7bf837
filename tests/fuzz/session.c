/*
 * A connection to an EPP server with label rules, from before its login. Each part is sent as a frame, or as
 * it is if it starts with a zero octet.
 */
#include "registry/epp/login.h"
#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/stand_ins.h"

#include <string.h>
#include <sys/socket.h>

enum {
    FRAMES_MAX = 8,
    FRAME_BYTES = 4096,
};

static const struct session *current;

#define MEMBER(name) "{\"domain\": \"" name "\", \"registrar\": \"reg\", \"statuses\": [], \"ds\": []}"

static const char *database(const char *sql)
{
    if (strstr(sql, "FROM registrar "))
        return "{\"password_hash\": \"password\"}";
    REQUIRE(current->registrar);
    if (strstr(sql, "read_group("))
        return "[null, {\"status\": \"allocated\", \"members\": [" MEMBER("uu.example.") "," MEMBER(
            "xn--u-dha.example.") "]}]";
    if (strstr(sql, "read_domain(") || strstr(sql, "lock_domain("))
        return MEMBER("uu.example.");
    return strstr(sql, "create_domain(") ? "true" : "null";
}

/* It lasts until the process ends. */
static const struct epp_registry *registry(struct arena *arena)
{
    static const uint8_t rules[] =
        "<lgr xmlns='urn:ietf:params:xml:ns:lgr-1.0'><data><range first-cp='0061' last-cp='0074'/>"
        "<char cp='0075'><var cp='00FC' type='allocatable'/></char>"
        "<char cp='00FC'><var cp='0075' type='allocatable'/></char></data></lgr>";
    static struct epp_registry *made;
    struct error error;
    if (!made) {
        const char *path = fuzz_file((struct rdata){rules, sizeof(rules) - 1}, arena);
        made =
            epp_registry_new(NULL, fuzz_settings_with(arena_printf(arena, "label-rules = %s", path)), &error);
    }
    REQUIRE(made);
    return made;
}

static struct stream connection_that_sends(struct rdata input, struct arena *arena)
{
    struct error error;
    int ends[2];
    REQUIRE(socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends) == 0);
    struct stream client = {.socket = ends[0], .cancel = -1};
    for (int i = 0; i < FRAMES_MAX && input.size; i++) {
        const struct rdata part = fuzz_part(&input, arena);
        stream_allow(&client, LIMIT_EPP_FRAME_MS);
        REQUIRE(
            part.size && !*part.data
                ? stream_write(&client, part.data, part.size, &error)
                : frame_write(&client, &(struct buffer){(char *)part.data, part.size, part.size}, &error));
    }
    stream_close(&client);
    return (struct stream){.socket = ends[1], .cancel = -1};
}

/* 0 once the connection has ended. */
static enum epp_code serve_frame(struct session *session, struct stream *stream)
{
    struct error error;
    struct buffer command = {0};
    struct buffer response = {0};
    enum epp_code code = EPP_FAILED_CLOSING;
    stream_allow(stream, LIMIT_EPP_LOGIN_MS);
    const enum frame_read read = frame_read(stream, FRAME_BYTES, &command, &error);
    if (read == FRAME_READ)
        code = session_answer(session, &command, &response);
    else if (read == FRAME_BAD_LENGTH)
        session_refuse_frame(session, &error, &response);
    xmlDoc *document = xml_parse(response.data, response.size, &error);
    REQUIRE(document || read == FRAME_LOST);
    xmlFreeDoc(document);
    buffer_free(&command);
    buffer_free(&response);
    return read == FRAME_LOST ? 0 : code;
}

bool fuzz_session(struct rdata input, struct arena *arena)
{
    struct session session = {.registry = registry(arena), .limits = login_limits_new()};
    struct stream stream = connection_that_sends(input, arena);
    bool accepted = true;
    current = &session;
    stand_ins.database = database;
    for (enum epp_code code; !session.ending && (code = serve_frame(&session, &stream));)
        accepted = accepted && code < EPP_UNKNOWN_COMMAND;
    accepted = accepted && session.registrar;
    current = NULL;
    login_end(&session);
    login_limits_free(session.limits);
    stream_close(&stream);
    return accepted;
}
