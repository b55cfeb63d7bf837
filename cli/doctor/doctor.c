#include "cli/doctor/doctor.h"

#include "cli/output.h"

/* It may quote what a server said. */
static void keep_to_one_line(char *text)
{
    for (; *text; text++)
        if ((unsigned char)*text < ' ' || (unsigned char)*text > '~')
            *text = '?';
}

void doctor_report(struct doctor *doctor, const char *check, enum health health, const char *fix,
                   const char *format, ...)
{
    static const char *const words[] = {"ok", "warning", "failed"};
    va_list values;
    va_start(values, format);
    char *detail = arena_vprintf(&doctor->arena, format, values);
    va_end(values);
    keep_to_one_line(detail);
    doctor->failures += health == HEALTH_FAILED;
    if (doctor->json) {
        json_t *line = json_pack("{ss ss ss ss?}", "check", check, "result", words[health], "detail", detail,
                                 "fix", fix);
        output_json(line);
        json_decref(line);
    } else {
        printf("%-8s %-16s %s%s%s\n", words[health], check, detail, fix ? ". To fix: " : "", fix ? fix : "");
    }
    fflush(stdout);
}
