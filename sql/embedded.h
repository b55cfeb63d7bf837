/* The SQL files, compiled in by sql/embed. Each list ends with a NULL name. */
#pragma once

struct sql_file {
    const char *name;
    const char *text;
};

/* The first is schema version 1. */
extern const struct sql_file sql_migrations[];

/* Functions, views and grants, which are applied afresh after any migration. */
extern const struct sql_file sql_routines[];
