// A cheaper way than a process to hear of every edge, for a bench in which most delta cycles move the chip's pins.
//
// The Accellera 2.3.4 kernel calls its trace files after each update phase, so this is one that traces nothing and
// has the module look at its inputs. Where that mostly finds no change, it hands over to a process. With any other
// kernel, or with AFESIM_NO_KERNEL_HOOK defined, the module has a process from the start.
#ifndef AFESIM_SYSTEMC_HOOK_HPP
#define AFESIM_SYSTEMC_HOOK_HPP

#include <string>
#include <systemc>
#include <utility>
#include <vector>

#if SC_VERSION_MAJOR == 2 && SC_VERSION_MINOR == 3 && SC_VERSION_PATCH == 4 && !defined(AFESIM_NO_KERNEL_HOOK)
#define AFESIM_KERNEL_HOOK

#include <sysc/kernel/sc_spawn.h>

namespace afesim::detail {

template <class Module> class kernel_hook final : sc_core::sc_trace_file {
  public:
    explicit kernel_hook(Module &owner) : module(owner) {
        module.simcontext()->add_trace_file(this);
        sc_core::sc_spawn_options options;
        options.spawn_method();
        options.dont_initialize();
        options.set_sensitivity(&wasteful);
        sc_core::sc_spawn([this] { hand_over(); }, "hand_over", &options);
    }
    ~kernel_hook() override { unhook(); }
    kernel_hook(const kernel_hook &) = delete;
    kernel_hook &operator=(const kernel_hook &) = delete;

    void watch(const sc_core::sc_interface *signal) { signals.push_back(signal); }

  private:
    static constexpr long long patience = 1000;

    Module &module;
    std::vector<const sc_core::sc_interface *> signals;
    bool hooked = true;
    long long waste = 0; // looks that found nothing, less those that found a change
    sc_core::sc_event wasteful;

    void cycle(bool delta_cycle) override {
        if (!delta_cycle) return;
        waste += module.take_inputs() ? -1 : 1;
        if (waste == patience) wasteful.notify(sc_core::SC_ZERO_TIME);
    }

    void unhook() {
        if (std::exchange(hooked, false)) module.simcontext()->remove_trace_file(this);
    }

    void hand_over() {
        unhook();
        sc_core::sc_spawn_options options;
        options.spawn_method();
        options.dont_initialize();
        for (const sc_core::sc_interface *signal : signals) options.set_sensitivity(&signal->default_event());
        if (!signals.empty()) sc_core::sc_spawn([this] { module.take_inputs(); }, "on_input", &options);
    }

    // clang-format off
#define AFESIM_IGNORE(type) void trace(const type &, const std::string &) override {}
#define AFESIM_IGNORE_SIZED(type) void trace(const type &, const std::string &, int) override {}
    AFESIM_IGNORE(sc_core::sc_event) AFESIM_IGNORE(sc_core::sc_time) AFESIM_IGNORE(bool) AFESIM_IGNORE(float)
    AFESIM_IGNORE(double) AFESIM_IGNORE(sc_dt::sc_bit) AFESIM_IGNORE(sc_dt::sc_logic) AFESIM_IGNORE(sc_dt::sc_int_base)
    AFESIM_IGNORE(sc_dt::sc_uint_base) AFESIM_IGNORE(sc_dt::sc_signed) AFESIM_IGNORE(sc_dt::sc_unsigned)
    AFESIM_IGNORE(sc_dt::sc_fxval) AFESIM_IGNORE(sc_dt::sc_fxval_fast) AFESIM_IGNORE(sc_dt::sc_fxnum)
    AFESIM_IGNORE(sc_dt::sc_fxnum_fast) AFESIM_IGNORE(sc_dt::sc_bv_base) AFESIM_IGNORE(sc_dt::sc_lv_base)
    AFESIM_IGNORE_SIZED(unsigned char) AFESIM_IGNORE_SIZED(unsigned short) AFESIM_IGNORE_SIZED(unsigned)
    AFESIM_IGNORE_SIZED(unsigned long) AFESIM_IGNORE_SIZED(char) AFESIM_IGNORE_SIZED(short) AFESIM_IGNORE_SIZED(int)
    AFESIM_IGNORE_SIZED(long) AFESIM_IGNORE_SIZED(sc_dt::int64) AFESIM_IGNORE_SIZED(sc_dt::uint64)
#undef AFESIM_IGNORE
#undef AFESIM_IGNORE_SIZED
        // clang-format on
        void trace(const unsigned & /*object*/, const std::string & /*name*/, const char ** /*literals*/) override {
    }
    void write_comment(const std::string & /*comment*/) override {}
    void set_time_unit(double /*value*/, sc_core::sc_time_unit /*unit*/) override {}
};

} // namespace afesim::detail

#endif
#endif
