/*
 * Related groups in EPP (draft-galvin-regext-epp-variants): what a command says of its group, what the store
 * does, and what the response shows. docs/reference/groups.md has the choices that the draft leaves open.
 */
#pragma once

#include "registry/epp/request.h"

/* An element of the command's <extension>, in this extension's namespace. */
bool variants_read_element(struct request *request, const xmlNode *node);

/* Sets request->group for a name. In a transaction, where it must come first, it locks the group and its
 * members. */
bool variants_load(struct request *request, const char *name);

/* Whether the client has logged in with this extension. */
bool variants_negotiated(const struct request *request);

/* The group's primary, or its one registered domain; NULL if it has no member, or they are exempted. */
const char *variants_primary(const struct request *request);
bool variants_have_status(const struct request *request, const char *status);
const json_t *variants_member(const struct request *request, const char *name);

/* The members, the primary first, as an SQL array. */
const char *variants_member_array(struct request *request);

/* Whether the loaded name could share its group with another. */
bool variants_could_exist(struct request *request, bool *could);

/* Whether the loaded group has a primary, under which the rules let the name be allocated. */
bool variants_allow(const struct request *request, const char *name);

/* Refuses unless the command names the loaded name's primary, which for a domain outside any allocation is
 * itself. */
bool variants_require_primary(struct request *request);

/* Refuses if any member's status prohibits `action`. */
bool variants_require_unlocked(struct request *request, const char *action);

/* For <check>. `reason` is why the name cannot be had, or NULL. */
void variants_add_check(struct request *request, const char *name, const char *given, const char **reason);

/* These add nothing for a client that does not know groups. */
void variants_add_primary(struct request *request, const char *primary);
void variants_add_status(struct request *request, const char *status);
void variants_add_members(struct request *request, const char *status);
void variants_add_lone_member(struct request *request, const char *status); /* the command's own domain */

/* For <info>, whether the name is registered or not. */
void variants_add_info(struct request *request);
