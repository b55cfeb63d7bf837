/* Keeps the database's keys of related groups in step with the label rules. */
#pragma once

#include "registry/lgr/groups.h"
#include "sql/database.h"

/* Makes these the stored rules, and indexes every name that needs it. It takes NULL for no rules, and then
 * does nothing. */
bool group_index_adopt(const struct groups *groups, PGconn *connection, struct error *error);

/* Indexes one batch of the names that other channels have added. */
bool group_index_catch_up(const struct groups *groups, PGconn *connection, struct error *error);

/* Fills the temporary table that preview_groups() reads. */
bool group_index_preview(const struct groups *groups, PGconn *connection, struct error *error);

/* For whatever acts on groups: adopts the rules, or with NULL refuses if the database has some. */
bool group_index_require(const struct groups *groups, PGconn *connection, struct error *error);
