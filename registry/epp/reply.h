/* An EPP response (RFC 5730 §2.6), built in any order. */
#pragma once

#include "registry/epp/protocol.h"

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
