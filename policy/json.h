/* Verdicts and evidence as JSON, and back. docs/reference/commands.md has the formats. */
#pragma once

#include "base/error.h"
#include "policy/policy.h"

#include <jansson.h>

json_t *json_of_rrset(uint16_t type, struct rrset records);
json_t *json_of_verdict(const uint8_t *domain, const struct verdict *verdict);
json_t *json_of_checks(const struct verdict *verdict);

json_t *json_of_objections(struct objections objections);

/* All that the verdict was made from, with each check's result. */
json_t *json_of_evidence(const struct policy *policy, const struct evidence *evidence,
                         const struct verdict *verdict);

/* All that policy_judge needs to come to the same verdict again. */
struct stored_evidence {
    struct policy policy;
    struct evidence evidence;
    int64_t time;
};

/* The results point into the arena and the JSON. */
bool json_read_rrset(const json_t *array, uint16_t type, struct rrset *records, struct arena *arena);
bool json_read_standing(const json_t *json, struct standing *standing, struct arena *arena);
bool json_read_evidence(const json_t *json, struct stored_evidence *file, struct arena *arena,
                        struct error *error);
