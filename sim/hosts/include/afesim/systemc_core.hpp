// What every module of systemc.hpp is built on: the link between its ports and libafesim.
#ifndef AFESIM_SYSTEMC_CORE_HPP
#define AFESIM_SYSTEMC_CORE_HPP

#include "systemc_simulation.hpp"

#include <array>
#include <functional>
#include <vector>

// IEEE 1666-2023 no longer needs the macro, and warns of it.
#if IEEE_1666_SYSTEMC < 202301L
#define AFESIM_HAS_PROCESS(module) SC_HAS_PROCESS(module)
#else
#define AFESIM_HAS_PROCESS(module) static_assert(true)
#endif

namespace afesim::detail {

struct sink {
    std::string name;
    int bits;
    std::function<void(std::uint32_t value, afe_level level)> write; // empty while open
};

class instance : public sc_core::sc_module {
  public:
    // The ports add themselves here. The first input, and the first output, has the lowest bits.
    struct {
        std::string input_names, analog_names;
        std::size_t inputs = 0, analogs = 0;
        std::vector<sink *> outputs;
        std::function<void(double)> write_volts;
    } ports;

    // The inputs as the ports last read them. An open pin stays Z.
    std::uint32_t high = ~0U, unknown = ~0U;
    std::array<double, 3> volts = {};
    // Channels of the user's own, whose read() may give a new value with no event
    std::vector<std::pair<const sc_core::sc_signal_in_if<double> *, double *>> computed;

    // Only on_wake() writes signals, since a signal may have only one writer.
    [[gnu::noinline]] void input_changed() {
        if (!is_open()) return;
        const afe_live_state &state = step();
        if (state.volts != shown.volts || state.stop)
            wake_at(0);
        else
            follow(state);
    }

    // The same where only that input changed.
    void edge(unsigned input, afe_level level) {
        step_singly([&](afe_time now) { return afe_live_edge(handle, now, input, level); });
    }
    void volts_changed(unsigned input) {
        step_singly([&](afe_time now) { return afe_live_volts(handle, now, input, volts[input]); });
    }

    ~instance() override {
        if (shared->started) finish();
        shared->print_messages();
    }

  protected:
    instance(const sc_core::sc_module_name &module_name, const char *model, std::string settings)
        : sc_module(module_name) {
        settings.erase(std::remove(settings.begin(), settings.end(), '\0'), settings.end());
        handle = afe_live_add(shared->live, model, name(), settings.c_str(), "", "", "");
    }

  private:
    AFESIM_HAS_PROCESS(instance);

    std::shared_ptr<simulation> shared = simulation::join();
    afe_instance *handle = nullptr; // null after a fault
    sc_core::sc_event wake;
    afe_time alarm = AFE_NEVER; // when it is due
    afe_live_state shown = {};
    bool has_shown = false;
    const afe_live_state *latest = nullptr; // once inputs may be given singly

    virtual void show_counts(const afe_live_state & /*state*/) {}

    void end_of_elaboration() override {
        SC_METHOD(on_wake);
        sensitive << wake;
        std::string outputs;
        for (const sink *output : ports.outputs) outputs.insert(0, output->name + " ");
        shared->start();
        if (is_open()) afe_live_connect(handle, ports.input_names.c_str(), ports.analog_names.c_str(), outputs.c_str());
    }

    bool is_open() const { return handle && shared->live; }

    const afe_live_state &step() {
        for (const auto &[channel, value] : computed) *value = channel->read();
        return *afe_live_step(handle, shared->now(), high, unknown, volts.data());
    }

    template <class Step> void step_singly(Step step_one) {
        if (latest && shared->live && step_one(shared->now()) == AFE_OK)
            follow(*latest);
        else
            input_changed();
    }

    void follow(const afe_live_state &state) {
        const afe_time time = state.violations == shown.violations ? state.wake : 0;
        if (time < alarm) wake_at(time);
    }

    // At once if that time has passed. An event keeps only its earliest notification.
    [[gnu::noinline]] void wake_at(afe_time time) {
        alarm = time;
        wake.notify(shared->delay(std::max(time - shared->now(), afe_time{0})));
    }

    void on_wake() {
        if (!shared->live) return;
        const bool stepped = latest && afe_live_wake(handle, shared->now()) == AFE_OK;
        const afe_live_state *state = stepped ? latest : handle ? &step() : nullptr;
        if (!state || state->stop) return shared->stop();
        alarm = AFE_NEVER;
        if (state->wake != AFE_NEVER) wake_at(state->wake);
        show(*state);
        shared->report_messages();
    }

    void show(const afe_live_state &state) {
        const std::uint64_t changed =
            has_shown ? (state.high ^ shown.high) | (state.unknown ^ shown.unknown) | (state.driven ^ shown.driven)
                      : ~std::uint64_t{0};
        for (unsigned shift = 0, i = 0; i < ports.outputs.size() && changed >> shift; i++) {
            const sink &output = *ports.outputs[i];
            const std::uint32_t mask = (1U << output.bits) - 1;
            const afe_level level = !(state.driven >> shift & 1) ? AFE_Z
                                    : state.unknown >> shift & 1 ? AFE_X
                                                                 : AFE_HIGH;
            if (changed >> shift & mask && output.write)
                output.write(static_cast<std::uint32_t>(state.high >> shift) & mask, level);
            shift += static_cast<unsigned>(output.bits);
        }
        if (ports.write_volts && (!has_shown || state.volts != shown.volts)) ports.write_volts(state.volts);
        if (state.violations != shown.violations) show_counts(state);
        shown = state;
        has_shown = true;
        latest = computed.empty() ? &state : nullptr;
    }

    void finish() {
        if (is_open()) afe_live_finish(handle, shared->now());
    }

    void end_of_simulation() override {
        finish();
        shared->report_messages();
    }
};

} // namespace afesim::detail

#endif
