#include "sim/cli/commands.h"
#include "sim/cli/options.h"

#include "models/base/names.h"

#include <errno.h>
#include <signal.h>
#include <string.h>

static const struct {
    const char *name;
    int (*run)(int argc, char **argv);
    const char *purpose;
} commands[] = {
    {"run", afe_command_run, "simulate, check and export"},
    {"sweep", afe_command_sweep, "run a scenario for every combination of some keys' values"},
    {"merge", afe_command_merge, "one result from a sweep's shards"},
    {"settle", afe_command_settle, "settling figures of a code trace, simulated or from a real board"},
    {"characterize", afe_command_characterize, "the data sheet's specification table, measured on the model"},
    {"inspect", afe_command_inspect, "what a timing or waveform file holds"},
    {"chips", afe_command_chips, "pins, registers, parameters and limits, each with its grade"},
    {"config", afe_command_config, "what a compiler's or simulator's command line needs"},
};

static void print_help(FILE *to) {
    fputs("Usage: afesim COMMAND [options]\n"
          "Cycle-accurate models of CCD analog front ends:\nAD9943, AD9944, MS9945, AD9945, AD9845B, AD9824 and "
          "AD9942.\n\n",
          to);
    for (size_t i = 0; i < AFE_COUNT(commands); i++) fprintf(to, "  %-14s%s\n", commands[i].name, commands[i].purpose);
    fputs("\n`afesim COMMAND --help` lists a command's options, and `afesim --version` prints the version.\n"
          "Exit status: 0 passed; 1 a check or expectation failed, or nothing was evaluated;\n"
          "2 the command or an input is wrong, or an output could not be written.\n"
          "\n"
          "Examples:\n"
          "  afesim run --chip ad9944 --set sensor.scene=chart -o picture.png\n"
          "  afesim run --chip ad9944 --timing dump.vcd --ccd ccd.wav -o codes.csv\n"
          "  afesim sweep --chip ad9944 --vary timing.shd.edge=20ns..36ns:2ns\n"
          "  afesim chips ad9845b\n",
          to);
}

static int run_command(int argc, char **argv) {
    afe_nearest nearest = {.wanted = argv[0]};
    for (size_t i = 0; i < AFE_COUNT(commands); i++) {
        if (strcmp(argv[0], commands[i].name) == 0) return commands[i].run(argc, argv);
        afe_nearest_offer(&nearest, "", commands[i].name);
    }
    if (argv[0][0] == '-' || strchr(argv[0], '.'))
        return afe_cli_misuse("", "a command comes first, as in `afesim run %s`", argv[0]);
    return afe_cli_misuse("", "unknown command '%s'; the nearest valid one is %s", argv[0], nearest.best);
}

static bool is_one_of(const char *word, const char *a, const char *b, const char *c) {
    return strcmp(word, a) == 0 || strcmp(word, b) == 0 || strcmp(word, c) == 0;
}

static int dispatch(int argc, char **argv) {
    if (argc < 2) {
        print_help(stderr);
        return AFE_EXIT_BAD_INPUT;
    }
    if (is_one_of(argv[1], "--version", "-V", "version")) {
        printf("afesim %s\n", afe_version());
        return AFE_EXIT_PASS;
    }
    if (!is_one_of(argv[1], "--help", "-h", "help")) return run_command(argc - 1, argv + 1);
    if (argc > 2) return run_command(2, (char *[]){argv[2], (char[]){"--help"}, NULL});
    print_help(stdout);
    return AFE_EXIT_PASS;
}

int main(int argc, char **argv) {
    int status = dispatch(argc, argv);
    errno = 0;
    if ((fflush(stdout) != 0 || ferror(stdout)) && status != AFE_EXIT_BAD_INPUT) {
        fprintf(stderr, "afesim: standard output: cannot write: %s; any output files are complete\n",
                strerror(errno ? errno : EIO));
        status = AFE_EXIT_BAD_INPUT;
    }
    /* Dying of the signal tells a shell to stop its script too. */
    const int stopped_by = afe_cli_interrupted();
    if (stopped_by) {
        signal(stopped_by, SIG_DFL);
        raise(stopped_by);
    }
    return status;
}
