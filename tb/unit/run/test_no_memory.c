/* A whole run in which one allocation fails, for one allocation after another. */
#include "tb/unit/support/program.h"

#include "sim/listeners/listeners.h"
#include "sim/run/session.h"

#include <errno.h>
#include <unistd.h>

/* The allocator is replaced for the libraries too, and passes on to the sanitizer's or to glibc's. */
#if defined(__SANITIZE_ADDRESS__)
#define REAL(name) __interceptor_##name
#elif defined(__has_feature)
#if __has_feature(address_sanitizer)
#define REAL(name) __interceptor_##name
#endif
#endif
#ifndef REAL
#define REAL(name) __libc_##name
#endif
#define UNCHECKED __attribute__((no_sanitize_address)) /* these run before the sanitizer is ready */

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-inconsistent-declaration-parameter-name)
void *REAL(malloc)(size_t size);
void *REAL(calloc)(size_t count, size_t size);
void *REAL(realloc)(void *memory, size_t size);

static volatile long countdown; /* the allocation that brings it to 0 fails */

UNCHECKED static bool must_fail(void) {
    if (countdown == 0 || --countdown > 0) return false;
    errno = ENOMEM;
    return true;
}

AFE_API UNCHECKED void *malloc(size_t size) { return must_fail() ? NULL : REAL(malloc)(size); }
AFE_API UNCHECKED void *calloc(size_t count, size_t size) { return must_fail() ? NULL : REAL(calloc)(count, size); }
AFE_API UNCHECKED void *realloc(void *memory, size_t size) { return must_fail() ? NULL : REAL(realloc)(memory, size); }
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-inconsistent-declaration-parameter-name)

static json_t *run(afe_fault *fault) {
    afe_scenario *scenario = afe_scenario_create();
    const bool loaded = scenario ? afe_scenario_load(scenario, "s.yaml", fault) : afe_fail_memory(fault);
    json_t *result =
        loaded ? afe_run_scenario(scenario, &(afe_session_options){.listeners = afe_standard_listeners}, fault) : NULL;
    afe_scenario_destroy(scenario);
    return result;
}

/* Either the run says that memory ran out and writes nothing, or it does without and gives the same result.
 * Most late allocations are JSON values, all alike, so the steps grow; AFESIM_EVERY_ALLOCATION=1 tries each one. */
static void fail_each_allocation(const char *scenario) {
    write_text("s.yaml", scenario);
    afe_fault fault = {0};
    json_t *whole = run(&fault);
    if (!whole) fail_msg("%s", fault.text);
    long refusals = 0;
    bool reached = true;
    for (long nth = 1; reached; nth += getenv("AFESIM_EVERY_ALLOCATION") ? 1 : 1 + nth / 150) {
        unlink("a.csv");
        fault = (afe_fault){0};
        countdown = nth;
        json_t *result = run(&fault);
        reached = countdown == 0;
        countdown = 0;
        if (result && !json_equal(result, whole)) fail_msg("allocation %ld: the result is another", nth);
        const bool says_so = strstr(fault.text, "memory") || strstr(fault.text, "malloc"); /* libsndfile's word */
        if (!result && !says_so) fail_msg("allocation %ld: %s", nth, fault.text);
        assert_true((access("a.csv", F_OK) == 0) == (result != NULL));
        refusals += !result;
        json_decref(result);
    }
    assert_true(refusals > 50);
    json_decref(whole);
}

static void with_the_generator_and_the_sensor(void **state) {
    (void)state;
    fail_each_allocation("chip: ad9944\nstart: warm\n"
                         "sensor.columns: {dummy: 2, black_before: 2, active: 8, black_after: 24, blanking: 12}\n"
                         "sensor.rows: {black_before: 1, active: 2, black_after: 0, blanking: 1}\n"
                         "writes: [{at: 1 us, register: vga_gain, value: 5}]\n"
                         "expect: {settle: {by_line: 9}, violations: {tS2: 0}, codes: {max: 4000}}\n"
                         "outputs: [a.csv, a.vcd, a.png, a.npy, a.wav, a.html]\njson: a.json\njunit: a.xml\n");
}

static void with_a_trace_and_a_waveform(void **state) {
    (void)state;
    dump trace = dump_open("pins.vcd");
    dump_frame(&trace, 512 << 4 | 3, 16);
    trace.early_shd = true;
    dump_pixels(&trace, 20);
    dump_close(&trace);
    write_text("ccd.csv", "time,volts\n0,1.5\n1,1.5\n");
    fail_each_allocation("chip: ad9944\ntiming: {file: pins.vcd, pins: {shp: tb.shp}}\nccd: ccd.csv\noutputs: a.csv\n");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(with_the_generator_and_the_sensor),
        cmocka_unit_test(with_a_trace_and_a_waveform),
    };
    return cmocka_run_group_tests(tests, enter_scratch, leave_scratch);
}
