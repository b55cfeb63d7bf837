/* HTTP for reading only, through libmicrohttpd, within limits of size, rate and time. */
#pragma once

#include "base/buffer.h"
#include "base/sockets.h"
#include "sql/worker.h"

enum http_status {
    HTTP_OK = 200,
    HTTP_NO_CONTENT = 204,
    HTTP_SEE_OTHER = 303,
    HTTP_BAD_REQUEST = 400,
    HTTP_NOT_FOUND = 404,
    HTTP_BAD_METHOD = 405,
    HTTP_TOO_LARGE = 413,
    HTTP_PATH_TOO_LONG = 414,
    HTTP_TOO_MANY = 429,
    HTTP_NOT_IMPLEMENTED = 501,
    HTTP_UNAVAILABLE = 503,
};

/* One request, and its response. */
struct http_call {
    struct MHD_Connection *connection;
    struct arena arena;
    const char *path; /* decoded */

    enum http_status status; /* other than HTTP_OK from the start if the request is refused */
    const char *type;
    const char *location;
    bool for_any_origin;
    struct buffer body;
};

/* Both give "" for what is missing. */
const char *http_header(const struct http_call *call, const char *name);
const char *http_argument(const struct http_call *call, const char *name);

const char *http_status_text(enum http_status status);

/* As one segment of a path. */
const char *http_escape(const char *text, struct arena *arena);

/* Called on any of many threads. */
typedef void http_handler(void *context, struct http_call *call);

struct http_server;

/* Checks the settings. */
struct http_server *http_server_new(const struct settings *settings, http_handler *handle, void *context,
                                    struct error *error);
void http_server_start(struct http_server *server, const struct sockets *sockets,
                       const struct worker_env *env);

/* These three take NULL. The first does not wait. */
void http_server_stop(struct http_server *server);
bool http_server_has_ended(const struct http_server *server);
void http_server_free(struct http_server *server);
