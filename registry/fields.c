#include "registry/fields.h"

#include "base/mail_address.h"
#include "base/memory.h"
#include "base/text_file.h"

#include <ctype.h>
#include <libxml/uri.h>
#include <stdint.h>
#include <string.h>

enum {
    STATUS_SIZE_MAX = 64,
    REGISTRAR_CHARACTERS_MAX = 64,
};

#define LETTERS_AND_DIGITS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"

/* epp_statuses and grace_statuses in sql/routines/10_values.sql have the same names. */
const char *const field_epp_statuses[] = {
    /* RFC 5731 §2.3, the most important first. */
    "clientUpdateProhibited", "serverUpdateProhibited", "clientDeleteProhibited", "serverDeleteProhibited",
    "clientHold", "serverHold", "clientTransferProhibited", "serverTransferProhibited",
    "clientRenewProhibited", "serverRenewProhibited", "inactive", "pendingCreate", "pendingDelete",
    "pendingRenew", "pendingTransfer", "pendingUpdate", "ok",
    /* RFC 3915 §3.1. */
    "addPeriod", "autoRenewPeriod", "pendingRestore", "redemptionPeriod", "renewPeriod", "transferPeriod"};

static bool spells(const char *text, const char *status)
{
    for (; *status; status++, text++) {
        if (isupper((unsigned char)*status) && *text && strchr(" _-", *text))
            text++;
        if (tolower((unsigned char)*text) != tolower((unsigned char)*status))
            return false;
    }
    return !*text;
}

const char *field_epp_status(const char *text)
{
    for (size_t i = 0; i < COUNT_OF(field_epp_statuses); i++)
        if (spells(text, field_epp_statuses[i]))
            return field_epp_statuses[i];
    return NULL;
}

static const char *refuse(const char *text, const char *kind, const char *fault, struct error *error)
{
    error_format(error, "\"%.300s\" is not %s: %s", text, kind, fault);
    return NULL;
}

const char *field_status(const char *text, struct arena *arena, struct error *error)
{
    const char *standard = field_epp_status(text);
    if (standard)
        return standard;
    size_t size = strspn(text, LETTERS_AND_DIGITS "-_");
    if (!size || size > STATUS_SIZE_MAX || text[size])
        return refuse(text, "a status", "it must be 1 to 64 letters, digits, - or _", error);
    return arena_copy_text(arena, text);
}

/* C0, DEL, C1, and the separators of lines and paragraphs. */
static bool is_control(const char *character)
{
    const uint8_t *octets = (const uint8_t *)character;
    return octets[0] < ' ' || octets[0] == 0x7F || (octets[0] == 0xC2 && octets[1] < 0xA0) ||
           strncmp(character, "\u2028", 3) == 0 || strncmp(character, "\u2029", 3) == 0;
}

static const char *registrar_fault(const char *text)
{
    size_t characters = 0;
    for (const char *at = text; *at; at += text_character_size(at), characters++) {
        if (!text_character_size(at))
            return "it is not UTF-8";
        if (is_control(at))
            return "it holds a control character";
    }
    if (!characters || characters > REGISTRAR_CHARACTERS_MAX)
        return characters ? "it is longer than 64 characters" : "it is empty";
    return *text == ' ' || text[strlen(text) - 1] == ' ' ? "it starts or ends with a blank" : NULL;
}

const char *field_registrar(const char *text, struct arena *arena, struct error *error)
{
    const char *fault = registrar_fault(text);
    return fault ? refuse(text, "a registrar's ID", fault, error) : arena_copy_text(arena, text);
}

const char *field_mail(const char *text, struct arena *arena, struct error *error)
{
    if (mail_address_read(text, &(struct mail_address){0}))
        return arena_copy_text(arena, text);
    return refuse(text, "a mail address",
                  mail_address_is_unusable(text)
                      ? "before the @ it must be ASCII, without %, !, ? or |"
                      : "it must be one bare address of at most 254 octets, such as noc@example.net",
                  error);
}

bool field_is_uri(const char *text)
{
    size_t scheme = strspn(text, LETTERS_AND_DIGITS "+-.");
    if (!isalpha((unsigned char)*text) || text[scheme] != ':')
        return false;
    for (const char *at = text; *at; at++)
        if (!isalnum((unsigned char)*at) && !strchr("%-._~:/?#[]@!$&'()*+,;=", *at))
            return false;
    xmlURI *parsed = xmlParseURI(text);
    const bool conforms = parsed != NULL;
    xmlFreeURI(parsed);
    return conforms;
}

bool field_is_web_url(const char *text)
{
    size_t start = strncasecmp(text, "https://", 8) == 0 ? 8 : strncasecmp(text, "http://", 7) == 0 ? 7 : 0;
    return start && !strchr("/?#", text[start]) && field_is_uri(text);
}
