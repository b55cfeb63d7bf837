/* One command with its response (RFC 5730 §2.6), and the handlers for each kind. */
#pragma once

#include "registry/epp/domain_xml.h"
#include "registry/epp/protocol.h"
#include "registry/epp/secdns.h"
#include "registry/epp/session.h"

struct reply {
    unsigned services; /* that the client has logged in with */
    enum epp_code code;
    xmlNode *response, *result, *queue, *data, *extension;
};

struct reply reply_new(unsigned services);
bool reply_wants(const struct reply *reply, enum service service);

xmlNode *reply_add_data(struct reply *reply, const char *name);

/* One that the client has not logged in with goes into the result instead (RFC 9038 §3.2). */
xmlNode *reply_add_extension(struct reply *reply, enum service service, const char *name);

/* `time` and `text` are NULL in the response to an acknowledgement. */
void reply_set_queue(struct reply *reply, int64_t id, int64_t count, const char *time, const char *text);

/* Drops the data that it had. */
void reply_refuse(struct reply *reply, const struct epp_fault *fault);

/* Frees it too. `client_id` may be NULL. */
void reply_print(struct reply *reply, const char *client_id, const char *server_id, bool indented,
                 struct buffer *out);

void reply_print_greeting(unsigned services, bool indented, struct buffer *out);

struct group_view {
    const xmlNode *primary_asked, *status_asked, *members_asked;

    /* After variants_load. The rest is NULL if the name's parent has no rules. */
    struct placement place;
    const json_t *state;     /* from read_group() */
    const json_t *members;   /* NULL if there is none */
    const char *unavailable; /* from why_unavailable() */
};

struct request {
    struct session *session;
    struct arena arena;
    const xmlNode *verb, *object;
    const xmlNode *extensions[SERVICE_COUNT];
    struct reply reply;
    struct epp_fault fault;

    bool outcome_unknown;
    PGconn *connection; /* while it has one */
    json_t *kept;       /* an array of the values to free at the end */

    /* Once request_read_name and request_load have been called. */
    const char *name;
    uint8_t owner[NAME_SIZE_MAX];
    json_t *domain; /* from read_domain() */
    struct group_view group;
};

/* A handler returns false with the fault set, and then whatever it has changed is undone. */
typedef bool request_handler(struct request *request);

request_handler handle_login, handle_logout;                 /* login.c */
request_handler handle_check, handle_info, handle_poll;      /* queries.c */
request_handler handle_create, handle_update, handle_delete; /* transforms.c */
request_handler handle_transfer;                             /* transfer.c */

#define request_refuse(request, ...) epp_refuse(&(request)->fault, __VA_ARGS__)

/* Has the value freed with the request. */
json_t *request_keep(struct request *request, json_t *value);

/* The one value of a statement, as JSON, or JSON null. NULL with the fault set. */
json_t *request_sql(struct request *request, const char *sql, int count, const char *const *values);

/* The same, for COMMIT or for a change that is a transaction by itself. It may set `outcome_unknown`. */
json_t *request_commit(struct request *request, const char *sql, int count, const char *const *values);

/* Returns the connection to the pool. Call it before anything slow. */
void request_release(struct request *request);

/* Whether it is in a transaction. */
bool request_is_changing(const struct request *request);

bool request_read_name(struct request *request);

/* Reads the name's domain, which must exist. In a transaction, it locks the domain. */
bool request_load(struct request *request);

bool request_is_by_sponsor(const struct request *request);
bool request_require_sponsor(struct request *request);

/* Refuses if the domain has the client or server status that prohibits `action`, as in "Update". */
bool request_require_unlocked(struct request *request, const json_t *domain, const char *action);

/* The password in the element's <authInfo>: NULL if there is none, and "" for an empty or null one. */
bool request_read_auth_info(struct request *request, const xmlNode *parent, const char **password);

/* Refuses unless the command has the domain's authorization information. */
bool request_require_auth_info(struct request *request);

/* An attribute of an element that may be NULL. `value` holds its default. */
bool request_read_boolean(struct request *request, const xmlNode *node, const char *attribute, bool *value);

/* With its group loaded. Sets `reason` to NULL if nothing but that group's members is in the way. */
bool request_why_unavailable(struct request *request, const char *name, const char **reason);

/* The domain's DS set, with its keys if they were given and account for all of it. */
struct secdns request_dnssec(struct request *request);
