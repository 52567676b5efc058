/* The manual's pages on the chips, the checks and the C API, against the model. */
#include "tb/unit/support/rig/rig.h"

TEST(each_chips_page_ends_with_the_models_own_tables) {
    for (size_t i = 0; afe_part_name(i); i++) {
        const outcome *run =
            shell("afesim chips %s --markdown > tables && "
                  "sed '1,/^## Reference$/d' \"$SOURCE_DIR/docs/chips/%s.md\" | sed 1d | diff - tables",
                  afe_part_name(i), afe_part_name(i));
        if (run->status) fail_msg("%s: run scripts/chip-pages\n%.600s%s", afe_part_name(i), run->out, run->err);
    }
}

TEST(every_check_of_every_part_is_explained) {
    char *page = read_text(SOURCE_DIR "/docs/checks.md");
    EACH_PART(part) {
        const rig *r = rig_open(part, "");
        const afe_check *check = NULL;
        for (size_t i = 0; (check = afe_check_at(r->chip, i)); i++) {
            char quoted[64];
            snprintf(quoted, sizeof quoted, " `%s`", check->id);
            assert_contains(page, quoted);
        }
    }
    free(page);
}

TEST(every_call_of_the_header_is_on_the_c_api_page) {
    const outcome *run =
        shell("grep '^AFE_API' \"$SOURCE_DIR/models/include/afesim/afesim.h\" | grep -o 'afe_[a-z_]*(' | "
              "tr -d '(' > calls && test -s calls && while read -r call; do "
              "grep -qw \"$call\" \"$SOURCE_DIR/docs/c-api.md\" || echo \"$call\"; done < calls");
    assert_int_equal(run->status, 0);
    assert_string_equal(run->out, "");
}

TEST(the_c_example_prints_what_the_page_shows) {
    const outcome *run = shell("sed -n '/^```c$/,/^```$/p' \"$SOURCE_DIR/docs/c-api.md\" | sed '1d;$d' > example.c && "
                               "%s -std=c11 -Wall -Wextra -Werror -I\"$SOURCE_DIR/models/include\" example.c "
                               "'%s/libafesim.a' -lm -o example && ./example",
                               CLIENT_COMPILER, BUILD_DIR);
    if (run->status) fail_msg("%s%s", run->out, run->err);
    assert_contains(run->out, " 12:1070 ");
    char *page = read_text(SOURCE_DIR "/docs/c-api.md");
    assert_contains(page, run->out);
    free(page);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        CHIP_TEST(each_chips_page_ends_with_the_models_own_tables),
        CHIP_TEST(every_check_of_every_part_is_explained),
        CHIP_TEST(every_call_of_the_header_is_on_the_c_api_page),
        CHIP_TEST(the_c_example_prints_what_the_page_shows),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
