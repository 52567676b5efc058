// A chip inside a module, bound to that module's ports, and told to stop the simulation at the first error.
#include <afesim/systemc.hpp>

using namespace sc_core;

namespace {

struct carrier : sc_module {
    sc_in<bool> shp{"shp"}, shd{"shd"}, dataclk{"dataclk"};
    sc_in<double> volts{"volts"};
    sc_out<sc_dt::sc_bv<16>> d{"d"};
    afesim::ad9944 afe{"afe", "analog=ideal checks.from=2 us"};

    explicit carrier(const sc_module_name &name) : sc_module(name) {
        afe.shp.bind(shp), afe.shd.bind(shd), afe.dataclk.bind(dataclk), afe.ccdin.bind(volts), afe.d.bind(d);
    }
};

} // namespace

int sc_main(int /*argc*/, char * /*argv*/[]) {
    sc_report_handler::set_actions("/afesim/violation", SC_ERROR, SC_DISPLAY | SC_STOP);
    sc_clock shp{"shp", 40, SC_NS, 0.75, 10, SC_NS};
    sc_clock shd{"shd", 40, SC_NS, 0.75, 25, SC_NS}; // 1 ns too soon after SHP
    sc_clock dataclk{"dataclk", 40, SC_NS, 0.5, 35, SC_NS};
    sc_signal<double> volts{"volts", 1.5};
    sc_signal<sc_dt::sc_bv<16>> d;
    carrier top{"top"};
    top.shp(shp), top.shd(shd), top.dataclk(dataclk), top.volts(volts), top.d(d);

    sc_start(1, SC_MS);
    std::cout << "stopped at " << sc_time_stamp() << " with code " << d.read().to_uint() << " and "
              << top.afe.errors.read() << " error\n";
    return afesim::finish();
}
