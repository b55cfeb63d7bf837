/* The parts of the domain mapping (RFC 5731) that several commands have, to and from their stored form. */
#pragma once

#include "base/member.h"
#include "dns/name.h"
#include "registry/epp/protocol.h"

/* The stored form of an element's name. NULL if it is no name. */
const char *domain_read_name(const xmlNode *node, struct arena *arena, struct epp_fault *fault);

/* Whether a stored name has only letters, digits and inner hyphens, and any A-label in it is valid. */
bool domain_is_host_name(const char *stored);

/* Adds what an <ns> element gives, if there is one, to two arrays. Glue is "HOST ADDRESS". */
bool domain_read_hosts(const xmlNode *ns, json_t *hosts, json_t *glue, struct arena *arena,
                       struct epp_fault *fault);

/* As hostAttr if there is any glue, else as hostObj. */
void domain_add_hosts(xmlNode *parent, const json_t *hosts, const json_t *glue, struct arena *arena);

/* Adds those that RFC 5731 defines, or `ok` if there is none. */
void domain_add_statuses(xmlNode *parent, const json_t *statuses);

/* Adds "no-registrar" if there is none, or if its ID cannot be a clID. */
void domain_add_client(xmlNode *parent, const char *name, const char *registrar);

/* From transfer_json(). */
void domain_add_transfer(xmlNode *data, const json_t *transfer, struct arena *arena);
