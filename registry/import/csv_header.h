/* Where the header of a CSV file is, and what its columns mean. */
#pragma once

#include "registry/import/csv_lexer.h"

enum csv_field {
    CSV_UNKNOWN,
    CSV_DOMAIN,
    CSV_HOSTS,
    CSV_DS,
    CSV_KEY_TAG, /* this and the next three are the parts of one DS record, in order */
    CSV_ALGORITHM,
    CSV_DIGEST_TYPE,
    CSV_DIGEST,
    CSV_STATUSES,
    CSV_DS_TTL,
    CSV_AUTOMATION,
    CSV_REGISTRAR,
    CSV_TECH,
    CSV_REGISTRANT,
    CSV_FIELD_COUNT,
};

struct csv_layout {
    char separator;
    size_t header_line; /* 0 if there is no header */
};

enum csv_field csv_header_field(const char *heading);

/* How many different fields the lexer's row names; 0 if the domain is not among them. */
size_t csv_header_score(const struct csv_lexer *lexer);

/* Looks ahead in a file that has not been read yet, and rewinds it. */
struct csv_layout csv_header_find(struct text_file *file);
