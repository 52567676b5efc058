// tb.cpp
#include <afesim/systemc.hpp>
using namespace sc_core;

int sc_main(int /*argc*/, char * /*argv*/[]) {
    // At 25 MHz: the period, the share spent high, and the first rising edge
    sc_clock shp{"shp", 40, SC_NS, 0.75, 10, SC_NS};
    sc_clock shd{"shd", 40, SC_NS, 0.75, 30, SC_NS};
    sc_clock dataclk{"dataclk", 40, SC_NS, 0.5, 35, SC_NS};
    sc_signal<double> volts;
    sc_signal<unsigned> d;

    afesim::ad9944 afe{"afe", "analog=ideal start=warm registers.vga_gain=0"};
    afe.shp(shp);
    afe.shd(shd);
    afe.dataclk(dataclk);
    afe.ccdin(volts);
    afe.d(d);

    for (int pixel = 0; pixel < 100; pixel++) { // of 250 mV
        volts = 1.5;
        sc_start(20, SC_NS);
        volts = 1.25;
        sc_start(20, SC_NS);
    }
    std::puts(d == 1070 ? "PASS" : "FAIL");
    return d == 1070 ? afesim::finish() : 1;
}
