/* The FST reader. GTKWave's decoder may die of a damaged file, in its own process; this one must not. */
#include "tb/fuzz/read_trace.h"

#include <pthread.h>

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)
void __sanitizer_set_death_callback(void (*callback)(void)) __attribute__((weak));
AFE_API const char *__asan_default_options(void) { return "allocator_may_return_null=1:symbolize=0"; }
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)

/* Or libFuzzer would save the input as a finding. It still saves an oom- file if the decoder asks for too much
 * memory; only a run that stops has found something. */
static void expect_death(void) {
    if (__sanitizer_set_death_callback) __sanitizer_set_death_callback(NULL);
}

__attribute__((constructor)) static void set_up(void) { pthread_atfork(NULL, NULL, expect_death); }

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size == 0 || (data[0] != 0 && data[0] != 254)) return 0; /* not an FST */
    read_trace(data, size, "ad9845b", "timing.pins.hd=ctrl[3]", NAN);
    return 0;
}
