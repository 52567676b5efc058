// The processes that link a module of systemc.hpp to libafesim.
#ifndef AFESIM_SYSTEMC_CORE_HPP
#define AFESIM_SYSTEMC_CORE_HPP

#include "systemc_simulation.hpp"

#include <array>
#include <functional>
#include <vector>

namespace afesim::detail {

// What an input is bound to. A parent's port has its signal only at the end of elaboration.
template <class T> class source {
  public:
    void operator()(const sc_core::sc_signal_in_if<T> &signal) {
        find = [&signal] { return &signal; };
    }
    void operator()(sc_core::sc_in<T> &port) {
        find = [&port] { return port.operator->(); };
    }
    void operator()(sc_core::sc_inout<T> &port) {
        find = [&port] { return port.operator->(); };
    }

  private:
    friend class instance;
    std::function<const sc_core::sc_signal_in_if<T> *()> find;
};

struct sink {
    const char *name;
    int bits;
    std::function<void(std::uint32_t value, afe_level level)> write; // empty while open
};

class instance : public sc_core::sc_module {
  public:
    struct pin : source<bool>, source<sc_dt::sc_logic> {
        using source<bool>::operator();
        using source<sc_dt::sc_logic>::operator();
    };

    // The ports add themselves here.
    struct {
        std::vector<std::pair<const char *, pin *>> inputs;
        std::vector<std::pair<const char *, source<double> *>> analog_inputs;
        std::vector<sink *> outputs;
        std::function<void(double)> write_volts;
    } ports;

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
    template <class T> using channels = std::vector<const sc_core::sc_signal_in_if<T> *>;
#if IEEE_1666_SYSTEMC < 202301L
    SC_HAS_PROCESS(instance);
#endif

    std::shared_ptr<simulation> shared = simulation::join();
    afe_instance *handle = nullptr; // null after a fault
    // The inputs that are bound, in the order in which the library has them
    channels<bool> two_state;
    channels<sc_dt::sc_logic> four_state;
    channels<double> analog;

    sc_core::sc_event wake;
    afe_time alarm = AFE_NEVER; // when it is due
    afe_live_state shown = {};
    bool has_shown = false;

    virtual void show_counts(const afe_live_state & /*state*/) {}

    template <class T> void watch(const source<T> &from, const char *port, channels<T> &bound, std::string &names) {
        if (!from.find) return;
        bound.push_back(from.find());
        sensitive << *bound.back();
        names += std::string(port) + " ";
    }

    void end_of_elaboration() override {
        SC_METHOD(on_wake);
        sensitive << wake;
        SC_METHOD(on_input);

        std::string inputs, analog_inputs, outputs;
        for (const auto &[port, bound] : ports.inputs) watch<bool>(*bound, port, two_state, inputs);
        for (const auto &[port, bound] : ports.inputs) watch<sc_dt::sc_logic>(*bound, port, four_state, inputs);
        for (const auto &[port, bound] : ports.analog_inputs) watch(*bound, port, analog, analog_inputs);
        for (const sink *output : ports.outputs) outputs.insert(0, std::string(output->name) + " ");
        shared->start();
        if (is_open()) afe_live_connect(handle, inputs.c_str(), analog_inputs.c_str(), outputs.c_str());
    }

    bool is_open() const { return handle && shared->live; }

    const afe_live_state &step(afe_time now) {
        std::uint32_t high = 0, unknown = 0;
        for (const auto *channel : two_state) high = 2 * high + channel->read();
        for (const auto *channel : four_state) {
            const sc_dt::sc_logic &level = channel->read();
            high = 2 * high + (level == sc_dt::Log_1 || level == sc_dt::Log_Z);
            unknown = 2 * unknown + !level.is_01();
        }
        std::array<double, 3> volts = {};
        for (std::size_t i = 0; i < analog.size(); i++) volts[i] = analog[i]->read();
        return *afe_live_step(handle, now, high, unknown, volts.data());
    }

    // An event keeps only its earliest notification.
    void wake_at(afe_time time, afe_time now) {
        alarm = time;
        if (time != AFE_NEVER) wake.notify(shared->delay(time - now));
    }

    // Only on_wake() writes signals, since a signal may have only one writer.
    void on_input() {
        if (!is_open()) return;
        const afe_time now = shared->now();
        const afe_live_state &state = step(now);
        if (state.violations != shown.violations || state.volts != shown.volts || state.stop)
            wake_at(now, now);
        else if (state.wake < alarm)
            wake_at(state.wake, now);
    }

    void on_wake() {
        if (!shared->live) return;
        const afe_time now = shared->now();
        const afe_live_state *state = handle ? &step(now) : nullptr;
        if (!state || state->stop) return shared->stop();
        wake_at(state->wake, now);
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
