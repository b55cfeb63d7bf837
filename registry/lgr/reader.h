/* What the readers of a rule set's sections share. Each that fails has set the error, with the line. */
#pragma once

#include "registry/lgr/ruleset.h"
#include "registry/xml.h"

#define LGR_NAMESPACE "urn:ietf:params:xml:ns:lgr-1.0"

enum symbol_kind {
    SYMBOL_REFERENCE,
    SYMBOL_TAG,
    SYMBOL_TYPE,
    SYMBOL_CLASS,
    SYMBOL_RULE,
    SYMBOL_KINDS,
};

struct lgr_symbol {
    USet *set;             /* of a tag or a class */
    uint64_t type;         /* of a variant type */
    struct lgr_rule *rule; /* with no pattern while only a context has named it */
    const xmlNode *first_use;
};

struct lgr_reader {
    struct ruleset *set;
    struct arena *scratch;
    struct error *error;
    struct symbol_entry *symbols[SYMBOL_KINDS];
    const char *unicode_version;
    size_t type_count;
    uint64_t rule_steps, ranges;
};

enum content {
    CONTENT_NONE = 0,
    CONTENT_ELEMENTS = 1,
    CONTENT_TEXT = 2,
};

void lgr_set_error(struct lgr_reader *reader, const xmlNode *node, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Both are false. */
#define lgr_refuse(...) (lgr_set_error(__VA_ARGS__), false)
#define lgr_refuse_element(reader, node) (lgr_set_element_error((reader), (node)), false)
void lgr_set_element_error(struct lgr_reader *reader, const xmlNode *node);

bool lgr_is(const xmlNode *node, const char *name);
const char *lgr_attribute(struct lgr_reader *reader, const xmlNode *node, const char *name);
const char *lgr_required(struct lgr_reader *reader, const xmlNode *node, const char *name);

/* Refuses other content, attributes that are not among the words of `attributes`, and a `ref` to nothing. */
bool lgr_expect(struct lgr_reader *reader, const xmlNode *node, const char *attributes, enum content content);

/* Takes the next word off `*list`; NULL at its end, or if the list is NULL. */
const char *lgr_next_word(struct lgr_reader *reader, const char **list);
bool lgr_has_word(const char *list, const char *word);

bool lgr_read_range(struct lgr_reader *reader, const xmlNode *node, const char *const ends[2],
                    uint32_t range[2]);

/* The `cp` attribute, which may be empty. */
bool lgr_read_points(struct lgr_reader *reader, const xmlNode *node, size_t most, struct points *points);

struct lgr_symbol *lgr_find(const struct lgr_reader *reader, enum symbol_kind kind, const char *name);

/* Finds or adds. */
struct lgr_symbol *lgr_symbol(struct lgr_reader *reader, enum symbol_kind kind, const char *name,
                              const xmlNode *node);
struct lgr_rule *lgr_rule_named(struct lgr_reader *reader, const char *name, const xmlNode *node);

/* The `name` of a rule or class that is being defined. */
const char *lgr_new_name(struct lgr_reader *reader, const xmlNode *node);
bool lgr_check_rules_are_defined(struct lgr_reader *reader);
void lgr_free_symbols(struct lgr_reader *reader);

/* These are in read_rules.c. The rule set owns each class. */
USet *lgr_new_class(struct lgr_reader *reader, const xmlNode *node);
bool lgr_add_range(struct lgr_reader *reader, const xmlNode *node, USet *set, uint32_t first, uint32_t last);
bool lgr_read_rules(struct lgr_reader *reader, const xmlNode *rules);
void lgr_add_default_actions(struct lgr_reader *reader);
