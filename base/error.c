#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

void error_format(struct error *error, const char *format, ...)
{
    struct error fresh; /* the old text may be among the values */
    va_list values;
    va_start(values, format);
    vsnprintf(fresh.text, sizeof(fresh.text), format, values);
    va_end(values);
    *error = fresh;
}
