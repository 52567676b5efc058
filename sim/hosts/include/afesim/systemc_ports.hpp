// The ports of the modules in systemc.hpp. Unlike sc_in and sc_out, each takes several types and may be left open.
#ifndef AFESIM_SYSTEMC_PORTS_HPP
#define AFESIM_SYSTEMC_PORTS_HPP

#include "systemc_core.hpp"

#include <limits>
#include <type_traits>

namespace afesim {
namespace detail {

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

template <int Bits> class output : detail::sink {
  public:
    output(detail::instance *owner, const char *port_name) : sink{port_name, Bits, {}} {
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
