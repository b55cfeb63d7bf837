#include "notify/hook.h"
#include "tests/unit/zone_folder.h"

#include "base/clock.h"

#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    PATIENT_MS = 100000
};

static struct error error;

static void write_program(const char *path, const char *text)
{
    folder_write(path, text, strlen(text));
    chmod(path, 0700);
}

static enum delivery run(const char *command, const char *input, uint64_t timeout_ms,
                         const atomic_bool *cancel)
{
    const enum delivery result = hook_run(command, input, timeout_ms, cancel, &error);
    ck_assert_msg(waitpid(-1, NULL, WNOHANG) < 0, "a child is left");
    return result;
}

static const struct {
    const char *command, *script, *error_text;
} failures[] = {
    {"./hook", "cat; echo end >&2; exit 3", "./hook exited with status 3: {} end"},
    {"hook", "cat /dev/stdin; exit 1", "hook exited with status 1: {}"},
    {" ./hook\ta 'b c' \"d'\"e '' $HOME; *", "printf '<%s>' \"$@\"; exit 1", "<a><b c><d'e><><$HOME;><*>"},
    {"sh hook", "printf 'a\\0\\033\\377b'; exit 1", "status 1: a???b"},
    {"./hook", "seq 200000; exit 1", " 199999 200000"},
    {"./hook", "kill -TERM $$", "ended by signal 15"},
    {"./hook", "kill -PIPE $$", "ended by signal 13"},
    {"./hook", "echo \"<$PGPASSWORD><$KEPT>\"; exit 1", "<><yes>"},
    {"./hook", "test -e /proc/self/fd/77 || echo closed; exit 1", "closed"},
    {"./hook", "kill -0 -$$ && echo leads a group; exit 1", "leads a group"},
};

START_TEST(failure_is_reported)
{
    sigset_t blocked;
    sigemptyset(&blocked);
    sigaddset(&blocked, SIGTERM);
    sigprocmask(SIG_BLOCK, &blocked, NULL);
    signal(SIGPIPE, SIG_IGN);
    setenv("PGPASSWORD", "secret", 1);
    setenv("KEPT", "yes", 1);
    dup2(STDERR_FILENO, 77);
    write_program("hook", arena_printf(&test_arena, "#!/bin/sh\n%s\n", failures[_i].script));
    ck_assert(hook_check(failures[_i].command, &error));
    ck_assert_int_eq(run(failures[_i].command, "{}", PATIENT_MS, NULL), DELIVERY_REFUSED);
    ASSERT_CONTAINS(error.text, failures[_i].error_text);
    ck_assert_uint_lt(strlen(error.text), 500);
}
END_TEST

static const struct {
    const char *command, *error_text;
} unusable[] = {
    {" ", "names no program"},
    {"./absent now", "cannot run ./absent"},
    {"no-such-hook", "not on the PATH"},
    {"./data", "cannot run ./data"},
    {"./", "not a file"},
    {"sh 'a", "quote is not closed"},
};

START_TEST(unusable_command_is_explained)
{
    folder_write("data", "", 0);
    ck_assert(!hook_check(unusable[_i].command, &error));
    ck_assert_int_eq(run(unusable[_i].command, "", PATIENT_MS, NULL), DELIVERY_UNREACHABLE);
    ASSERT_CONTAINS(error.text, unusable[_i].error_text);
}
END_TEST

START_TEST(script_without_interpreter_gets_no_shell)
{
    write_program("hook", "exit 0\n");
    ck_assert_int_eq(run("./hook", "", PATIENT_MS, NULL), DELIVERY_UNREACHABLE);
    ASSERT_CONTAINS(error.text, "#!");
}
END_TEST

START_TEST(path_with_blanks_is_taken_whole)
{
    write_program("it's a hook", "#!/bin/sh\nexit $#\n");
    ck_assert_int_eq(run("./it's a hook", "", PATIENT_MS, NULL), DELIVERY_DONE);
}
END_TEST

START_TEST(large_input_need_not_be_read)
{
    const char *input = arena_printf(&test_arena, "%999999s", "");
    ck_assert_int_eq(run("true", input, PATIENT_MS, NULL), DELIVERY_DONE);
    ck_assert_int_eq(run("sh -c 'wc -c; exit 1'", input, PATIENT_MS, NULL), DELIVERY_REFUSED);
    ASSERT_CONTAINS(error.text, "1000000");
}
END_TEST

START_TEST(child_that_holds_the_output_is_not_waited_for)
{
    ck_assert_int_eq(run("sh -c 'yes & exit 0'", "", PATIENT_MS, NULL), DELIVERY_DONE);
    ck_assert_int_eq(run("sh -c 'yes & exit 1'", "", PATIENT_MS, NULL), DELIVERY_REFUSED);
}
END_TEST

static const char *const endless[] = {"sleep 1000", "yes", "sh -c 'exec >&- 2>&-; sleep 1000'"};

START_TEST(time_limit_kills)
{
    ck_assert_int_eq(run(endless[_i], "", 50, NULL), DELIVERY_UNREACHABLE);
    ASSERT_CONTAINS(error.text, "time limit");
}
END_TEST

static void *cancel_when_ready(void *cancel)
{
    while (access("ready", F_OK) != 0)
        clock_sleep_ms(1);
    atomic_store((atomic_bool *)cancel, true);
    return NULL;
}

START_TEST(cancelling_kills_the_whole_group)
{
    atomic_bool cancel = false;
    pthread_t thread;
    mkfifo("held", 0600);
    struct pollfd held = {.fd = open("held", O_RDONLY | O_NONBLOCK)};
    pthread_create(&thread, NULL, cancel_when_ready, &cancel);
    const enum delivery result =
        run("sh -c 'exec 3>held; sleep 1000 & : >ready; wait'", "", PATIENT_MS, &cancel);
    pthread_join(thread, NULL);
    ck_assert_int_eq(result, DELIVERY_UNREACHABLE);
    ASSERT_CONTAINS(error.text, "cancelled");
    ck_assert(poll(&held, 1, PATIENT_MS) == 1 && held.revents & POLLHUP);
    close(held.fd);
}
END_TEST

SUITE(hook)
{
    tcase_add_checked_fixture(tests, folder_enter, folder_leave);
    ADD_TABLE(tests, failure_is_reported, failures);
    ADD_TABLE(tests, unusable_command_is_explained, unusable);
    tcase_add_test(tests, script_without_interpreter_gets_no_shell);
    tcase_add_test(tests, path_with_blanks_is_taken_whole);
    tcase_add_test(tests, large_input_need_not_be_read);
    tcase_add_test(tests, child_that_holds_the_output_is_not_waited_for);
    ADD_TABLE(tests, time_limit_kills, endless);
    tcase_add_test(tests, cancelling_kills_the_whole_group);
}
