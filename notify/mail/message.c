#include "notify/mail/message.h"

#include <ctype.h>
#include <inttypes.h>
#include <openssl/evp.h>
#include <openssl/sha.h>
#include <string.h>
#include <time.h>

enum {
    LINE_COLUMNS = 76,       /* RFC 2045 §6.7 and RFC 2047 §2 */
    PLAIN_WORD_BYTES = 66,   /* fits after "Subject: " */
    ENCODED_WORD_BYTES = 39, /* so does this, once encoded */
    ID_DIGEST_BYTES = 8,
};

static bool can_stand_plain(const char *text)
{
    size_t word = 0;
    for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
        word = *at == ' ' ? 0 : word + 1;
        if (*at < ' ' || *at > '~' || word > PLAIN_WORD_BYTES)
            return false;
    }
    return !strstr(text, "=?");
}

/* RFC 2047 §5: no character is split between two words. */
static void add_encoded_words(struct buffer *out, const char *text)
{
    while (*text) {
        size_t size = strnlen(text, ENCODED_WORD_BYTES);
        while (size > 1 && ((unsigned char)text[size] & 0xC0) == 0x80)
            size--;
        unsigned char encoded[LINE_COLUMNS];
        EVP_EncodeBlock(encoded, (const unsigned char *)text, (int)size);
        text += size;
        buffer_printf(out, " =?UTF-8?B?%s?=%s", encoded, *text ? "\r\n" : "");
    }
}

static void add_folded_words(struct buffer *out, const char *text, size_t column)
{
    while (*(text += strspn(text, " "))) {
        size_t size = strcspn(text, " ");
        if (column + 1 + size > LINE_COLUMNS) {
            buffer_add_text(out, "\r\n");
            column = 0;
        }
        buffer_add_char(out, ' ');
        buffer_add(out, text, size);
        column += 1 + size;
        text += size;
    }
}

static void add_subject(struct buffer *out, const char *subject)
{
    buffer_add_text(out, "Subject:");
    if (can_stand_plain(subject))
        add_folded_words(out, subject, strlen("Subject:"));
    else
        add_encoded_words(out, subject);
    buffer_add_text(out, "\r\n");
}

static void add_from(struct buffer *out, const struct mail_sender *from)
{
    buffer_add_text(out, "From:");
    if (!from->name[0]) {
        buffer_printf(out, " %s\r\n", from->address.text);
        return;
    }
    if (can_stand_plain(from->name) && !strpbrk(from->name, "\"\\")) {
        buffer_printf(out, " \"%s\"", from->name);
    } else {
        add_encoded_words(out, from->name);
        buffer_add_text(out, "\r\n");
    }
    buffer_printf(out, " <%s>\r\n", from->address.text);
}

/* strftime's names would follow the locale. */
static void add_date(struct buffer *out, time_t date)
{
    static const char *const days[] = {"Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"};
    static const char *const months[] = {"Jan", "Feb", "Mar", "Apr", "May", "Jun",
                                         "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"};
    struct tm utc = {0};
    gmtime_r(&date, &utc);
    buffer_printf(out, "Date: %s, %02d %s %d %02d:%02d:%02d +0000\r\n", days[utc.tm_wday], utc.tm_mday,
                  months[utc.tm_mon], utc.tm_year + 1900, utc.tm_hour, utc.tm_min, utc.tm_sec);
}

static void add_message_id(struct buffer *out, const struct mail_message *message)
{
    struct buffer identity = {0};
    uint8_t digest[SHA256_DIGEST_LENGTH] = {0};
    buffer_printf(&identity, "%s %s", message->to->text, message->origin);
    SHA256((const uint8_t *)identity.data, identity.size, digest);
    buffer_free(&identity);
    buffer_printf(out, "Message-ID: <%" PRId64 ".", message->id);
    buffer_add_hex(out, digest, ID_DIGEST_BYTES);
    buffer_printf(out, "%s>\r\n", strchr(message->from->address.text, '@'));
}

static void add_unsubscribe(struct buffer *out, const char *address)
{
    buffer_add_text(out, "List-Unsubscribe: <mailto:");
    for (; *address; address++) {
        if (isalnum((unsigned char)*address) || strchr("@.-_", *address))
            buffer_add_char(out, *address);
        else
            buffer_printf(out, "%%%02X", (unsigned char)*address);
    }
    buffer_add_text(out, "?subject=unsubscribe>\r\n");
}

/* A leading dot is escaped too, so the body is right however a relay handles dot-stuffing. */
static bool needs_escape(const uint8_t *at, size_t column)
{
    if (*at == ' ')
        return at[1] == '\n';
    return *at < ' ' || *at > '~' || *at == '=' || (*at == '.' && column == 0);
}

static void add_quoted_printable(struct buffer *out, const char *body)
{
    size_t start = out->size;
    for (const uint8_t *at = (const uint8_t *)body; *at; at++) {
        size_t column = out->size - start;
        if (*at == '\n' || column + (needs_escape(at, column) ? 3 : 1) >= LINE_COLUMNS) {
            buffer_add_text(out, *at == '\n' ? "\r\n" : "=\r\n");
            start = out->size;
        }
        if (*at == '\n')
            continue;
        if (needs_escape(at, out->size - start)) {
            buffer_add_char(out, '=');
            buffer_add_hex(out, at, 1);
        } else {
            buffer_add_char(out, (char)*at);
        }
    }
}

void mail_message_write(const struct mail_message *message, struct buffer *out)
{
    add_date(out, message->date);
    add_from(out, message->from);
    buffer_printf(out, "To: %s\r\n", message->to->text);
    add_subject(out, message->subject);
    add_message_id(out, message);
    add_unsubscribe(out, message->from->address.text);
    buffer_add_text(out, "Auto-Submitted: auto-generated\r\n"
                         "MIME-Version: 1.0\r\n"
                         "Content-Type: text/plain; charset=UTF-8\r\n"
                         "Content-Transfer-Encoding: quoted-printable\r\n\r\n");
    add_quoted_printable(out, message->body);
}
