#include "base/mail_address.h"

#include "base/memory.h"
#include "base/parse.h"
#include "base/text_file.h"

#include <idn2.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define ALPHANUMERIC "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"

enum {
    LOCAL_PART_BYTES = 64,
    LABEL_BYTES = 63,
};

/* Where runs of `allowed` with single dots between them end; NULL if a run is empty or too long. */
static const char *skip_dotted(const char *text, const char *allowed, size_t longest)
{
    for (;; text++) {
        size_t size = strspn(text, allowed);
        if (size == 0 || size > longest)
            return NULL;
        text += size;
        if (*text != '.')
            return text;
    }
}

static bool is_host_name(const char *text)
{
    const char *end = skip_dotted(text, ALPHANUMERIC "-", LABEL_BYTES);
    return end && !*end;
}

/*
 * Of RFC 5322's atext, % and ! are left out because relays route by them, | because it can name a program,
 * and ? because it can make an encoded word.
 */
bool mail_address_read(const char *text, struct mail_address *address)
{
    const char *at = text ? skip_dotted(text, ALPHANUMERIC "#$&'*+-/=^_`{}~", LOCAL_PART_BYTES) : NULL;
    if (!at || *at != '@' || at - text > LOCAL_PART_BYTES)
        return false;
    char *converted = NULL;
    const char *domain = at + 1;
    if (!is_host_name(domain) && idn2_to_ascii_8z(domain, &converted, IDN2_NONTRANSITIONAL) == IDN2_OK)
        domain = converted;
    int size = snprintf(address->text, sizeof(address->text), "%.*s@%s", (int)(at - text), text, domain);
    bool good = is_host_name(domain) && (size_t)size < sizeof(address->text);
    idn2_free(converted);
    return good;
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
