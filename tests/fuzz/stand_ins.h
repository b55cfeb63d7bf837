/* What a target has in place of the file system, the database and its peers. The linker puts them in. */
#pragma once

#include "registry/web/http.h"

#include <libxml/tree.h>

struct stand_ins {
    bool active; /* else each passes its call on, as the other unit tests need */

    const char *readable; /* the one text file that can be opened */
    const char *included; /* is opened for any other path; NULL to refuse those */

    /* A statement's one value, as JSON. */
    const char *(*database)(const char *sql);

    bool trusting; /* every DNSSEC signature is good, so that altered records get past the check */

    const xmlNode *epp_response; /* to any command of the EPP client */

    const char *http_value; /* of every HTTP argument and header */
};

extern struct stand_ins stand_ins;

/* Of the last HTTP server that a target made. */
extern struct stand_in_site {
    http_handler *handle;
    void *context;
} stand_in_site;
