/* What mail and the webhook share: a libcurl handle that keeps its connection and can be stopped. */
#pragma once

#include "base/error.h"

#include <curl/curl.h>
#include <stdatomic.h>
#include <stdint.h>

enum {
    CLIENT_SOCKETS = 8
};

/* Must not move once it is open. */
struct client {
    CURL *curl;
    char error_text[CURL_ERROR_SIZE];
    curl_socket_t sockets[CLIENT_SOCKETS];
    unsigned socket_count;
    const atomic_bool *cancel;
    uint64_t deadline_ms;
};

/* `ca_file` is NULL for the system's authorities. */
bool client_open(struct client *client, const char *url, const char *ca_file, struct error *error);

/* Also takes a zeroed client, and one that failed to open. */
void client_close(struct client *client);

/* The error is printable ASCII. */
bool client_perform(struct client *client, uint64_t timeout_ms, const atomic_bool *cancel,
                    struct error *error);

/* Gets as far as a request could be made, with TLS and any SMTP login. Only client_close may follow. */
bool client_connect(struct client *client, uint64_t timeout_ms, struct error *error);

/* For curl_url_cleanup; NULL if it is no URL. */
CURLU *client_url_parse(const char *text);

/* For the caller to free; NULL if the URL has no such part. */
char *client_url_part(CURLU *url, CURLUPart part);

/* Replaces all but printable ASCII. */
void client_make_printable(struct error *error);
