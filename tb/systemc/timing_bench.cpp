// The SystemC timing testbench. It plays a scenario's clocks as events in the SystemC kernel, into the chip's module.
// The CCD waveform is the scenario's ccd.file, read through libsndfile at each sampling instant, or a sensor module's.
#include <afesim/systemc.hpp>

#include <array>
#include <memory>

extern "C" {
#include "sim/listeners/listeners.h"
#include "sim/run/session.h"
#include "stimuli/generator/generator.h"
}

using namespace sc_core;
using sc_dt::sc_logic;

namespace {

constexpr const char *usage = "Usage: afesim-systemc SCENARIO.yaml TRACE.csv [KEY=VALUE...]\n"
                              "Runs the scenario in the SystemC kernel, and writes its code trace.\n";

// The scenario as `afesim run` would set it up. Only its generator runs.
class plan {
    std::unique_ptr<afe_scenario, decltype(&afe_scenario_destroy)> scenario{afe_scenario_create(),
                                                                            afe_scenario_destroy};
    std::unique_ptr<afe_session, decltype(&afe_session_close)> session{nullptr, afe_session_close};

  public:
    bool open(const std::string &settings, afe_fault *fault) {
        afe_session_options options = {};
        options.listeners = afe_standard_listeners;
        options.no_files = true;
        if (!scenario) throw std::bad_alloc();
        if (!afe_scenario_parse(scenario.get(), settings.c_str(), "the command line", fault)) return false;
        session.reset(afe_session_open(scenario.get(), &options, fault));
        return session && (generator() || afe_fail(fault, "this testbench makes its own clocks: remove timing.file"));
    }

    afe_generator *generator() const { return afe_session_generator(session.get()); }
    const afe_part &part() const { return *afe_part_of(afe_session_chip(session.get())); }
    bool has_waveform(int channel) const { return afe_scenario_has(scenario.get(), channel ? "ccd_b" : "ccd"); }

    // The generator programs a timing core for the sensor's layout.
    std::string presets() const {
        std::string text;
        for (int channel = 0; afe_has_timing_core(&part()) && channel < part().family->channels; channel++)
            for (const afe_register *each = part().family->registers; each->name; each++)
                text +=
                    std::string(channel ? " registers.b." : " registers.a.") + each->name + "=" +
                    std::to_string(afe_register_word(afe_session_chip(session.get()), channel, each->address, nullptr));
        return text;
    }
};

class bench : public sc_module {
    const plan &planned;
    std::array<sc_signal<sc_logic>, AFE_CHANNEL_B + AFE_PIN_COUNT> pins;
    std::array<sc_signal<double>, AFE_MAX_CHANNELS> volts;
    std::vector<std::unique_ptr<sc_module>> modules;

    template <class Module> Module &add(const char *name, const std::string &settings) {
        modules.push_back(std::make_unique<Module>(name, settings));
        return static_cast<Module &>(*modules.back());
    }

    sc_signal<sc_logic> &pin(afe_pin number, int channel = 0) {
        return pins.at(static_cast<std::size_t>(number) + (channel ? AFE_CHANNEL_B : 0));
    }

    void feed(afesim::analog_input &ccdin, int channel) {
        if (planned.has_waveform(channel)) return;
        auto &ccd = add<afesim::ccd_sensor>(channel ? "ccd_b" : "ccd", "");
        ccd.rg(pin(AFE_RG, channel)), ccd.h1(pin(AFE_H1, channel));
        ccd.hd(pin(AFE_HD, channel)), ccd.vd(pin(AFE_VD, channel));
        ccd.vout(volts[channel != 0]), ccdin(volts[channel != 0]);
    }

    template <class Chip> Chip &add_clocked(const std::string &settings) {
        auto &afe = add<Chip>("afe", settings);
        afe.shp(pin(AFE_SHP)), afe.shd(pin(AFE_SHD)), afe.dataclk(pin(AFE_DATACLK));
        afe.clpob(pin(AFE_CLPOB)), afe.pblk(pin(AFE_PBLK));
        afe.sl(pin(AFE_SL)), afe.sck(pin(AFE_SCK)), afe.sdata(pin(AFE_SDATA));
        feed(afe.ccdin, 0);
        return afe;
    }

    void add_ad9845b(const std::string &settings) {
        auto &afe = add_clocked<afesim::ad9845b>(settings);
        afe.clpdm(pin(AFE_CLPDM)), afe.hd(pin(AFE_HD)), afe.vd(pin(AFE_VD)), afe.stby(pin(AFE_STBY));
    }

    void add_ad9942(const std::string &settings) {
        auto &afe = add<afesim::ad9942>("afe", settings);
        afe.cli_a(pin(AFE_CLI)), afe.hd_a(pin(AFE_HD)), afe.vd_a(pin(AFE_VD));
        afe.sl_a(pin(AFE_SL)), afe.sck_a(pin(AFE_SCK)), afe.sdata_a(pin(AFE_SDATA));
        afe.rg_a(pin(AFE_RG)), afe.h1a(pin(AFE_H1));
        afe.cli_b(pin(AFE_CLI, 1)), afe.hd_b(pin(AFE_HD, 1)), afe.vd_b(pin(AFE_VD, 1));
        afe.sl_b(pin(AFE_SL, 1)), afe.sck_b(pin(AFE_SCK, 1)), afe.sdata_b(pin(AFE_SDATA, 1));
        afe.rg_b(pin(AFE_RG, 1)), afe.h1b(pin(AFE_H1, 1));
        feed(afe.ccdin_a, 0);
        feed(afe.ccdin_b, 1);
    }

    void wait_until(afe_time time) {
        wait(sc_time::from_value(static_cast<sc_time::value_type>(time)) - sc_time_stamp());
    }

    void play(afe_time start, const afe_step &step) {
        wait_until(start + step.offset);
        for (afe_pins rest = step.which; rest; rest &= rest - 1) {
            const afe_pin number = __builtin_ctzll(rest);
            pin(number) = sc_logic((step.high & AFE_BIT(number)) != 0);
        }
    }

    void generate() {
        while (const afe_burst *burst = afe_generator_next(planned.generator()))
            for (std::int64_t period = 0; period < burst->count; period++) {
                std::array<afe_step, AFE_JITTERED_STEPS> moved{};
                const afe_step *step = afe_steps_of_period(burst, period, moved.data());
                for (std::size_t i = 0; i < burst->steps; i++) play(burst->start + period * burst->period, step[i]);
            }
        wait_until(afe_generator_end(planned.generator()));
        sc_stop();
    }

  public:
    SC_HAS_PROCESS(bench);
    bench(const sc_module_name &name, const plan &scenario, const std::string &settings)
        : sc_module(name), planned(scenario) {
        const std::string part = planned.part().name;
        if (part == "ad9943") add_clocked<afesim::ad9943>(settings);
        if (part == "ad9944") add_clocked<afesim::ad9944>(settings);
        if (part == "ms9945") add_clocked<afesim::ms9945>(settings);
        if (part == "ad9845b") add_ad9845b(settings);
        if (part == "ad9942") add_ad9942(settings + planned.presets());
        if (modules.empty()) SC_REPORT_FATAL("afesim-systemc", "this part has no module here");
        SC_THREAD(generate);
    }
};

std::string in_quotes(const std::string &path) {
    const char quote = path.find('"') == std::string::npos ? '"' : '\'';
    return quote + path + quote;
}

} // namespace

int sc_main(int argc, char *argv[]) {
    if (argc < 3) {
        std::cerr << usage;
        return AFE_EXIT_BAD_INPUT;
    }
    std::string settings = "scenario=" + in_quotes(argv[1]) + " outputs= outputs.0=" + in_quotes(argv[2]);
    for (int i = 3; i < argc; i++) settings += std::string(" ") + argv[i];

    plan scenario;
    afe_fault fault = {};
    if (!scenario.open(settings, &fault)) {
        std::cerr << "afesim-systemc: " << fault.text << '\n';
        return AFE_EXIT_BAD_INPUT;
    }
    sc_set_time_resolution(1, SC_FS);
    bench top("bench", scenario, settings + " timing= writes="); // those are the generator's, not the chip's
    sc_start();
    return afesim::finish();
}
