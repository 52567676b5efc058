#include "tb/unit/support/program.h"

json_t *run_result(int status, const char *arguments) {
    static json_t *result;
    const outcome *run = shell("afesim run %s --json -", arguments);
    if (run->status != status) fail_msg("afesim run %s exited with %d:\n%s", arguments, run->status, run->err);
    json_decref(result);
    result = parse_json(run->out);
    return result;
}

void assert_bad_input(const char *arguments, const char *message) {
    const outcome *run = shell("afesim %s", arguments);
    if (run->status != 2) fail_msg("afesim %s exited with %d:\n%s%s", arguments, run->status, run->out, run->err);
    assert_contains(run->err, message);
    assert_string_equal(run->out, "");
}

dump dump_open(const char *path) {
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    fputs("$timescale 1ns $end\n$scope module tb $end\n"
          "$var wire 1 p shp $end\n$var wire 1 d shd $end\n$var wire 1 k dataclk $end\n"
          "$var wire 1 c clpob $end\n$var wire 1 b pblk $end\n"
          "$var wire 1 l sl $end\n$var wire 1 s sck $end\n$var wire 1 a sdata $end\n"
          "$upscope $end\n$enddefinitions $end\n#0\n1p\n1d\n1k\n1c\n1b\n1l\n0s\n0a\n",
          file);
    return (dump){.file = file, .now = 100};
}

/*   ns       0    10   20   30   40
 *   SHP      \____/--------------
 *   SHD      ----------\____/----
 *   DATACLK  --------\_________/-  */
void dump_pixels(dump *trace, long count) {
    for (; count > 0; count--, trace->now += 40) {
        const long at = trace->now, shd = at + (trace->early_shd ? 25 : 30);
        fprintf(trace->file, "#%ld\n0p\n#%ld\n1p\n#%ld\n0k\n#%ld\n0d\n#%ld\n1d\n#%ld\n1k\n", at, at + 10, at + 15,
                at + 18, shd, at + 35);
    }
}

void dump_clpob(dump *trace, int level) { fprintf(trace->file, "#%ld\n%dc\n", trace->now, level); }

void dump_wait(dump *trace, long ns) { trace->now += ns; }

void dump_frame(dump *trace, unsigned frame, int bits) {
    fprintf(trace->file, "#%ld\n0l\n", trace->now);
    for (int bit = 0; bit < bits; bit++, trace->now += 200)
        fprintf(trace->file, "#%ld\n0s\n%ua\n#%ld\n1s\n", trace->now, frame >> bit & 1, trace->now + 100);
    fprintf(trace->file, "#%ld\n0s\n1l\n", trace->now);
    trace->now += 200;
}

void dump_close(dump *trace) {
    fprintf(trace->file, "#%ld\n", trace->now);
    assert_int_equal(fclose(trace->file), 0);
}
