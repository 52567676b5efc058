/* Each input is a code trace. It is fitted by its flags, and again as a plain column with a black window. */
#include "sim/clamp/settling.h"
#include "sim/settle/settle.h"

#include <math.h>
#include <stdlib.h>

static void fit(const uint8_t *data, size_t size, const afe_black_window *window, double level) {
    afe_fault fault;
    afe_code_trace trace;
    afe_trace_lines lines[2] = {0};
    if (afe_code_trace_open(&trace, afe_stream_of("trace", data, size, NULL, &fault), NULL, NULL, NULL, &fault) &&
        afe_black_trace_read(&trace, window, lines, NULL, NULL, &fault)) {
        json_t *clamp = afe_fit_loop(&lines[0], &(afe_loop_facts){.band = 1, .level = level});
        FILE *nowhere = fopen("/dev/null", "w");
        if (!clamp || !nowhere) abort();
        if (json_integer_value(json_object_get(clamp, "lines")) != (json_int_t)lines[0].count) abort();
        afe_settling_print(clamp, nowhere);
        fclose(nowhere);
        json_decref(clamp);
    }
    afe_code_trace_close(&trace);
    free(lines[0].line);
    free(lines[1].line);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    fit(data, size, &(afe_black_window){.frame_length = 1, .latency = 9}, 128);
    fit(data, size, &(afe_black_window){.line_length = 2, .last = 1, .frame_length = 1, .latency = 1}, NAN);
    return 0;
}
