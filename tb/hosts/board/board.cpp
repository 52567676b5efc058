// board.v, for SystemC.  Usage: board bool|logic RESOLUTION_IN_FS
#include <afesim/systemc.hpp>

#include <fstream>

using namespace sc_core;
using namespace sc_dt;

namespace {

template <class Bit> class board : public sc_module {
    static constexpr bool four_state = std::is_same_v<Bit, sc_logic>;
    template <int Bits> using bus = sc_signal<std::conditional_t<four_state, sc_lv<Bits>, sc_uint<Bits>>>;
    using wire = sc_signal<Bit>;

    wire shp, shd, dataclk, clpob, clpdm, pblk, hd, vd, rg, h1, cli, sck, sdata, sl, sl_845, sl_a, sl_b;
    std::conditional_t<four_state, sc_signal_resolved, wire> sdata_845;
    wire readback, rg_a, h1a, h2a, h3a, h4a, rg_b, h1b, h2b, h3b, h4b;
    sc_signal<double> aux1, aux2, v_943, v_944, v_945, v_845, v_a, v_b;
    bus<10> d_943;
    bus<12> d_944, d_945, d_845;
    bus<14> d_a, d_b;

    afesim::ad9943 u943{"u943", "scenario=ad9943.yaml"};
    afesim::ad9944 u944{"u944", "scenario=ad9944.yaml"};
    afesim::ms9945 u945{"u945", "scenario=ms9945.yaml"};
    afesim::ad9845b u845{"u845", "scenario=ad9845b.yaml"};
    afesim::ad9942 u942{"u942", "scenario=ad9942.yaml"};
    afesim::ccd_sensor ccd_943{"ccd_943", "live.chip=u943"}, ccd_944{"ccd_944", "live.chip=u944"};
    afesim::ccd_sensor ccd_945{"ccd_945", "live.chip=u945"}, ccd_845{"ccd_845", "live.chip=u845"};
    afesim::ccd_sensor ccd_a{"ccd_a", "live.chip=u942"}, ccd_b{"ccd_b", "live.chip=u942"};

    std::ofstream log{"pins.log"};
    std::vector<const sc_signal_in_if<Bit> *> logged{&sdata_845, &rg_a, &h1a, &h2a, &h3a, &h4a,
                                                     &rg_b,      &h1b,  &h2b, &h3b, &h4b};

    void connect(afesim::ccd_sensor &ccd, wire &reset_gate, wire &clock, sc_signal<double> &volts) {
        ccd.rg(reset_gate), ccd.h1(clock), ccd.hd(hd), ccd.vd(vd), ccd.vout(volts);
    }

    template <class Chip, class Load, class Data, class Bus>
    void connect(Chip &chip, afesim::ccd_sensor &ccd, sc_signal<double> &volts, Load &load, Data &data, Bus &d) {
        connect(ccd, rg, h1, volts);
        chip.ccdin(volts), chip.shp(shp), chip.shd(shd), chip.dataclk(dataclk), chip.clpob(clpob), chip.pblk(pblk);
        chip.sl(load), chip.sck(sck), chip.sdata(data), chip.d(d);
    }

    void play() {
        std::ifstream stimulus("stimulus.txt");
        std::string levels;
        for (double millivolts = 0, hold = 0; stimulus >> levels >> millivolts >> hold; wait(hold, SC_PS)) {
            std::size_t at = 0;
            for (wire *pin : {&shp, &shd, &dataclk, &clpob, &clpdm, &pblk, &hd, &vd, &rg, &h1, &cli, &sck, &sdata, &sl,
                              &sl_845, &sl_a, &sl_b})
                pin->write(Bit(levels[at++] == '1'));
            Bit data(levels[12] == '1');
            if constexpr (four_state) {
                if (levels[at] == '1') data = SC_LOGIC_Z;
                if (levels[at + 1] == '1') clpob = SC_LOGIC_X;
            }
            sdata_845 = data;
            aux1 = millivolts / 1000;
            aux2 = millivolts / 2000;
        }
        sc_stop();
    }

    template <int Bits> void write_bits(const bus<Bits> &d) { log << sc_lv<Bits>(d.read()).to_string(); }

    void write_log() {
        log << std::llround(sc_time_stamp().to_seconds() * 1e12) << ' ';
        write_bits<10>(d_943), write_bits<12>(d_944), write_bits<12>(d_945), write_bits<12>(d_845);
        write_bits<14>(d_a), write_bits<14>(d_b);
        for (const auto *pin : logged) log << pin->read();
        log << '\n';
    }

  public:
    SC_HAS_PROCESS(board);
    explicit board(const sc_module_name &name) : sc_module(name) {
        connect(u943, ccd_943, v_943, sl, sdata, d_943);
        connect(u944, ccd_944, v_944, sl, sdata, d_944);
        connect(u945, ccd_945, v_945, sl, sdata, d_945);
        connect(u845, ccd_845, v_845, sl_845, sdata_845, d_845);
        u845.aux1in(aux1), u845.aux2in(aux2), u845.clpdm(clpdm), u845.hd(hd), u845.vd(vd);
        if (!four_state) {
            u845.sdata.out.bind(readback);
            logged.front() = &readback;
        }

        connect(ccd_a, rg_a, h1a, v_a);
        connect(ccd_b, rg_b, h1b, v_b);
        u942.cli_a(cli), u942.hd_a(hd), u942.vd_a(vd), u942.sl_a(sl_a), u942.sck_a(sck), u942.sdata_a(sdata);
        u942.cli_b(cli), u942.hd_b(hd), u942.vd_b(vd), u942.sl_b(sl_b), u942.sck_b(sck), u942.sdata_b(sdata);
        u942.ccdin_a(v_a), u942.d_a(d_a), u942.rg_a(rg_a), u942.h1a(h1a), u942.h2a(h2a), u942.h3a(h3a), u942.h4a(h4a);
        u942.ccdin_b(v_b), u942.d_b(d_b), u942.rg_b(rg_b), u942.h1b(h1b), u942.h2b(h2b), u942.h3b(h3b), u942.h4b(h4b);

        SC_THREAD(play);
        SC_METHOD(write_log);
        sensitive << d_943 << d_944 << d_945 << d_845 << d_a << d_b;
        for (const auto *pin : logged) sensitive << *pin;
    }

    void add_to(sc_trace_file *file) {
#define TRACE(signal) sc_trace(file, signal, "board." #signal)
        TRACE(shp), TRACE(shd), TRACE(dataclk), TRACE(clpob), TRACE(clpdm), TRACE(pblk), TRACE(hd), TRACE(vd);
        TRACE(cli), TRACE(sck), TRACE(sdata), TRACE(sdata_845), TRACE(sl), TRACE(sl_845), TRACE(sl_a), TRACE(sl_b);
        TRACE(aux1), TRACE(aux2), TRACE(v_943), TRACE(v_944), TRACE(v_945), TRACE(v_845), TRACE(v_a), TRACE(v_b);
        sc_trace(file, u944.violations, "board.count_944");
    }
};

template <class Bit> void simulate() {
    board<Bit> top("board");
    sc_trace_file *file = sc_create_vcd_trace_file("board");
    top.add_to(file);
    sc_start();
    sc_close_vcd_trace_file(file);
}

} // namespace

// It leaves the exit status to the modules, as a bench that does not call afesim::finish() does.
int sc_main(int argc, char *argv[]) {
    if (argc < 3) return 2;
    sc_set_time_resolution(std::stod(argv[2]), SC_FS);
    if (std::string(argv[1]) == "logic")
        simulate<sc_logic>();
    else
        simulate<bool>();
    return 0;
}
