/* Commits the results of scans, many in one transaction. */
#pragma once

#include "sql/assignment.h"
#include "sql/worker.h"

struct recorder {
    struct worker *worker; /* whose thread and connection it uses */
    bool quiet;            /* no log line for each decision */
    struct list waiting;
    size_t settled_count; /* recorded, handed back or found void */
    size_t verdict_count, change_count;
};

/* Frees what is settled. What someone else has locked stays for the next call, as all does on failure. */
bool recorder_flush(struct recorder *recorder);
