// Usage: systemc_receiver EDGE
// A sensor, a chip, and a register that takes its first pixel at that rising edge of DATACLK.
#include <afesim/systemc.hpp>

using namespace sc_core;

int sc_main(int argc, char *argv[]) {
    if (argc != 2) return 2;
    const int first_edge = std::stoi(argv[1]);
    sc_clock rg{"rg", 40, SC_NS, 0.125, 40, SC_NS}, h1{"h1", 40, SC_NS, 0.5, 40, SC_NS};
    sc_clock shp{"shp", 40, SC_NS, 0.75, 52, SC_NS}, shd{"shd", 40, SC_NS, 0.75, 72, SC_NS};
    sc_clock dataclk{"dataclk", 40, SC_NS, 0.5, 78, SC_NS};
    sc_signal<double> volts;
    sc_signal<sc_dt::sc_uint<12>> d, pixel;
    sc_signal<bool> valid;

    afesim::ccd_sensor ccd{"ccd"};
    afesim::ad9944 afe{"afe"};
    afesim::ccd_receiver<sc_dt::sc_uint<12>> capture{"capture"};
    ccd.rg(rg), ccd.h1(h1), ccd.vout(volts);
    afe.shp(shp), afe.shd(shd), afe.dataclk(dataclk), afe.ccdin(volts), afe.d(d);
    capture.clock(dataclk), capture.valid(valid), capture.data(pixel);

    sc_start(79, SC_NS);
    for (int edge = 0; edge < 100; edge++) {
        pixel = d.read();
        valid = edge >= first_edge;
        sc_start(40, SC_NS);
    }
    return afesim::finish();
}
