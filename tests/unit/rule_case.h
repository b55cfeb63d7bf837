/* A row in the table of cases for a rule. */
#pragma once

#include "tests/unit/keyring.h"
#include "tests/unit/scenario.h"
#include "tests/unit/support.h"

struct rule_case {
    const char *what;

    /* "OUTCOME REASON"; or for a change "OUTCOME", with " to DS-RECORDS" unless it is a deletion. */
    const char *verdict;
    struct scenario scenario;
};

/* Judges the full evidence, the same with the servers reversed, and only what the policy asks for. */
void rule_case_check(const struct rule_case *row);

/* Defines the test `table`_holds, and the suite that runs it for each row. */
#define RULE_SUITE(table)                                         \
    START_TEST(table##_holds)                                     \
    {                                                             \
        rule_case_check(&(table)[_i]);                            \
    }                                                             \
    END_TEST                                                      \
    SUITE(table)                                                  \
    {                                                             \
        tcase_add_unchecked_fixture(tests, keyring_create, NULL); \
        ADD_TABLE(tests, table##_holds, table);                   \
    }

#define NO_SIGNAL "unchanged no-signal"
#define IN_SYNC "unchanged in-sync"
#define DS_BROKEN "unchanged ds-broken"
#define UNREACHABLE "deferred unreachable"
#define OVER_LIMIT "rejected over-limit"
#define MALFORMED "rejected malformed-signal"
#define SERVERS_DIFFER "rejected inconsistent-nameservers"
#define TYPES_DIFFER "rejected inconsistent-types"
#define BAD_ALGORITHM "rejected unacceptable-algorithm"
#define NOT_AUTHENTICATED "rejected not-authenticated"
#define NO_BOOTSTRAP "rejected bootstrap-unauthenticated"
#define WOULD_BREAK "rejected would-break"
