/* Rule sets from text, and labels in UTF-8. */
#pragma once

#include "registry/lgr/label_rules.h"
#include "tests/unit/support.h"

#define LGR_START "<lgr xmlns='urn:ietf:params:xml:ns:lgr-1.0'>"
#define LGR_LETTERS "<range first-cp='0061' last-cp='007A'/>"

extern struct error lgr_error;

/* The data is on line 2 and the rules are on line 3. */
const char *lgr_document(const char *data, const char *rules);

/* The path of a file in memory, which lasts until the process ends. */
const char *lgr_file(const char *content);

/* NULL, with `lgr_error` set, if they are refused. */
struct label_rules *lgr_try(const char *document);
struct label_rules *lgr_load_text(const char *data, const char *rules);

/* With none of IDNA's checks, so that a test can spell what the rules are to refuse. */
const char *lgr_a_label(const char *text);
const char *lgr_index_of(const struct label_rules *lgr, const char *text);

/*
 * Each word of `cases` is LABEL or PRIMARY>LABEL, after + for allocatable, ! for blocked or ? for invalid.
 * Frees the rules.
 */
void lgr_assert_cases(struct label_rules *lgr, const char *cases);
