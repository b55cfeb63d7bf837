/* The SQL files, compiled in by sql/embed. Each list ends with a NULL name. */
#pragma once

struct sql_file {
    const char *name;
    const char *text;
};

/* The first is schema version 1. */
extern const struct sql_file sql_migrations[];

/* Functions, views, triggers and grants, and the functions that install them. */
extern const struct sql_file sql_routines[];
extern const struct sql_file sql_installer;

/* What tells these routines from those of another build. */
struct sql_edition {
    char digest[65];
    char written_ms[16], dated_by[8]; /* as sql/routines-date prints them */
    const char *names;                /* of all that they create, as an array */
};

extern const struct sql_edition sql_edition;
