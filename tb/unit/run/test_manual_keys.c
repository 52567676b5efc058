/* The manual names every scenario key, every option of `run` and every member of its result. */
#include "tb/unit/support/program.h"

#include "sim/listeners/listeners.h"
#include "sim/run/session.h"
#include "sim/scenario/entries.h"

static bool has_between(const char *text, const char *name, const char *before, const char *after) {
    for (const char *at = strstr(text, name); at; at = strstr(at + 1, name))
        if (at > text && strchr(before, at[-1]) && at[strlen(name)] && strchr(after, at[strlen(name)])) return true;
    return false;
}

/* A page may give a key in full, or by the end of its name in a table of its section. */
static bool names_key(const char *manual, const char *key) {
    for (const char *end = key; end; end = strchr(end + 1, '.'))
        if (has_between(manual, end + (*end == '.'), *end == '.' ? "`." : "`", "`:.")) return true;
    return false;
}

static void every_key_is_in_the_manual(void **state) {
    (void)state;
    const char *manual = shell("cat \"$SOURCE_DIR\"/docs/*.md \"$SOURCE_DIR\"/docs/chips/*.md")->out;
    afe_fault fault, missing = {0};
    for (size_t i = 0; afe_part_name(i); i++) {
        /* Opening a session offers every name that any module takes. */
        afe_scenario *scenario = afe_scenario_create();
        assert_true(afe_scenario_set(scenario, "chip", afe_part_name(i), "test", &fault));
        afe_session *session =
            afe_session_open(scenario, &(afe_session_options){.listeners = afe_standard_listeners}, &fault);
        assert_non_null(session);
        assert_true(json_object_size(scenario->offered) > 150);
        const char *key = NULL;
        const json_t *unused = NULL;
        json_object_foreach(scenario->offered, key, unused) {
            if (!names_key(manual, key) && !strstr(missing.text, key)) afe_fault_append(&missing, " %s", key);
        }
        afe_session_close(session);
        afe_scenario_destroy(scenario);
    }
    assert_string_equal(missing.text, "");
}

static void every_option_of_run_is_on_its_page(void **state) {
    (void)state;
    const outcome *run = shell("for option in $(afesim run --help | grep -o -e '--[a-z-]*'); do "
                               "grep -q -e \"\\`$option[ \\`]\" \"$SOURCE_DIR/docs/cli.md\" && echo $option || "
                               "echo $option >&2; done");
    assert_contains(run->out, "--timing");
    assert_string_equal(run->err, "");
}

static void assert_members_named(const char *page, json_t *object) {
    const char *name = NULL;
    const json_t *unused = NULL;
    json_object_foreach(object, name, unused) {
        if (!has_between(page, name, "`", "`")) fail_msg("docs/results.md does not have `%s`", name);
    }
}

static void every_member_of_the_result_is_on_its_page(void **state) {
    (void)state;
    char *page = read_text(SOURCE_DIR "/docs/results.md");
    json_t *result = run_result(1, "--chip ad9944 --set start=cold --set description=text "
                                   "--set 'writes=[{at: 1 us, register: vga_gain, value: 1}]'" SMALL_SENSOR);
    static const char *const objects[] = {"", "checks.tS2", "checks.power_on_write.first.0", "writes.0", "params.tOD"};
    for (size_t i = 0; i < AFE_COUNT(objects); i++) assert_members_named(page, member(result, objects[i]));
    free(page);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_key_is_in_the_manual),
        cmocka_unit_test(every_option_of_run_is_on_its_page),
        cmocka_unit_test(every_member_of_the_result_is_on_its_page),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
