#include "sql/conninfo.h"

#include <libpq-fe.h>
#include <string.h>

/* libpq quotes a connection string that it cannot read, password and all. */
bool conninfo_check(const char *conninfo, struct error *error)
{
    if (!strchr(conninfo, '=') && !strstr(conninfo, "://"))
        return true;
    PQconninfoOption *options = PQconninfoParse(conninfo, NULL);
    bool readable = options != NULL;
    PQconninfoFree(options);
    return readable || error_set(error, "database: this is not a libpq connection string, such as "
                                        "\"host=db.example dbname=registry\" or a postgresql:// URI");
}
