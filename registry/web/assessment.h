/* The envelope of draft-bertoldi-regext-rdap-reliability-scoring that is published for a domain or a
 * registrar. */
#pragma once

#include "registry/web/request.h"

/* A third party's while it is fresh, else the agent's own. NULL if there is none to publish. The request
 * keeps it. */
json_t *assessment_of_domain(struct web_request *request, const json_t *domain);
json_t *assessment_of_registrar(struct web_request *request, const json_t *registrar);

/* Whether that would be a third party's. */
bool assessment_is_imported(const struct web_request *request, const json_t *subject);

/* For a page. */
void assessment_show_imported(struct web_request *request, const json_t *envelope);
