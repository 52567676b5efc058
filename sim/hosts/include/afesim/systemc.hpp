// The chips and the CCD sensor as SystemC modules. C++17.
//
//     afesim::ad9944 afe{"afe", "analog=ideal registers.vga_gain=256"};
//     afe.shp(shp);  ...  afe.d(d);
//     sc_start();
//     return afesim::finish();
//
// A pin binds to a signal or a parent's port of bool or sc_logic; a data bus to one of an integer type, sc_uint, sc_bv
// or sc_lv; an analog pin to one of double. Any of them may be left open.
#ifndef AFESIM_SYSTEMC_HPP
#define AFESIM_SYSTEMC_HPP

#include "systemc_ports.hpp"

namespace afesim {

// Finishes every instance and returns the exit status, as `afesim run` would. If it is never called, the instances
// finish at sc_stop() or when destroyed, and a failure replaces the program's exit status.
inline int finish() { return detail::simulation::latest ? detail::simulation::latest->close() : 0; }

namespace detail {

class chip : public instance {
  public:
    // So far, to trace or to wait on. `violations` counts warnings too.
    sc_core::sc_signal<std::uint32_t> violations{"violations"}, errors{"errors"};

  protected:
    chip(const sc_core::sc_module_name &name, const char *part, const std::string &settings)
        : instance(name, part, settings) {}

  private:
    void show_counts(const afe_live_state &state) override {
        violations.write(state.violations);
        errors.write(state.errors);
    }
};

// The pins of every part that takes its pixel clocks from outside, but for SDATA.
template <int Bits> class clocked_chip : public chip {
  public:
    analog_input ccdin{this, "ccdin"};
    input shp{this, "shp"}, shd{this, "shd"}, dataclk{this, "dataclk"}, clpob{this, "clpob"}, pblk{this, "pblk"};
    input sl{this, "sl"}, sck{this, "sck"};
    output<Bits> d{this, "d"};

  protected:
    using chip::chip;
};

template <int Bits> struct ad9943_pins : clocked_chip<Bits> {
    input sdata{this, "sdata"};

  protected:
    using clocked_chip<Bits>::clocked_chip;
};

template <int Bits> struct ad9845b_pins : clocked_chip<Bits> {
    analog_input aux1in{this, "aux1in"}, aux2in{this, "aux2in"};
    input clpdm{this, "clpdm"}, hd{this, "hd"}, vd{this, "vd"}, stby{this, "stby"};
    inout sdata{this, "sdata"};

  protected:
    using clocked_chip<Bits>::clocked_chip;
};

} // namespace detail

// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are names of types
#define AFESIM_PART(part, pins)                                                                                        \
    struct part : detail::pins {                                                                                       \
        explicit part(const sc_core::sc_module_name &name, const std::string &settings = "")                           \
            : detail::pins(name, #part, settings) {}                                                                   \
    }
// NOLINTEND(bugprone-macro-parentheses)

AFESIM_PART(ad9943, ad9943_pins<10>);
AFESIM_PART(ad9944, ad9943_pins<12>);
AFESIM_PART(ms9945, ad9943_pins<12>);
AFESIM_PART(ad9945, ad9943_pins<12>);
AFESIM_PART(ad9845b, ad9845b_pins<12>);
AFESIM_PART(ad9824, ad9845b_pins<14>);
#undef AFESIM_PART

struct ad9942 : detail::chip {
    analog_input ccdin_a{this, "ccdin_a"}, ccdin_b{this, "ccdin_b"};
    input cli_a{this, "cli_a"}, hd_a{this, "hd_a"}, vd_a{this, "vd_a"};
    input cli_b{this, "cli_b"}, hd_b{this, "hd_b"}, vd_b{this, "vd_b"};
    input sl_a{this, "sl_a"}, sck_a{this, "sck_a"}, sdata_a{this, "sdata_a"};
    input sl_b{this, "sl_b"}, sck_b{this, "sck_b"}, sdata_b{this, "sdata_b"};
    output<14> d_a{this, "d_a"}, d_b{this, "d_b"};
    output<1> rg_a{this, "rg_a"}, h1a{this, "h1a"}, h2a{this, "h2a"}, h3a{this, "h3a"}, h4a{this, "h4a"};
    output<1> rg_b{this, "rg_b"}, h1b{this, "h1b"}, h2b{this, "h2b"}, h3b{this, "h3b"}, h4b{this, "h4b"};
    explicit ad9942(const sc_core::sc_module_name &name, const std::string &settings = "")
        : chip(name, "ad9942", settings) {}
};

struct ccd_sensor : detail::instance {
    input rg{this, "rg"}, h1{this, "h1"}, hd{this, "hd"}, vd{this, "vd"};
    analog_output vout{this};
    explicit ccd_sensor(const sc_core::sc_module_name &name, const std::string &settings = "")
        : instance(name, "ccd_sensor", settings) {}
};

// A CCD that is clocked by its own vertical phases, as sensor.clocking describes.
struct ccd_vertical : ccd_sensor {
    input h2{this, "h2"}, v1{this, "v1"}, v2{this, "v2"}, v3{this, "v3"}, v4{this, "v4"};
    input sg{this, "sg"}, sub{this, "sub"}, sh{this, "sh"};
    using ccd_sensor::ccd_sensor;
};

// The design's own capture of the data pins. `Word` is an integer type or sc_uint; `data` must be bound.
template <class Word = std::uint32_t> class ccd_receiver : public detail::instance {
  public:
    input clock{this, "clock"}, enable{this, "enable"}, valid{this, "valid"};
    sc_core::sc_in<Word> data{"data"};

    explicit ccd_receiver(const sc_core::sc_module_name &name, const std::string &settings = "")
        : instance(name, "ccd_receiver", settings) {
        for (std::size_t i = 0; i < bit.size(); i++) {
            bit_port[i] = std::make_unique<input>(this, ("data" + std::to_string(i)).c_str());
            bit_port[i]->bind(bit[i]);
        }
        SC_METHOD(split);
        sensitive << data;
    }

  private:
    AFESIM_HAS_PROCESS(ccd_receiver);
    std::array<sc_core::sc_signal<bool>, 16> bit;
    std::array<std::unique_ptr<input>, 16> bit_port;

    void split() {
        const auto word = static_cast<std::uint32_t>(data.read());
        for (std::size_t i = 0; i < bit.size(); i++) bit[i].write((word >> i & 1U) != 0);
    }
};

} // namespace afesim

#endif
