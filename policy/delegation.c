#include "policy/delegation.h"

int name_server_order(const void *a, const void *b)
{
    return name_compare(((const struct name_server *)a)->name, ((const struct name_server *)b)->name);
}

bool name_server_is_glued_inside(const struct name_server *host, const struct delegation *delegation)
{
    return host->glue_count && name_within(host->name, delegation->name);
}
