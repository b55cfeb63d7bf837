#include "registry/poll_xml_fields.h"

#include "base/memory.h"
#include "dns/ds.h"

#include <libxml/chvalid.h>
#include <libxml/xmlstring.h>
#include <string.h>
#include <strings.h>
#include <time.h>

#define DIGITS "0123456789"
#define ALPHANUMERIC DIGITS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"

/* RFC 5730 §4.2 */
enum {
    CLIENT_ID_MIN = 3,
    CLIENT_ID_MAX = 16,
    LABEL_MAX = 255,
    ROID_OBJECT_MAX = 80,
    ROID_REPOSITORY_MAX = 8,
};

static const char *member_text(const json_t *record, const char *name)
{
    const char *text = json_string_value(json_object_get(record, name));
    return text ? text : "";
}

/* With ? for each control character, and each character that XML lacks. */
static const char *printable(const char *text, struct arena *arena)
{
    char *copy = arena_new(arena, strlen(text) + 1);
    for (char *end = copy; *text;) {
        int size = (int)strnlen(text, 4);
        const int character = xmlGetUTF8Char((const xmlChar *)text, &size);
        if (character >= ' ' && xmlIsCharQ(character))
            end = mempcpy(end, text, (size_t)size);
        else
            *end++ = '?';
        text += character < 0 ? 1 : size;
    }
    return copy;
}

/* Whether it has from `least` to `most` characters, and no blanks that a reader of XML would drop. */
static bool is_token(const char *text, int least, int most, struct arena *arena)
{
    const int length = xmlUTF8Strlen((const xmlChar *)text);
    const char *last_blank = strrchr(text, ' ');
    return length >= least && length <= most && strcmp(text, printable(text, arena)) == 0 && *text != ' ' &&
           (!last_blank || last_blank[1]) && !strstr(text, "  ");
}

static bool read_registrar(const char *text, struct poll_fields *fields, struct arena *arena,
                           struct error *error)
{
    fields->registrar = text;
    return is_token(text, CLIENT_ID_MIN, CLIENT_ID_MAX, arena) ||
           error_set(error,
                     "the registrar ID \"%s\" cannot be an EPP clID, which has %d to %d characters, "
                     "with no control characters or spare blanks (RFC 5730 section 4.2)",
                     printable(text, arena), CLIENT_ID_MIN, CLIENT_ID_MAX);
}

static bool read_domain(const char *text, struct poll_fields *fields, struct arena *arena,
                        struct error *error)
{
    char *name = arena_copy_text(arena, text);
    const size_t length = strlen(name);
    if (length && name[length - 1] == '.')
        name[length - 1] = '\0';
    fields->domain = name;
    return is_token(name, 1, LABEL_MAX, arena) ||
           error_set(error, "the domain \"%s\" cannot be an EPP name, which has 1 to %d printable characters",
                     printable(text, arena), LABEL_MAX);
}

static bool read_roid(const char *text, struct poll_fields *fields, struct error *error)
{
    const size_t object = strspn(text, ALPHANUMERIC "_");
    const size_t repository = text[object] == '-' ? strspn(text + object + 1, ALPHANUMERIC) : 0;
    fields->roid = text;
    return (object && object <= ROID_OBJECT_MAX && repository && repository <= ROID_REPOSITORY_MAX &&
            !text[object + 1 + repository]) ||
           error_set(error, "\"%s\" is not an EPP repository object ID (RFC 5730 section 2.8)", text);
}

static bool read_time(const char *text, struct poll_fields *fields, struct error *error)
{
    struct tm parts = {0};
    const char *rest = strptime(text, "%Y-%m-%dT%H:%M:%S", &parts);
    if (rest && *rest == '.')
        rest += 1 + strspn(rest + 1, DIGITS);
    const time_t time = timegm(&parts);
    if (!rest || time < 0 || (strcmp(rest, "Z") != 0 && strcmp(rest, "+00:00") != 0))
        return error_set(error, "\"%s\" is not an RFC 3339 time in UTC", text);
    fields->time = clock_text(time);
    return true;
}

static bool has_status(const json_t *statuses, const char *wanted)
{
    for (size_t i = 0; i < json_array_size(statuses); i++) {
        const char *status = json_string_value(json_array_get(statuses, i));
        if (status && strcasecmp(status, wanted) == 0)
            return true;
    }
    return false;
}

/* `ok` goes with no other status (RFC 5731 §2.3). The last give way when there are too many. */
static void read_statuses(const json_t *statuses, struct poll_fields *fields)
{
    static const char *const standard[] = {
        "clientUpdateProhibited",
        "serverUpdateProhibited",
        "clientDeleteProhibited",
        "serverDeleteProhibited",
        "clientHold",
        "serverHold",
        "clientTransferProhibited",
        "serverTransferProhibited",
        "clientRenewProhibited",
        "serverRenewProhibited",
        "inactive",
        "pendingCreate",
        "pendingDelete",
        "pendingRenew",
        "pendingTransfer",
        "pendingUpdate",
    };
    for (size_t i = 0; i < COUNT_OF(standard) && fields->status_count < POLL_STATUSES_MAX; i++)
        if (has_status(statuses, standard[i]))
            fields->statuses[fields->status_count++] = standard[i];
    if (!fields->status_count)
        fields->statuses[fields->status_count++] = "ok";
}

static bool read_ds_set(const json_t *texts, struct poll_fields *fields, struct arena *arena,
                        struct error *error)
{
    const size_t count = json_array_size(texts);
    struct rdata *records = ARENA_ARRAY(arena, struct rdata, count);
    struct buffer octets = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        const char *text = json_string_value(json_array_get(texts, i));
        ok = ds_parse(text ? text : "", &octets, error);
        if (ok)
            records[i] = rdata_copy(arena, octets.data, octets.size);
    }
    buffer_free(&octets);
    if (ok)
        fields->ds = rrset_from(records, count);
    return ok;
}

/* Of 32 characters at most. */
static const char *reason_for(const char *change)
{
    if (strcmp(change, "bootstrap") == 0)
        return "DS set added by CDS/CDNSKEY";
    if (strcmp(change, "delete") == 0)
        return "DS set removed by CDS/CDNSKEY";
    return "DS set updated by CDS/CDNSKEY";
}

bool poll_fields_read(const json_t *record, struct poll_fields *fields, struct arena *arena,
                      struct error *error)
{
    const json_t *id = json_object_get(record, "id");
    if (!json_is_integer(id))
        return error_set(error, "a poll record has no ID");
    const char *detail = member_text(record, "detail");
    *fields = (struct poll_fields){.id = json_integer_value(id),
                                   .reason = reason_for(member_text(record, "change"))};
    fields->message = *detail ? printable(detail, arena) : fields->reason;
    read_statuses(json_object_get(record, "statuses"), fields);
    return (read_registrar(member_text(record, "registrar"), fields, arena, error) &&
            read_domain(member_text(record, "domain"), fields, arena, error) &&
            read_roid(member_text(record, "roid"), fields, error) &&
            read_time(member_text(record, "time"), fields, error) &&
            read_ds_set(json_object_get(record, "ds"), fields, arena, error)) ||
           error_wrap(error, "poll record %" JSON_INTEGER_FORMAT, fields->id);
}
