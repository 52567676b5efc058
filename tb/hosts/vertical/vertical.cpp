// A linear sensor on the AD9824, and a two-phase one on the AD9945: three lines of four white pixels each.
#include <afesim/systemc.hpp>

#include <cstdio>

using namespace sc_core;

int sc_main(int /*argc*/, char * /*argv*/[]) {
    sc_signal<bool> rg, h1, v1{"v1", true}, v2, sg, sh, shp{"shp", true}, shd{"shd", true}, dataclk{"dataclk", true};
    sc_signal<double> linear_out, area_out;
    sc_signal<std::uint32_t> d14, d12;
    afesim::ccd_vertical linear{"linear", "scenario=vertical.yaml sensor.clocking=linear live.chip=u824"};
    afesim::ccd_vertical area{"area", "scenario=vertical.yaml sensor.clocking=two_phase live.chip=u945"};
    afesim::ad9824 u824{"u824", "scenario=vertical.yaml registers.vga_gain=77"};
    afesim::ad9945 u945{"u945", "scenario=vertical.yaml"};
    linear.rg(rg), linear.h1(h1), linear.sh(sh), linear.vout(linear_out);
    area.rg(rg), area.h1(h1), area.v1(v1), area.v2(v2), area.sg(sg), area.vout(area_out);
    u824.ccdin(linear_out), u824.shp(shp), u824.shd(shd), u824.dataclk(dataclk), u824.d(d14);
    u945.ccdin(area_out), u945.shp(shp), u945.shd(shd), u945.dataclk(dataclk), u945.d(d12);

    int white14 = 0, white12 = 0;
    for (int line = 0; line < 4; line++) {
        for (int step = 0; step < 5; step++) {
            const bool swapped = step >= 1 && step <= 3;
            v1 = !swapped, v2 = swapped, sg = line == 0 && step == 2, sh = line > 0 && swapped;
            sc_start(200, SC_NS);
        }
        for (int tick = 0; line > 0 && tick < 20 * 8; tick++) {
            const int at = tick % 8;
            rg = at == 0, h1 = at < 4, shp = at >= 2, shd = at < 4 || at >= 6, dataclk = at < 3 || at == 7;
            sc_start(5, SC_NS);
            white14 += at == 5 && d14.read() == 4607 ? 1 : 0;
            white12 += at == 5 && d12.read() == 1070 ? 1 : 0;
        }
    }
    std::printf("white pixels: %d and %d\n", white14, white12);
    return afesim::finish();
}
