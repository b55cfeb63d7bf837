/* A drawing of which DS record points to which key. */
#pragma once

#include "registry/web/html.h"

/* From status_read(). Draws nothing if there is neither. */
void key_drawing_show(struct http_call *call, const json_t *status);
