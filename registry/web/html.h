/* Writing pages. Text can enter one only escaped. */
#pragma once

#include "base/member.h"
#include "registry/web/http.h"

/* Like printf with %s, %d, %lld and %.1f alone. Each %s is escaped, for an element or a quoted attribute. */
void html(struct http_call *call, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Links are relative, so that a proxy may serve the pages under any path. */
void html_begin(struct http_call *call, const char *title, bool with_search);
void html_end(struct http_call *call);

void html_search(struct http_call *call, bool prominent);

/* From RFC 3339. */
void html_time(struct http_call *call, const char *time);

/* With thousands set off. */
const char *html_number(struct http_call *call, json_int_t number);

/* "3 hours". */
const char *html_duration(struct http_call *call, json_int_t seconds);

/* The style sheet, the icon and robots.txt. False for any other path. */
bool html_serve_asset(struct http_call *call);
