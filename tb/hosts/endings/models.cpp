// Usage: Vmodels serial|threads TEST...
// A fresh context and model for each test. A test is "good", "early" or "unfinished", then any plusargs after commas.
#include "Vmodels.h"

#include <cstdio>
#include <sstream>
#include <string>
#include <thread>
#include <vector>

static void run_test(const std::string &test) {
    std::vector<std::string> words;
    std::istringstream text(test);
    for (std::string word; std::getline(text, word, ',');) words.push_back(word);
    std::vector<const char *> arguments;
    for (const std::string &word : words) arguments.push_back(word.c_str());

    VerilatedContext context;
    context.commandArgs(static_cast<int>(arguments.size()), arguments.data());
    Vmodels model{&context};
    model.early = words[0] == "early";
    for (int half_period = 0; half_period < 1600; half_period++) {
        model.clk = half_period % 2;
        model.eval();
        const uint64_t next = context.time() + 2500;
        for (; model.eventsPending() && model.nextTimeSlot() < next; model.eval()) context.time(model.nextTimeSlot());
        context.time(next);
    }
    std::printf("code %d\n", model.d);
    if (words[0] == "unfinished") return;
    model.final();
    std::printf("after final\n");
}

int main(int argc, char **argv) {
    std::vector<std::thread> threads;
    for (int i = 2; i < argc; i++) {
        threads.emplace_back(run_test, argv[i]);
        if (std::string(argv[1]) == "serial") threads.back().join();
    }
    for (std::thread &thread : threads)
        if (thread.joinable()) thread.join();
}
