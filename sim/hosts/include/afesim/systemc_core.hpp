// What the modules of systemc.hpp are made of: their ports, and the process that links each to libafesim.
#ifndef AFESIM_SYSTEMC_CORE_HPP
#define AFESIM_SYSTEMC_CORE_HPP

#include "live.h"

#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <deque>
#include <functional>
#include <iostream>
#include <limits>
#include <new>
#include <string>
#include <string_view>
#include <systemc>
#include <type_traits>
#include <utility>
#include <vector>

namespace afesim {

// The message type of violations, for sc_report_handler. By default an error is shown and does not throw.
inline constexpr const char *violation_type = "/afesim/violation";

namespace detail {

inline int unclaimed_status = 0;

// This runs after the program's own exit handlers and destructors, so its waveforms are complete.
__attribute__((destructor)) static void fail_at_the_very_end() {
    if (unclaimed_status == 0) return;
    std::fflush(nullptr);
    std::_Exit(unclaimed_status);
}

class simulation {
  public:
    afe_live *live = nullptr; // null once closed
    afe_time tick = 0;

    static simulation &get() {
        static simulation only;
        return only;
    }

    simulation(const simulation &) = delete;
    simulation &operator=(const simulation &) = delete;

    ~simulation() {
        if (!live) return;
        unclaimed_status = std::max(status, afe_live_close(live, 0));
        print_plainly();
    }

    afe_time femtoseconds(const sc_core::sc_time &time) const {
        afe_time product;
        return __builtin_mul_overflow(time.value(), tick, &product) ? AFE_NEVER : product;
    }

    // Once the resolution is fixed. False if it is too coarse.
    bool take_resolution() {
        if (tick == 0) {
            const sc_core::sc_time resolution = sc_core::sc_get_time_resolution();
            tick = std::llround(resolution.to_seconds() * 1e15);
            if (tick > 100 * AFE_PS) {
                std::cout << "afesim: the time resolution is " << resolution << ", which cannot hold delays such as "
                          << "tOD, 9.5 ns. Call sc_set_time_resolution() with 100 ps or less." << std::endl;
                status = 2;
            }
        }
        return status == 0;
    }

    int close(const sc_core::sc_time &time) {
        if (live) status = std::max(status, afe_live_close(std::exchange(live, nullptr), femtoseconds(time)));
        report();
        return status;
    }

    // Messages wait until the library has returned, because a report may throw.
    void report() {
        while (!messages.empty()) {
            const auto [kind, text] = std::move(messages.front());
            messages.pop_front();
            if (kind == AFE_LIVE_ERROR)
                SC_REPORT_ERROR(violation_type, text.c_str());
            else if (kind == AFE_LIVE_WARNING)
                SC_REPORT_WARNING(violation_type, text.c_str());
            else
                std::cout << text << std::endl;
        }
    }

    void print_plainly() {
        for (const auto &message : messages) std::cout << message.second << std::endl;
        messages.clear();
    }

  private:
    std::deque<std::pair<afe_live_message, std::string>> messages;
    int status = 0;

    static void keep(void *self, afe_live_message kind, const char *text) noexcept {
        static_cast<simulation *>(self)->messages.emplace_back(kind, text);
    }

    simulation() {
        using namespace sc_core;
        live = afe_live_create(keep, this);
        if (!live) throw std::bad_alloc();
        constexpr std::string_view plusarg = "+afesim=";
        for (int i = 1; i < sc_argc(); i++)
            if (std::string_view(sc_argv()[i]).substr(0, plusarg.size()) == plusarg)
                afe_live_extend(live, sc_argv()[i] + plusarg.size());
        const sc_actions chosen = sc_report_handler::set_actions(violation_type, SC_UNSPECIFIED);
        const sc_actions chosen_for_errors = sc_report_handler::set_actions(violation_type, SC_ERROR, SC_UNSPECIFIED);
        const bool users = chosen != SC_UNSPECIFIED || chosen_for_errors != SC_UNSPECIFIED;
        sc_report_handler::set_actions(violation_type, chosen);
        sc_report_handler::set_actions(violation_type, SC_ERROR, users ? chosen_for_errors : SC_LOG | SC_DISPLAY);
    }
};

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

struct drain {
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
        std::vector<drain *> outputs;
        std::function<void(double)> write_volts;
    } ports;

    ~instance() override {
        end();
        shared.print_plainly();
    }

  protected:
    instance(const sc_core::sc_module_name &name, const char *model_name, std::string own_settings)
        : sc_module(name), model(model_name), settings(std::move(own_settings)) {}

  private:
    SC_HAS_PROCESS(instance);

    simulation &shared = simulation::get();
    const char *model;
    std::string settings;
    afe_instance *handle = nullptr;
    std::vector<std::pair<const bool *, unsigned>> two_state; // each with its bit
    std::vector<std::pair<const sc_dt::sc_logic *, unsigned>> four_state;
    std::uint32_t open = 0;
    static constexpr double open_volts = 0;
    const double *analog[3] = {&open_volts, &open_volts, &open_volts};
    sc_core::sc_event wake;
    afe_live_state shown = {};
    bool has_shown = false;

    virtual void show_counts(const afe_live_state & /*state*/) {}

    // The present value of what `from` is bound to, or null.
    template <class T> const T *watch(const source<T> &from) {
        if (!from.find) return nullptr;
        const sc_core::sc_signal_in_if<T> *signal = from.find();
        sensitive << signal->value_changed_event();
        return &signal->get_data_ref();
    }

    void end_of_elaboration() override {
        SC_METHOD(step);
        sensitive << wake;
        // The lists start with the most significant bit; here the first port is bit 0.
        std::string input_names, analog_names, output_names;
        for (unsigned bit = 0; bit < ports.inputs.size(); bit++) {
            const auto &[pin_name, bound] = ports.inputs[bit];
            input_names.insert(0, std::string(pin_name) + " ");
            if (const bool *level = watch<bool>(*bound))
                two_state.emplace_back(level, bit);
            else if (const sc_dt::sc_logic *logic = watch<sc_dt::sc_logic>(*bound))
                four_state.emplace_back(logic, bit);
            else
                open |= 1U << bit;
        }
        for (std::size_t i = 0; i < ports.analog_inputs.size(); i++) {
            analog_names += std::string(ports.analog_inputs[i].first) + " ";
            if (const double *volts = watch(*ports.analog_inputs[i].second)) analog[i] = volts;
        }
        for (const drain *output : ports.outputs) output_names.insert(0, std::string(output->name) + " ");
        if (shared.live && shared.take_resolution())
            handle = afe_live_add(shared.live, model, name(), settings.c_str(), input_names.c_str(),
                                  analog_names.c_str(), output_names.c_str());
    }

    void show(const afe_live_state &state) {
        const std::uint64_t changed =
            has_shown ? (state.high ^ shown.high) | (state.unknown ^ shown.unknown) | (state.driven ^ shown.driven)
                      : ~std::uint64_t{0};
        for (unsigned shift = 0, i = 0; i < ports.outputs.size() && changed >> shift; i++) {
            const drain &output = *ports.outputs[i];
            const std::uint32_t mask = (1U << output.bits) - 1;
            const afe_level level = !(state.driven >> shift & 1) ? AFE_Z
                                    : state.unknown >> shift & 1 ? AFE_X
                                                                 : AFE_HIGH;
            if (changed >> shift & mask && output.write) output.write(state.high >> shift & mask, level);
            shift += static_cast<unsigned>(output.bits);
        }
        if (ports.write_volts && (!has_shown || state.volts != shown.volts)) ports.write_volts(state.volts);
        if (state.violations != shown.violations) show_counts(state);
        shown = state;
        has_shown = true;
    }

    void stop() {
        shared.report();
        if (sc_core::sc_get_simulator_status() == sc_core::SC_SIM_OK) sc_core::sc_stop();
    }

    void step() {
        if (!shared.live) return;
        if (!handle) return stop();
        std::uint32_t high = open, unknown = open;
        for (const auto &[level, bit] : two_state) high |= std::uint32_t{*level} << bit;
        for (const auto &[logic, bit] : four_state) {
            high |= std::uint32_t{logic->value() == sc_dt::Log_1 || logic->value() == sc_dt::Log_Z} << bit;
            unknown |= std::uint32_t{!logic->is_01()} << bit;
        }
        const double volts[] = {*analog[0], *analog[1], *analog[2]};
        const afe_time now = shared.femtoseconds(simcontext()->time_stamp());
        const afe_live_state &state = *afe_live_step(handle, now, high, unknown, volts);
        if (state.stop) return stop();
        // An event keeps only its earliest notification, so each step repeats the request once that has come.
        if (state.wake != AFE_NEVER && (state.wake != shown.wake || wake.triggered())) {
            const afe_time ticks = (state.wake - now + shared.tick - 1) / shared.tick;
            wake.notify(sc_core::sc_time::from_value(static_cast<sc_core::sc_time::value_type>(ticks)));
        }
        show(state);
        shared.report();
    }

    void end() {
        if (shared.live && handle) afe_live_finish(handle, shared.femtoseconds(sc_core::sc_time_stamp()));
    }

    void end_of_simulation() override {
        end();
        shared.report();
    }
};

template <class T> struct width : std::integral_constant<int, std::numeric_limits<T>::digits> {};
template <> struct width<sc_dt::sc_logic> : std::integral_constant<int, 1> {};
template <template <int> class Vector, int Bits> struct width<Vector<Bits>> : std::integral_constant<int, Bits> {};

// A two-state type keeps the last value that was driven.
template <class T> T convert(std::uint32_t value, afe_level level) {
    const sc_dt::sc_logic undefined = level == AFE_X ? sc_dt::SC_LOGIC_X : sc_dt::SC_LOGIC_Z;
    if constexpr (std::is_same_v<T, sc_dt::sc_logic>)
        return level == AFE_HIGH ? T(value != 0) : undefined;
    else if constexpr (std::is_base_of_v<sc_dt::sc_lv_base, T>)
        return level == AFE_HIGH ? T(value) : T(undefined);
    else
        return T(value);
}

} // namespace detail

struct input : detail::instance::pin {
    input(detail::instance *owner, const char *name) { owner->ports.inputs.emplace_back(name, this); }
};

struct analog_input : detail::source<double> {
    analog_input(detail::instance *owner, const char *name) { owner->ports.analog_inputs.emplace_back(name, this); }
};

template <int Bits> class output : detail::drain {
  public:
    output(detail::instance *owner, const char *port_name) : drain{port_name, Bits, {}} {
        owner->ports.outputs.push_back(this);
    }
    template <class T> void operator()(sc_core::sc_signal_inout_if<T> &signal) { bind<T>(signal); }
    template <class T> void operator()(sc_core::sc_inout<T> &port) { bind<T>(port); }

  private:
    template <class T, class Target> void bind(Target &target) {
        static_assert(detail::width<T>::value >= Bits, "this type is narrower than the chip's output");
        write = [&target](std::uint32_t value, afe_level level) { target.write(detail::convert<T>(value, level)); };
    }
};

// Drives a resolved signal as well as reading it. With any other kind, bind `out` to a signal of its own.
struct inout : input {
    output<1> out;
    inout(detail::instance *owner, const char *name) : input(owner, name), out(owner, name) {}
    using input::operator();
    void operator()(sc_core::sc_signal_resolved &signal) { bind_both(signal); }
    void operator()(sc_core::sc_inout_resolved &port) { bind_both(port); }

  private:
    template <class Target> void bind_both(Target &target) {
        input::operator()(target);
        out(target);
    }
};

class analog_output {
  public:
    explicit analog_output(detail::instance *module) : owner(module) {}
    void operator()(sc_core::sc_signal_inout_if<double> &signal) {
        owner->ports.write_volts = [&signal](double volts) { signal.write(volts); };
    }
    void operator()(sc_core::sc_inout<double> &port) {
        owner->ports.write_volts = [&port](double volts) { port.write(volts); };
    }

  private:
    detail::instance *owner;
};

} // namespace afesim

#endif
