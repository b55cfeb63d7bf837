/* Mail addresses, narrowed to those that are safe as they stand in a header and in an SMTP command. */
#pragma once

#include <stdbool.h>

/* RFC 5321 §4.5.3.1.3, without the angle brackets. */
struct mail_address {
    char text[255];
};

struct mail_sender {
    char name[200]; /* UTF-8; "" for none */
    struct mail_address address;
};

/*
 * One bare address. An international domain comes out as A-labels. Only what passes this is stored or sent
 * to; checked_mail in sql/routines/10_values.sql is the same rule for the SQL interface.
 */
bool mail_address_read(const char *text, struct mail_address *address);

/* Whether the address is well formed, but has a local part that mail_address_read refuses. */
bool mail_address_is_unusable(const char *text);

/* ADDRESS or NAME <ADDRESS>. */
bool mail_sender_read(const char *text, struct mail_sender *sender);
