#include "policy/delegation.h"

int name_server_order(const void *a, const void *b)
{
    return name_compare(((const struct name_server *)a)->name, ((const struct name_server *)b)->name);
}
