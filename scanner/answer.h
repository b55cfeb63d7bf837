/* From a server's reply to the evidence that the policy reads. */
#pragma once

#include "dns/message.h"
#include "policy/evidence.h"

/* NULL if the reply counts; else why the server is unheard. */
const char *answer_read(const struct message *reply, const uint8_t *child, enum qtype qtype,
                        struct answer *answer, struct arena *arena);
