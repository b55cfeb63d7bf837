/*
 * What one full scan showed of a child's health, in a few bytes: the points of its score, and enough to draw
 * each server and key. It is stored with the last verdict, in the row that each scan rewrites anyway.
 */
#pragma once

#include "policy/policy.h"

/* docs/reference/assessments.md is this scheme's definition. A change of meaning needs a new version there
 * and here. */
#define SURVEY_SCHEME "urn:cdsagent:dnssec-health:v1"

enum point {
    POINT_VALIDATES,
    POINT_ALGORITHMS,
    POINT_ANSWERS,
    POINT_AGREES,
    POINT_LIFETIME,
    POINT_COUNT,
};

enum {
    SURVEY_SCORE_MAX = 10,
    SURVEY_TAGS = 6,
    SURVEY_KEYS = 12,
};

struct point_rule {
    const char *name, *text;
    unsigned worth;
};

extern const struct point_rule point_rules[POINT_COUNT];

struct survey_signal {
    uint8_t variety; /* equal for equal RRsets, and 0 for none */
    bool is_delete;
    uint8_t tag_count;
    uint16_t tags[SURVEY_TAGS];
};

struct survey_server {
    uint16_t host; /* from survey_host_mark */
    struct address address;
    bool heard;
    bool validates; /* under the DS set after the verdict */
    bool at_fault;  /* in the check of authentication or continuity that stopped */
    struct survey_signal signals[SIGNAL_QTYPE_COUNT];
};

/* Keys that are neither entry points nor named by any record are left out. */
struct survey_key {
    uint16_t tag;
    uint8_t algorithm;
    bool named, wanted, everywhere;
};

struct survey {
    uint8_t score;
    bool points[POINT_COUNT];
    bool secure, inconsistent;
    enum check_result authentication, continuity;
    size_t server_count, key_count;
    struct survey_server servers[LIMIT_ADDRESSES];
    struct survey_key keys[SURVEY_KEYS];
};

/* Appends the stored form, whose second byte is the score. False if the evidence says too little of the
 * child. */
bool survey_take(const struct evidence *evidence, const struct verdict *verdict, struct buffer *out);

bool survey_read(const uint8_t *data, size_t size, struct survey *survey);

/* Tells a delegation's hosts apart, in less room than their names. */
uint16_t survey_host_mark(const uint8_t *host);
