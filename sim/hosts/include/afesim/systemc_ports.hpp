// The ports of the modules in systemc.hpp. Unlike sc_in and sc_out, each takes several types and may be left open.
#ifndef AFESIM_SYSTEMC_PORTS_HPP
#define AFESIM_SYSTEMC_PORTS_HPP

#include "systemc_core.hpp"

#include <limits>
#include <type_traits>
#include <typeinfo>

namespace afesim {
namespace detail {

// What an input is bound to. A parent's port has its channel only at the end of elaboration.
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

  protected:
    const sc_core::sc_signal_in_if<T> *channel() const { return find ? find() : nullptr; }

  private:
    std::function<const sc_core::sc_signal_in_if<T> *()> find;
};

// An sc_signal's read() returns a reference to its current value. Null for any other channel, which may compute one.
template <class T> const T *value_of(const sc_core::sc_signal_in_if<T> &channel) {
    return typeid(channel) == typeid(sc_core::sc_signal<T>) ? &channel.read() : nullptr;
}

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

// Each input is a module with a process of its own, so that an edge reads only the channel that changed.
class input : public sc_core::sc_module, detail::source<bool>, detail::source<sc_dt::sc_logic> {
  public:
    input(detail::instance *module, const sc_core::sc_module_name &port)
        : sc_module(port), owner(*module), index(static_cast<unsigned>(owner.ports.inputs++)), mask(1U << index) {
        owner.ports.input_names.insert(0, std::string(port) + " ");
    }
    using source<bool>::operator();
    using source<sc_dt::sc_logic>::operator();
    template <class Target> void bind(Target &target) { (*this)(target); }

  protected:
    // A bool cannot be Z, so the master counts as having released the pin while the chip drives it.
    void set_released(bool released) {
        if (!two_state) return;
        floating = released ? mask : 0;
        owner.unknown = (owner.unknown & ~mask) | floating;
        set_level(two_state->read());
        owner.input_changed();
    }

  private:
    AFESIM_HAS_PROCESS(input);
    detail::instance &owner;
    unsigned index;
    std::uint32_t mask, floating = 0;
    const sc_core::sc_signal_in_if<bool> *two_state = nullptr;
    const bool *value = nullptr;
    const sc_core::sc_signal_in_if<sc_dt::sc_logic> *four_state = nullptr;

    void end_of_elaboration() override {
        two_state = source<bool>::channel();
        four_state = source<sc_dt::sc_logic>::channel();
        if (two_state) {
            value = detail::value_of(*two_state);
            SC_METHOD(on_bool);
            sensitive << *two_state;
            owner.unknown &= ~mask;
        } else if (four_state) {
            SC_METHOD(on_logic);
            sensitive << *four_state;
        }
    }

    void set_level(bool high) {
        owner.high = (owner.high & ~mask) | floating | static_cast<std::uint32_t>(high) << index;
    }

    void on_bool() {
        const bool high = value ? *value : two_state->read();
        set_level(high);
        owner.edge(index, high ? AFE_HIGH : AFE_LOW);
    }

    void on_logic() {
        const sc_dt::sc_logic_value_t logic = four_state->read().value();
        const afe_level level = logic == sc_dt::Log_0   ? AFE_LOW
                                : logic == sc_dt::Log_1 ? AFE_HIGH
                                : logic == sc_dt::Log_Z ? AFE_Z
                                                        : AFE_X;
        owner.high = (owner.high & ~mask) | (level == AFE_HIGH || level == AFE_Z ? mask : 0);
        owner.unknown = (owner.unknown & ~mask) | (level == AFE_X || level == AFE_Z ? mask : 0);
        owner.edge(index, level);
    }
};

class analog_input : public sc_core::sc_module, detail::source<double> {
  public:
    analog_input(detail::instance *module, const sc_core::sc_module_name &port)
        : sc_module(port), owner(*module), index(static_cast<unsigned>(owner.ports.analogs++)),
          volts(owner.volts.at(index)) {
        owner.ports.analog_names += std::string(port) + " ";
    }
    using source::operator();
    template <class Target> void bind(Target &target) { (*this)(target); }

  private:
    AFESIM_HAS_PROCESS(analog_input);
    detail::instance &owner;
    unsigned index;
    double &volts;
    const sc_core::sc_signal_in_if<double> *bound = nullptr;
    const double *value = nullptr;

    void end_of_elaboration() override {
        bound = channel();
        if (!bound) return;
        SC_METHOD(on_change);
        sensitive << *bound;
        value = detail::value_of(*bound);
        if (!value) owner.computed.emplace_back(bound, &volts);
    }

    void on_change() {
        volts = value ? *value : bound->read();
        owner.volts_changed(index);
    }
};

template <int Bits> class output : detail::sink {
  public:
    output(detail::instance *owner, const char *port_name) : sink{port_name, Bits, {}} {
        owner->ports.outputs.push_back(this);
    }
    template <class T> void operator()(sc_core::sc_signal_inout_if<T> &signal) { drive<T>(signal); }
    template <class T> void operator()(sc_core::sc_inout<T> &port) { drive<T>(port); }
    template <class Target> void bind(Target &target) { (*this)(target); }

  private:
    friend struct inout;

    template <class T, class Target> void drive(Target &target) {
        static_assert(detail::width<T>::value >= Bits, "this type is narrower than the chip's output");
        write = [&target](std::uint32_t value, afe_level level) { target.write(detail::convert<T>(value, level)); };
    }
};

// Drives a resolved signal as well as reading it. With any other kind, bind `out` to a signal of its own.
struct inout : input {
    output<1> out;
    inout(detail::instance *module, const sc_core::sc_module_name &port) : input(module, port), out(module, port) {}
    using input::operator();
    void operator()(sc_core::sc_signal_resolved &signal) { bind_both(signal); }
    void operator()(sc_core::sc_inout_resolved &port) { bind_both(port); }
    template <class Target> void bind(Target &target) { (*this)(target); }

  private:
    void start_of_simulation() override {
        if (!out.write) return;
        out.write = [this, write = out.write](std::uint32_t value, afe_level level) {
            write(value, level);
            set_released(level != AFE_Z);
        };
    }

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
