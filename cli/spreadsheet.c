#include "cli/spreadsheet.h"

#include <stdbool.h>
#include <string.h>

static bool starts_formula(const char *text)
{
    static const char *const full_width[] = {"\uFF1D", "\uFF0B", "\uFF0D", "\uFF20"};
    text += strspn(text, " \"");
    for (size_t i = 0; i < sizeof(full_width) / sizeof(*full_width); i++)
        if (strncmp(text, full_width[i], strlen(full_width[i])) == 0)
            return true;
    return *text && strchr("=+-@\t\r\n", *text);
}

void spreadsheet_add_cell(struct buffer *line, const char *text)
{
    bool quoted = strpbrk(text, ",;\"\t\r\n") != NULL;
    if (quoted)
        buffer_add_char(line, '"');
    for (const char *at = text; *at; at++) {
        /* A spreadsheet that is set to another separator starts a cell after it, quotes or no quotes. */
        if ((at == text || strchr(",;\t\r\n", at[-1])) && starts_formula(at))
            buffer_add_char(line, '\'');
        if (*at == '"')
            buffer_add_char(line, '"');
        buffer_add_char(line, *at);
    }
    if (quoted)
        buffer_add_char(line, '"');
}
