/* A catalog zone in a zone file. */
#pragma once

#include "registry/catalog/catalog.h"

/* catalog_read on a file. "-" is standard input. `origin` may be NULL: it is then the SOA's owner. */
json_t *catalog_read_file(const char *path, const uint8_t *origin, json_t *notes, struct error *error);
