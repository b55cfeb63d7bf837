/* The file that takes the server's output. */
#pragma once

#include "sql/cluster/account.h"

/* For reading and appending; -1 on failure. */
int cluster_log_open(int folder, const struct cluster_account *account, struct error *error);

/* Cuts a log that has grown too long down to its last lines. The server may be writing to it. */
void cluster_log_trim(int folder);

/* Adds to the error the last lines of `log` that lie past `start`. */
void cluster_log_quote(int log, off_t start, struct error *error);
