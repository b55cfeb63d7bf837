#include "cli/commands.h"
#include "cli/output.h"
#include "registry/import/assessment_file.h"

static bool send_assessments(struct call *call, struct assessment_file *file, size_t *count)
{
    enum source_read result = SOURCE_ROW;
    while (result == SOURCE_ROW) {
        struct arena scratch = {0};
        struct assessment each;
        result = assessment_file_next(file, &each, &scratch, &call->error);
        *count += result == SOURCE_ROW;
        if (result == SOURCE_ROW &&
            !database_copy_row(call->connection,
                               PARAMETERS(sql_number((int64_t)each.line).text, each.domain, each.registrar,
                                          each.envelope, each.made_at),
                               &call->error))
            result = SOURCE_FAILED;
        arena_clear(&scratch);
    }
    return result == SOURCE_END;
}

bool command_assessment_import(struct call *call)
{
    const char *path = call->arguments[0];
    struct assessment_file *file = assessment_file_open(path, &call->error);
    size_t count = 0;
    if (!file)
        return false;
    bool sent = call_database(call) &&
                database_script(call->connection,
                                "BEGIN; CREATE TEMP TABLE given (line bigint, domain text COLLATE \"C\", "
                                "registrar text COLLATE \"C\", "
                                "envelope json, made_at timestamptz); COPY given FROM STDIN",
                                &call->error) &&
                send_assessments(call, file, &count) && database_copy_end(call->connection, &call->error) &&
                (count || error_set(&call->error, "%s: there is no assessment in it", path));
    assessment_file_close(file);
    json_t *effect = sent ? call_json(call, "SELECT import_assessments($1, $2)",
                                      PARAMETERS(path, sql_boolean(call_option(call, "skip-unknown"))))
                          : NULL;
    bool ok = effect && database_script(call->connection, "COMMIT", &call->error);
    if (ok && call->json)
        output_json(effect);
    else if (ok)
        printf("%s stored, %s stale, %s unknown\n", output_text(effect, "stored", &call->arena),
               output_text(effect, "stale", &call->arena), output_text(effect, "unknown", &call->arena));
    json_decref(effect);
    return ok;
}

bool command_assessment_clear(struct call *call)
{
    json_t *count = call_json(call,
                              "WITH gone AS (DELETE FROM assessment RETURNING 1) SELECT "
                              "json_build_object('removed', count(*)) FROM gone",
                              NO_PARAMETERS);
    if (count && call->json)
        output_json(count);
    else if (count)
        printf("%s removed\n", output_text(count, "removed", &call->arena));
    bool ok = count != NULL;
    json_decref(count);
    return ok;
}
