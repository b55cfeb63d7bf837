/* A datagram at the NOTIFY listener, and as the reply to a notification of ours. */
#include "dns/notify.h"

#include "tests/fuzz/fuzz.h"

static void require_round_trip(const struct notification *notification)
{
    uint8_t wire[NOTIFY_MESSAGE_MAX];
    struct notification again;
    struct notify_reply reply;
    REQUIRE(notify_read((struct rdata){wire, notify_write(wire, 1, notification)}, &again, &reply));
    REQUIRE(name_equal(again.zone, notification->zone));
    REQUIRE(name_equal(again.agent_domain, notification->agent_domain));
}

bool fuzz_notify(struct rdata input, struct arena *arena)
{
    struct notification notification;
    struct notify_reply reply;
    unsigned rcode = 0;
    notify_read_reply(input, 1, FUZZ_CHILD, &rcode);
    const bool accepted = notify_read(input, &notification, &reply);
    REQUIRE(reply.size <= input.size);
    if (accepted)
        require_round_trip(&notification);
    /* Else two listeners could be set to answer each other for ever. */
    notify_read(rdata_copy(arena, reply.data, reply.size), &notification, &reply);
    REQUIRE(!reply.size);
    return accepted;
}
