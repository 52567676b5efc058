// What the modules of systemc.hpp are made of: their ports, and the process that links each to libafesim.
#ifndef AFESIM_SYSTEMC_CORE_HPP
#define AFESIM_SYSTEMC_CORE_HPP

#include "live.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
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

inline std::uint64_t bits_of(double value) {
    std::uint64_t bits = 0;
    std::memcpy(&bits, &value, sizeof bits);
    return bits;
}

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
        return time.value() > last_tick ? AFE_NEVER : static_cast<afe_time>(time.value()) * tick;
    }

    // Once the resolution is fixed. False if it is too coarse.
    bool take_resolution() {
        if (tick == 0) {
            const sc_core::sc_time resolution = sc_core::sc_get_time_resolution();
            tick = std::llround(resolution.to_seconds() * 1e15);
            last_tick = static_cast<sc_core::sc_time::value_type>(AFE_TIME_MAX / tick);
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

    bool has_messages() const { return !messages.empty(); }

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
    sc_core::sc_time::value_type last_tick = 0;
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
    // The inputs that are bound, in the order in which the library is told of them
    std::vector<const bool *> two_state;
    std::vector<const sc_dt::sc_logic *> four_state;
    std::vector<const double *> analog;
    std::uint32_t high = 0, unknown = 0; // as last read
    std::array<double, 3> volts = {};

    sc_core::sc_event wake;
    afe_time alarm = AFE_NEVER; // when it is due
    afe_time delay = 0;         // of the last notification, and as a rule of the next
    sc_core::sc_time kernel_delay;
    afe_live_state shown = {};
    bool has_shown = false;

    virtual void show_counts(const afe_live_state & /*state*/) {}

    template <class T>
    void watch(const source<T> &from, const char *name, std::vector<const T *> &values, std::string &names) {
        if (!from.find) return;
        const sc_core::sc_signal_in_if<T> *signal = from.find();
        sensitive << *signal;
        values.push_back(&signal->read());
        names += std::string(name) + " ";
    }

    void end_of_elaboration() override {
        SC_METHOD(on_wake);
        sensitive << wake;
        SC_METHOD(on_input);

        std::string inputs, analog_inputs, outputs;
        for (const auto &[port, bound] : ports.inputs) watch<bool>(*bound, port, two_state, inputs);
        for (const auto &[port, bound] : ports.inputs) watch<sc_dt::sc_logic>(*bound, port, four_state, inputs);
        for (const auto &[port, bound] : ports.analog_inputs) watch(*bound, port, analog, analog_inputs);
        for (const drain *output : ports.outputs) outputs.insert(0, std::string(output->name) + " ");
        if (shared.live && shared.take_resolution())
            handle = afe_live_add(shared.live, model, name(), settings.c_str(), inputs.c_str(), analog_inputs.c_str(),
                                  outputs.c_str());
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
            if (changed >> shift & mask && output.write)
                output.write(static_cast<std::uint32_t>(state.high >> shift) & mask, level);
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

    void read_inputs() {
        high = unknown = 0;
        for (const bool *level : two_state) high = 2 * high + *level;
        for (const sc_dt::sc_logic *logic : four_state) {
            high = 2 * high + (logic->value() == sc_dt::Log_1 || logic->value() == sc_dt::Log_Z);
            unknown = 2 * unknown + !logic->is_01();
        }
        for (std::size_t i = 0; i < analog.size(); i++) volts[i] = *analog[i];
    }

    afe_time now() const { return shared.femtoseconds(sc_core::sc_time_stamp()); }

    // An event keeps only its earliest notification.
    void wake_at(afe_time time) {
        alarm = time;
        if (time == AFE_NEVER) return;
        if (const afe_time wanted = time - now(); wanted != delay) {
            delay = wanted;
            const afe_time ticks = (delay + shared.tick - 1) / shared.tick;
            kernel_delay = sc_core::sc_time::from_value(static_cast<sc_core::sc_time::value_type>(ticks));
        }
        wake.notify(kernel_delay);
    }

    // Only a wake-up writes signals, so what there is to show gets one.
    void on_input() {
        if (!handle || !shared.live) return;
        read_inputs();
        const afe_live_state &state = *afe_live_step(handle, now(), high, unknown, volts.data());
        if (state.wake < alarm) wake_at(state.wake);
        const std::uint64_t news =
            (state.violations ^ shown.violations) | (bits_of(state.volts) ^ bits_of(shown.volts));
        if (__builtin_expect(news || state.stop, false)) wake_at(now());
    }

    void on_wake() {
        if (!shared.live) return;
        if (!handle) return stop();
        read_inputs();
        const afe_live_state &state = *afe_live_step(handle, now(), high, unknown, volts.data());
        if (state.stop) return stop();
        wake_at(state.wake);
        show(state);
        if (shared.has_messages()) shared.report();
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
    template <class Target> void bind(Target &target) { (*this)(target); }
};

struct analog_input : detail::source<double> {
    analog_input(detail::instance *owner, const char *name) { owner->ports.analog_inputs.emplace_back(name, this); }
    template <class Target> void bind(Target &target) { (*this)(target); }
};

template <int Bits> class output : detail::drain {
  public:
    output(detail::instance *owner, const char *port_name) : drain{port_name, Bits, {}} {
        owner->ports.outputs.push_back(this);
    }
    template <class T> void operator()(sc_core::sc_signal_inout_if<T> &signal) { drive<T>(signal); }
    template <class T> void operator()(sc_core::sc_inout<T> &port) { drive<T>(port); }
    template <class Target> void bind(Target &target) { (*this)(target); }

  private:
    template <class T, class Target> void drive(Target &target) {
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
    template <class Target> void bind(Target &target) { (*this)(target); }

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
    template <class Target> void bind(Target &target) { (*this)(target); }

  private:
    detail::instance *owner;
};

} // namespace afesim

#endif
