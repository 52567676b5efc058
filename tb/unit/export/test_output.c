/* Output files: all or nothing, and never over an input. */
#include "tb/unit/support/testing.h"

#include "sim/io/output.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

static afe_outputs *outputs;
static afe_fault fault;

static int set_up(void **state) {
    (void)state;
    outputs = afe_outputs_create();
    return shell("rm -rf out && mkdir out && echo earlier >out/a")->status;
}

static int tear_down(void **state) {
    (void)state;
    afe_outputs_destroy(outputs);
    outputs = NULL;
    return 0;
}

static void put(const char *path, const char *text) {
    FILE *to = afe_outputs_open(outputs, path, &fault);
    if (!to) fail_msg("%s", fault.text);
    fputs(text, to);
    fflush(to);
}

static void assert_refused(const char *path, const char *message) {
    assert_null(afe_outputs_open(outputs, path, &fault));
    assert_contains(fault.text, message);
}

static void assert_untouched(void) {
    tear_down(NULL);
    assert_string_equal(shell("ls -A out; cat out/a")->out, "a\nearlier\n");
}

static void files_change_only_at_the_commit(void **state) {
    (void)state;
    put("out/a", "new\n");
    put("out/b", "too\n");
    assert_string_equal(shell("ls out; cat out/a")->out, "a\nearlier\n");
    assert_true(afe_outputs_commit(outputs, &fault));
    assert_string_equal(shell("ls -A out; cat out/a out/b")->out, "a\nb\nnew\ntoo\n");
}

static void without_a_commit_nothing_is_left(void **state) {
    (void)state;
    put("out/a", "new\n");
    put("out/b", "too\n");
    assert_untouched();
}

static void one_failed_file_keeps_all_as_they_were(void **state) {
    (void)state;
    struct rlimit before;
    assert_int_equal(getrlimit(RLIMIT_FSIZE, &before), 0);
    signal(SIGXFSZ, SIG_IGN);
    assert_int_equal(setrlimit(RLIMIT_FSIZE, &(struct rlimit){8, before.rlim_max}), 0);
    put("out/a", "fits\n");
    put("out/b", "this is more than eight bytes\n");
    const bool committed = afe_outputs_commit(outputs, &fault);
    assert_int_equal(setrlimit(RLIMIT_FSIZE, &before), 0);
    assert_false(committed);
    assert_string_equal(fault.text, "out/b: cannot write: File too large");
    assert_untouched();
}

static void an_input_is_not_overwritten_under_any_name(void **state) {
    (void)state;
    assert_int_equal(shell("cd out && ln -s a soft && ln a hard && ln -s . here")->status, 0);
    assert_true(afe_outputs_protect(outputs, "out/a", &fault));
    static const char *const names[] = {"out/a", "./out/../out/a", "out/soft", "out/hard", "out/here/a"};
    for (size_t i = 0; i < AFE_COUNT(names); i++) assert_refused(names[i], "would overwrite the input out/a");
}

static void an_input_named_later_is_protected_too(void **state) {
    (void)state;
    put("out/a", "new\n");
    assert_false(afe_outputs_protect(outputs, "out//a", &fault));
    assert_untouched();
}

static void two_outputs_cannot_be_one_file(void **state) {
    (void)state;
    put("out/new", "1");
    assert_refused("out/./new", "the same file as the output out/new");
    put("-", "");
    assert_refused("-", "two outputs go to standard output");
}

static void a_path_that_cannot_be_written_is_named(void **state) {
    (void)state;
    assert_refused("none/a", "none/a: cannot write: its folder does not exist");
    assert_refused("out", "out: cannot write: Is a directory");
    assert_refused("", "no file name");
}

static void a_link_and_a_files_mode_are_kept(void **state) {
    (void)state;
    assert_int_equal(shell("chmod 640 out/a && ln -s a out/link")->status, 0);
    put("out/link", "new\n");
    assert_true(afe_outputs_commit(outputs, &fault));
    assert_string_equal(shell("readlink out/link; stat -c %%a out/a; cat out/a")->out, "a\n640\nnew\n");
}

static void a_fifo_is_written_and_not_replaced(void **state) {
    (void)state;
    assert_int_equal(mkfifo("out/fifo", 0600), 0);
    const int reader = open("out/fifo", O_RDONLY | O_NONBLOCK);
    put("out/fifo", "new");
    assert_true(afe_outputs_commit(outputs, &fault));
    char text[8] = "";
    assert_int_equal(read(reader, text, sizeof text - 1), 3);
    close(reader);
    assert_string_equal(text, "new");
    assert_int_equal(shell("test -p out/fifo")->status, 0);
}

static void a_failed_rename_undoes_the_others(void **state) {
    (void)state;
    assert_int_equal(shell("echo log >out/log")->status, 0);
    const int log = open("out/log", O_WRONLY | O_APPEND);
    char name[32];
    snprintf(name, sizeof name, "/dev/fd/%d", log);
    put(name, "more\n");
    put("out/a", "new\n");
    put("out/b", "new\n");
    put("out/c", "new\n");
    assert_int_equal(mkdir("out/c", 0700), 0);
    assert_false(afe_outputs_commit(outputs, &fault));
    close(log);
    assert_string_equal(fault.text, "out/c: cannot write: Is a directory");
    assert_string_equal(shell("cat out/log; rm -r out/c out/log")->out, "log\n");
    assert_untouched();
}

static void the_owner_and_group_are_kept(void **state) {
    (void)state;
    if (chown("out/a", 1234, 4321) != 0) skip(); /* only root can */
    put("out/a", "new\n");
    assert_true(afe_outputs_commit(outputs, &fault));
    assert_string_equal(shell("stat -c %%u:%%g out/a; cat out/a")->out, "1234:4321\nnew\n");
}

static off_t synced_size;
static int sync_error;

/* Replaces the C library's. */
int fsync(int descriptor) { // NOLINT(readability-inconsistent-declaration-parameter-name)
    synced_size = lseek(descriptor, 0, SEEK_END);
    errno = sync_error;
    return sync_error ? -1 : 0;
}

static void a_file_is_synced_before_it_is_renamed(void **state) {
    (void)state;
    fputs("12345", afe_outputs_open(outputs, "out/a", &fault));
    sync_error = EIO;
    const bool committed = afe_outputs_commit(outputs, &fault);
    sync_error = 0;
    assert_false(committed);
    assert_int_equal(synced_size, 5);
    assert_untouched();
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void) {
    const struct CMUnitTest tests[] = {
        TEST(files_change_only_at_the_commit),        TEST(without_a_commit_nothing_is_left),
        TEST(one_failed_file_keeps_all_as_they_were), TEST(an_input_is_not_overwritten_under_any_name),
        TEST(an_input_named_later_is_protected_too),  TEST(two_outputs_cannot_be_one_file),
        TEST(a_path_that_cannot_be_written_is_named), TEST(a_link_and_a_files_mode_are_kept),
        TEST(a_fifo_is_written_and_not_replaced),     TEST(a_failed_rename_undoes_the_others),
        TEST(the_owner_and_group_are_kept),           TEST(a_file_is_synced_before_it_is_renamed),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
