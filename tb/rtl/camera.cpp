// The example generator of tb/rtl, Verilated, between the SystemC CCD and AD9944.
#include "Vcamera_logic.h"

#include <afesim/systemc.hpp>

using namespace sc_core;

int sc_main(int /*argc*/, char * /*argv*/[]) {
    sc_clock clk{"clk", 5, SC_NS};
    sc_signal<bool> reset{"reset", true}, finished, passed, pixel_valid;
    sc_signal<bool> rg, h1, hd, vd, shp, shd, dataclk, clpob, pblk, sl, sck, sdata;
    sc_signal<std::uint32_t> d, pixel;
    sc_signal<double> ccdin;

    Vcamera_logic logic{"logic"};
    afesim::ccd_sensor ccd{"ccd"};
    afesim::ad9944 afe{"afe", "scenario=camera.yaml"};
    afesim::ccd_receiver<> capture{"capture"};

    logic.clk(clk), logic.reset(reset), logic.finished(finished), logic.passed(passed);
    logic.rg(rg), logic.h1(h1), logic.hd(hd), logic.vd(vd);
    ccd.rg(rg), ccd.h1(h1), ccd.hd(hd), ccd.vd(vd), ccd.vout(ccdin);
    logic.shp(shp), logic.shd(shd), logic.dataclk(dataclk), logic.clpob(clpob), logic.pblk(pblk), logic.d(d);
    afe.shp(shp), afe.shd(shd), afe.dataclk(dataclk), afe.clpob(clpob), afe.pblk(pblk), afe.d(d), afe.ccdin(ccdin);
    logic.sl(sl), logic.sck(sck), logic.sdata(sdata);
    afe.sl(sl), afe.sck(sck), afe.sdata(sdata);
    logic.pixel_valid(pixel_valid), logic.pixel(pixel);
    capture.clock(dataclk), capture.valid(pixel_valid), capture.data(pixel);

    sc_start(20, SC_NS);
    reset = false;
    while (!finished && sc_get_status() == SC_PAUSED) sc_start(1, SC_US);
    const int status = afesim::finish();
    return status != 0 || passed ? status : 1;
}
