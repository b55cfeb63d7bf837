#include "registry/import/assessment_file.h"

#include "base/clock.h"
#include "base/limits.h"
#include "base/member.h"
#include "base/memory.h"
#include "base/text_file.h"
#include "registry/fields.h"

#include <stdlib.h>
#include <string.h>

#define ENVELOPE "rdap_reliability_scoring"

enum {
    TEXT_BYTES = 2000,
    CLOCK_SLACK_SECONDS = 86400,
};

struct assessment_file {
    struct text_file *text;
    const char *rest; /* of the line; NULL once its end has been read */
    enum text_read state;
    struct error failure;
    size_t object_bytes;
    bool in_array;
};

struct assessment_file *assessment_file_open(const char *path, struct error *error)
{
    struct text_file *text = text_file_open(path, error);
    if (!text)
        return NULL;
    struct assessment_file *file = memory_new(sizeof(*file));
    file->text = text;
    return file;
}

void assessment_file_close(struct assessment_file *file)
{
    text_file_close(file->text);
    free(file);
}

/* NUL at the end. */
static char peek(struct assessment_file *file)
{
    char *line = NULL;
    if (!file->rest && file->state == TEXT_LINE &&
        (file->state = text_file_read(file->text, &line, &file->failure)) == TEXT_LINE)
        file->rest = line;
    return (char)(!file->rest ? '\0' : *file->rest ? *file->rest : '\n');
}

static void advance(struct assessment_file *file)
{
    file->rest = *file->rest ? file->rest + 1 : NULL;
}

/* A byte at a time, so that Jansson reads nothing of the next object. */
static size_t supply_input(void *byte, size_t room, void *context)
{
    struct assessment_file *file = context;
    if (!room || ++file->object_bytes > LIMIT_LINE_BYTES || !(*(char *)byte = peek(file)))
        return 0;
    advance(file);
    return 1;
}

static bool is_plain_text(const char *text)
{
    if (!text || !*text)
        return false;
    while ((unsigned char)*text >= ' ' && *text != 0x7F)
        text++;
    return !*text;
}

static bool is_amount(const json_t *value)
{
    return json_is_null(value) || (json_is_number(value) && json_number_value(value) >= 0);
}

/* NULL if it is right. */
static const char *fault_of(const char *key, const json_t *value)
{
    const char *text = json_string_value(value);
    int64_t time = 0;
    if (strcmp(key, "scoreValue") == 0 || strcmp(key, "scoreMaxValue") == 0)
        return is_amount(value) ? NULL : "must be null or a number that is not negative";
    if (strcmp(key, "scoreIssuer") == 0)
        return is_plain_text(text) ? NULL : "must be a line of text";
    if (strcmp(key, "scoreScheme") == 0)
        return is_plain_text(text) && (!strchr(text, ':') || field_is_uri(text))
                   ? NULL
                   : "must be a URI or an identifier";
    if (strcmp(key, "evidenceUri") == 0)
        return json_is_null(value) || (is_plain_text(text) && field_is_web_url(text))
                   ? NULL
                   : "must be null or an http or https URL";
    if (strcmp(key, "scoreDate") != 0)
        return "is not a field of an assessment";
    if (!text || !clock_parse(text, &time))
        return "must be an RFC 3339 time, such as 2026-01-15T10:30:00Z";
    if (time < 0)
        return "is before 1970";
    return time > clock_now() + CLOCK_SLACK_SECONDS ? "is in the future" : NULL;
}

/* RFC 3339 §5.6 lets people write a blank for the T, which RDAP clients would not expect. */
static void normalize_date(json_t *envelope, struct arena *arena)
{
    char *date = arena_copy_text(arena, member_text(envelope, "scoreDate"));
    const size_t blank = strcspn(date, " ");
    if (blank != strlen("9999-99-99") || !date[blank])
        return;
    date[blank] = 'T';
    member_set(envelope, "scoreDate", json_string(date));
}

static bool read_envelope(json_t *envelope, struct assessment *assessment, struct arena *arena,
                          struct error *error)
{
    normalize_date(envelope, arena);
    for (void *at = json_object_iter(envelope); at; at = json_object_iter_next(envelope, at)) {
        const char *key = json_object_iter_key(at);
        const char *fault = fault_of(key, json_object_iter_value(at));
        if (fault)
            return error_set(error, "%.64s %s", key, fault);
        if (json_string_length(json_object_iter_value(at)) > TEXT_BYTES)
            return error_set(error, "%s is longer than %d bytes", key, TEXT_BYTES);
    }
    const json_t *most = json_object_get(envelope, "scoreMaxValue");
    if (!json_object_size(envelope))
        return error_set(error, "there is no field of an assessment");
    if (json_is_number(most) &&
        json_number_value(json_object_get(envelope, "scoreValue")) > json_number_value(most))
        return error_set(error, "scoreValue is over scoreMaxValue");
    int64_t time = 0;
    if (clock_parse(member_text(envelope, "scoreDate"), &time))
        assessment->made_at = arena_copy_text(arena, clock_text(time).text);
    char *text = memory_require(json_dumps(envelope, JSON_COMPACT | JSON_REAL_PRECISION(15)));
    assessment->envelope = arena_copy_text(arena, text);
    free(text);
    return true;
}

static bool read_subject(const json_t *object, struct assessment *assessment, struct arena *arena,
                         struct error *error)
{
    const char *domain =
        member_or_null(object, member_equals(object, "objectClassName", "domain") ? "ldhName" : "domain");
    const char *registrar =
        member_or_null(object, member_equals(object, "objectClassName", "entity") ? "handle" : "registrar");
    uint8_t name[NAME_SIZE_MAX];
    if (!domain == !registrar)
        return error_set(error, "it must name either a \"domain\" or a \"registrar\"");
    if (registrar)
        return (assessment->registrar = field_registrar(registrar, arena, error));
    if (!name_parse_typed(domain, name, error))
        return false;
    assessment->domain = arena_copy_text(arena, name_text(name).text);
    return true;
}

/* The fields stand beside the subject, or in an RDAP object's member. */
static bool read_object(json_t *object, struct assessment *assessment, struct arena *arena,
                        struct error *error)
{
    if (!read_subject(object, assessment, arena, error))
        return false;
    json_t *envelope = json_object_get(object, ENVELOPE);
    json_object_del(object, assessment->domain ? "domain" : "registrar");
    return read_envelope(envelope ? envelope : object, assessment, arena, error);
}

static char skip_separators(struct assessment_file *file)
{
    for (char next; (next = peek(file)); advance(file)) {
        if (next == (file->in_array ? ']' : '['))
            file->in_array = !file->in_array;
        else if (!strchr(", \t\n", next))
            return next;
    }
    return '\0';
}

static const char *parse_fault(const struct assessment_file *file, char first, const json_error_t *fault,
                               struct arena *arena)
{
    if (file->object_bytes > LIMIT_LINE_BYTES)
        return arena_printf(arena, "the object is larger than %d MiB", LIMIT_LINE_BYTES >> 20);
    if (first != '{')
        return first ? "a JSON object is expected here" : "the array has no end";
    if (json_error_code(fault) == json_error_invalid_utf8)
        return "this is not UTF-8; save the file in that encoding";
    return json_error_code(fault) == json_error_null_character ? "a text has a NUL character" : fault->text;
}

enum source_read assessment_file_next(struct assessment_file *file, struct assessment *assessment,
                                      struct arena *arena, struct error *error)
{
    const char next = skip_separators(file);
    if (file->state == TEXT_END && !file->in_array)
        return SOURCE_END;
    json_error_t fault = {0};
    *assessment = (struct assessment){.line = text_file_line(file->text)};
    file->object_bytes = 0;
    json_t *object = next == '{' ? json_load_callback(supply_input, file,
                                                      JSON_DISABLE_EOF_CHECK | JSON_REJECT_DUPLICATES, &fault)
                                 : NULL;
    bool ok = object ? read_object(object, assessment, arena, error)
                     : error_set(error, "%s", parse_fault(file, next, &fault, arena));
    json_decref(object);
    if (ok)
        return SOURCE_ROW;
    if (file->state == TEXT_FAILED)
        *error = file->failure;
    else
        error_format(error, "%s:%zu: %s", text_file_name(file->text), assessment->line, error->text);
    return SOURCE_FAILED;
}
