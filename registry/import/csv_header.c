#include "registry/import/csv_header.h"

#include "base/limits.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#define SEPARATORS ",;\t|"

enum {
    HEADING_SIZE_MAX = 64
};

/* As `simplify` leaves them, each between blanks. */
static const char *const spellings[CSV_FIELD_COUNT] = {
    [CSV_DOMAIN] = " domain domainname name fqdn zone zonename child childzone delegation ldhname ",
    [CSV_HOSTS] = " nameserver ns nserver nsrecord nsset nshost nsname host hostname dns dnsserver "
                  "domainnameserver primaryns secondaryns primarynameserver secondarynameserver ",
    [CSV_DS] = " ds dsrecord dsset dsdata dsrr dsrrset dsrdata dnssecds dnssecdsdata delegationsigner ",
    [CSV_KEY_TAG] = " keytag dskeytag ",
    [CSV_ALGORITHM] = " algorithm alg dsalgorithm dsalg ",
    [CSV_DIGEST_TYPE] = " digesttype dsdigesttype ",
    [CSV_DIGEST] = " digest dsdigest ",
    [CSV_STATUSES] = " status statuses eppstatus eppstatuses domainstatus domainstatuses statuscode "
                     "eppstatuscode ",
    [CSV_DS_TTL] = " dsttl ttlds dsrecordttl ",
    [CSV_AUTOMATION] = " automation dsautomation flag automationflag dsautomationflag cdsautomation "
                       "dnssecautomation automated ",
    [CSV_REGISTRAR] = " registrar registrarid sponsor sponsorid sponsoringregistrar sponsoringregistrarid "
                      "clid clientid ",
    [CSV_TECH] = " tech techemail techmail techc techcontact techcontactemail technical technicalemail "
                 "technicalcontact technicalcontactemail ",
    [CSV_REGISTRANT] = " registrant registrantemail registrantmail registrantcontact registrantcontactemail "
                       "holderemail owneremail ",
};

/* In lower case, without punctuation or a remark in brackets. False if it is too long for a heading. */
static bool simplify(const char *heading, char out[HEADING_SIZE_MAX])
{
    size_t size = 0;
    for (const char *at = heading; *at && *at != '(' && *at != '['; at++) {
        if (size == HEADING_SIZE_MAX - 1)
            return false;
        if (!strchr(" \n_-.:*#", *at))
            out[size++] = (char)tolower((unsigned char)*at);
    }
    out[size] = '\0';
    return size > 0;
}

/* A plural in -s counts too. */
static enum csv_field look_up(const char *word, size_t size)
{
    for (enum csv_field field = CSV_DOMAIN; size && field < CSV_FIELD_COUNT; field++) {
        const char *rest = spellings[field];
        for (struct csv_word known; (known = csv_word_take(&rest, " ")).size;) {
            size_t stem = (size_t)known.size;
            if ((size == stem || (size == stem + 1 && word[stem] == 's')) &&
                memcmp(word, known.start, stem) == 0)
                return field;
        }
    }
    return CSV_UNKNOWN;
}

enum csv_field csv_header_field(const char *heading)
{
    char word[HEADING_SIZE_MAX];
    /* "domain.name" is a domain, and no heading. */
    const char *dot = strchr(heading, '.');
    if ((dot && isalpha((unsigned char)dot[1])) || !simplify(heading, word))
        return CSV_UNKNOWN;
    size_t size = strlen(word);
    while (size && isdigit((unsigned char)word[size - 1]))
        size--;
    enum csv_field field = look_up(word, size);
    bool may_be_numbered = field == CSV_HOSTS || field == CSV_DS || field == CSV_STATUSES;
    return !word[size] || may_be_numbered ? field : CSV_UNKNOWN;
}

size_t csv_header_score(const struct csv_lexer *lexer)
{
    bool seen[CSV_FIELD_COUNT] = {[CSV_UNKNOWN] = true};
    size_t score = 0;
    for (size_t i = 0; i < lexer->row.count; i++) {
        enum csv_field field = csv_header_field(csv_lexer_cell(lexer, i));
        score += !seen[field];
        seen[field] = true;
    }
    return seen[CSV_DOMAIN] ? score : 0;
}

struct candidate {
    struct csv_layout layout;
    size_t score, domain_column;
};

static bool looks_like_domain(const char *cell)
{
    const char *dot = strchr(cell, '.');
    return dot && !strchr(cell, ' ') && !isdigit((unsigned char)strrchr(cell, '.')[1]);
}

/* A title may hold a heading or two, so the best row counts, up to the first row of data. */
static struct candidate try_separator(struct text_file *file, char separator)
{
    struct csv_lexer lexer = {.file = file, .separator = separator};
    struct candidate best = {.layout.separator = separator};
    struct error ignored;
    text_file_look_ahead(file);
    while (csv_lexer_read(&lexer, &ignored) == TEXT_LINE && lexer.row.line <= LIMIT_CSV_HEADER_LINE) {
        if (best.score > 1 && looks_like_domain(csv_lexer_cell(&lexer, best.domain_column)))
            break;
        size_t score = csv_header_score(&lexer);
        if (score <= best.score)
            continue;
        best = (struct candidate){.layout = {separator, lexer.row.line}, .score = score};
        while (csv_header_field(csv_lexer_cell(&lexer, best.domain_column)) != CSV_DOMAIN)
            best.domain_column++;
    }
    csv_lexer_free(&lexer);
    return best;
}

/* Excel's first line of "sep=;", or else NUL. */
static char declared_separator(struct text_file *file)
{
    char *line = NULL;
    struct error ignored;
    text_file_look_ahead(file);
    if (text_file_read(file, &line, &ignored) != TEXT_LINE)
        return '\0';
    line += *line == '"';
    if (strncasecmp(line, "sep=", strlen("sep=")) != 0 || (uint8_t)line[strlen("sep=")] >= 0x80)
        return '\0';
    return line[strlen("sep=")];
}

struct csv_layout csv_header_find(struct text_file *file)
{
    char declared = declared_separator(file);
    struct candidate best =
        declared ? try_separator(file, declared) : (struct candidate){.layout.separator = ','};
    for (const char *separator = SEPARATORS; *separator; separator++) {
        struct candidate candidate = try_separator(file, *separator);
        if (candidate.score > best.score)
            best = candidate;
    }
    text_file_rewind(file);
    return best.layout;
}
