/* The types that a setting can have. Each reader stores into a field of `struct settings`. */
#pragma once

#include "base/arena.h"
#include "base/error.h"

#include <stdint.h>

struct setting_value {
    char *text; /* the reader may cut it up */
    void *field;
    const char *least, *most; /* of a number or duration, written as a user would */
    struct arena *arena;
};

typedef bool setting_reader(const struct setting_value *value, struct error *error);

setting_reader setting_read_text;        /* const char * */
setting_reader setting_read_switch;      /* bool */
setting_reader setting_read_number;      /* uint64_t */
setting_reader setting_read_duration;    /* uint64_t, in milliseconds */
setting_reader setting_read_dns_server;  /* struct endpoint */
setting_reader setting_read_families;    /* unsigned */
setting_reader setting_read_algorithms;  /* bool[256] */
setting_reader setting_read_log_level;   /* unsigned */
setting_reader setting_read_role;        /* unsigned */
setting_reader setting_read_locks;       /* const char * */
setting_reader setting_read_zones;       /* const char * */
setting_reader setting_read_schedule;    /* struct schedule */
setting_reader setting_read_endpoints;   /* struct endpoints */
setting_reader setting_read_sweep;       /* bool, true for quick */
setting_reader setting_read_interface;   /* bool, true for key data */
setting_reader setting_read_assessments; /* unsigned */
setting_reader setting_read_utf8;        /* const char * */
setting_reader setting_read_servers;     /* struct endpoints, with port 53 by default */
setting_reader setting_read_prefixes;    /* struct prefixes */
setting_reader setting_read_rates;       /* struct rate_exceptions */
setting_reader setting_read_sources;     /* a struct address for each family */
