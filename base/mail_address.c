#include "base/mail_address.h"

#include "base/memory.h"
#include "base/parse.h"
#include "base/text_file.h"

#include <ctype.h>
#include <idn2.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    LOCAL_PART_BYTES = 64, /* RFC 5321 §4.5.3.1.1 */
    LABEL_BYTES = 63,
};

/* Skips words of letters, digits, UTF-8 and `marks`, with dots between. NULL if one is empty or too long. */
static const char *skip_dotted(const char *text, const char *marks, ptrdiff_t longest)
{
    for (;; text++) {
        const char *word = text;
        while (isalnum((unsigned char)*text) || (unsigned char)*text >= 0x80 ||
               (*text && strchr(marks, *text)))
            text++;
        if (text == word || text - word > longest)
            return NULL;
        if (*text != '.')
            return text;
    }
}

/* A dot-atom (RFC 5322 §3.2.3, with UTF-8 as in RFC 6532 §3.2), an @, and a host name. */
static bool parse(const char *text, struct mail_address *address)
{
    const char *sign = skip_dotted(text, "!#$%&'*+-/=?^_`{|}~", LOCAL_PART_BYTES);
    if (!sign || *sign != '@' || sign - text > LOCAL_PART_BYTES || strlen(text) >= sizeof(address->text))
        return false;
    char *converted = NULL;
    if (!text_is_ascii(sign) && idn2_to_ascii_8z(sign + 1, &converted, IDN2_NONTRANSITIONAL) != IDN2_OK)
        return false;
    const char *domain = converted ? converted : sign + 1;
    const char *end = skip_dotted(domain, "-", LABEL_BYTES);
    int size = snprintf(address->text, sizeof(address->text), "%.*s@%s", (int)(sign - text), text, domain);
    bool good = end && !*end && (size_t)size < sizeof(address->text);
    idn2_free(converted);
    return good;
}

/*
 * A local part in UTF-8 would need SMTPUTF8. Relays route by % and !, a | can name a program, and a ? can
 * make an encoded word.
 */
bool mail_address_read(const char *text, struct mail_address *address)
{
    return text && parse(text, address) && text_is_ascii(address->text) && !strpbrk(address->text, "%!|?");
}

bool mail_address_is_unusable(const char *text)
{
    struct mail_address address;
    return parse(text, &address) && !mail_address_read(text, &address);
}

static bool read_name(char *name, struct mail_sender *sender)
{
    size_t size = strlen(name);
    if (size >= 2 && name[0] == '"' && name[size - 1] == '"') {
        name[size - 1] = '\0';
        name++;
    }
    for (const char *at = name; *at; at += text_character_size(at)) {
        if ((unsigned char)*at < ' ' || !text_character_size(at))
            return false;
    }
    return (size_t)snprintf(sender->name, sizeof(sender->name), "%s", name) < sizeof(sender->name);
}

bool mail_sender_read(const char *text, struct mail_sender *sender)
{
    *sender = (struct mail_sender){0};
    if (!strchr(text, '<') || text[strlen(text) - 1] != '>')
        return mail_address_read(text, &sender->address);
    char *copy = memory_copy_text(text);
    copy[strlen(copy) - 1] = '\0';
    char *bracket = strrchr(copy, '<');
    *bracket = '\0';
    bool good = mail_address_read(bracket + 1, &sender->address) && read_name(parse_trim(copy), sender);
    free(copy);
    return good;
}
