/* Board delays and the receiver in live simulators. */
#include "tb/hosts/status.h"

#define COPY_RTL "cp \"$SOURCE_DIR\"/tb/rtl/*.v \"$SOURCE_DIR\"/tb/rtl/*.yaml . && "
#define ICARUS(bug) "iverilog -g2012 -y . -P'camera.BUG=\"" bug "\"' camera.v $(afesim config --hdl icarus) && "
#define RUN_ICARUS "vvp $(afesim config --vpi) a.out "
#define BOARD "board.delay.shd=1.2ns board.delay.dataclk=1ns board.delay.d=2ns board.delay.rg=1ns board.delay.h1=0.5ns"

static json_t *read_result(const char *path) { return parse_json(shell("cat %s", path)->out); }

/* SHD samples 20 ns after SHP, and the data changes 9.5 ns after DATACLK. SHP's sample comes 3 ns after its edge, and
 * 8 ns after RG falls; the level takes 3.5 ns to settle. */
static void delays_apply_live_as_by_replay(void **state) {
    (void)state;
    expect_status(shell(COPY_RTL ICARUS("none") RUN_ICARUS "+dump '+afesim=json=live.json " BOARD "'"), 0);
    expect_status(
        shell("afesim run camera.yaml --timing camera.vcd --json replay.json $(printf -- '--set %%s ' " BOARD ")"), 0);
    json_t *live = read_result("live.json"), *replay = read_result("replay.json");
    assert_near(number_at(live, "checks.tS2.worst"), 21.2, 1e-9);
    assert_near(number_at(live, "checks.capture_hold.worst"), 1 + 9.5 + 2, 1e-9);
    assert_near(number_at(live, "slack.shp.earlier_ns"), 8 - 3.5 - 1, 1e-9);
    assert_true(json_equal(member(live, "slack"), member(replay, "slack")));
    json_decref(live);
    json_decref(replay);
    assert_contains(expect_status(shell(RUN_ICARUS "+afesim=board.delay.shd=-1ns"), 2)->out, "board.delay.shd");
}

static void the_early_receiver_is_found_through_the_module_and_by_name(void **state) {
    (void)state;
    const char *finding = "capture_data: the receiver is 1 cycle early";
    assert_contains(expect_status(shell(COPY_RTL ICARUS("receiver_early") RUN_ICARUS), 1)->out, finding);
#define BY_NAME                                                                                                        \
    "'+afesim=receiver.clock=clk receiver.enable=pixel_ends receiver.valid=pixel_valid receiver.data=capture.pixel"
    const outcome *run = shell("sed -i /ccd_receiver/d camera.v && " ICARUS("receiver_early") RUN_ICARUS BY_NAME "'");
    assert_contains(expect_status(run, 1)->out, finding);
    expect_status(shell(ICARUS("none") RUN_ICARUS BY_NAME "'"), 0);
    assert_contains(expect_status(shell(RUN_ICARUS BY_NAME "s'"), 2)->out, "receiver.data");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(delays_apply_live_as_by_replay),
        cmocka_unit_test(the_early_receiver_is_found_through_the_module_and_by_name),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
