/* The schema: its migrations, and the routines that are installed over them. */
#pragma once

#include "sql/database.h"

enum routines {
    ROUTINES_SAME,
    ROUTINES_RESTORED, /* the same functions, but views or privileges may differ, as after a restore */
    ROUTINES_OTHER,
};

struct schema {
    long version; /* 0 if there is none */
    enum routines routines;
    bool may_install; /* something is to be installed, and this connection may try */
};

long schema_known_version(void);

/* Changes nothing. A schema or routines that are newer give ERROR_NEWER_SCHEMA, here and below. */
bool schema_read(PGconn *connection, struct schema *schema, struct error *error);

/* Installs what is missing or differs in one transaction. */
bool schema_prepare(PGconn *connection, struct error *error);

/* For a long-running process: false once another program has installed its own. */
bool schema_check(PGconn *connection, struct error *error);
