#include "base/clock.h"
#include "base/loop.h"
#include "tests/unit/suite.h"

#include <sys/eventfd.h>
#include <unistd.h>

struct wait {
    struct deadline deadline;
    bool expired;
};

static void expire(struct deadline *deadline)
{
    CONTAINER_OF(deadline, struct wait, deadline)->expired = true;
}

static void take_answer(uv_poll_t *poll, int status, int events)
{
    (void)status;
    (void)events;
    list_remove(&((struct wait *)poll->data)->deadline.link);
}

START_TEST(a_stall_expires_only_what_has_no_answer)
{
    uv_loop_t *loop = loop_new();
    struct wait answered = {0};
    struct wait ignored = {0};
    struct deadline_queue queue;
    int answer = eventfd(1, EFD_CLOEXEC);
    uv_poll_t *poll = loop_watch(loop, &answered, answer, take_answer);
    deadline_queue_init(&queue, loop, 10, expire);
    deadline_start(&queue, &answered.deadline, clock_steady_ms());
    deadline_start(&queue, &ignored.deadline, clock_steady_ms());
    uv_sleep(200);
    while (!ignored.expired)
        uv_run(loop, UV_RUN_ONCE);
    ck_assert(!answered.expired);
    loop_close_handle(poll);
    deadline_queue_close(&queue);
    loop_free(loop);
    close(answer);
}
END_TEST

SUITE(loop)
{
    tcase_add_test(tests, a_stall_expires_only_what_has_no_answer);
}
