#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

void error_write(struct error *error, enum error_kind kind, const char *format, ...)
{
    struct error fresh = {.kind = kind}; /* the old text may be among the values */
    va_list values;
    va_start(values, format);
    vsnprintf(fresh.text, sizeof(fresh.text), format, values);
    va_end(values);
    *error = fresh;
}
