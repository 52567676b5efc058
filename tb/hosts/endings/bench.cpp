// See bench.v. SystemC has more ways to end, and each has a plusarg here.
#include <afesim/systemc.hpp>

#include <set>

using namespace sc_core;

namespace {

bool given(const std::string &plusarg) {
    return std::set<std::string>(sc_argv(), sc_argv() + sc_argc()).count(plusarg) != 0;
}

// An attenuator that does its arithmetic when it is read.
class halving : public sc_signal<double> {
    mutable double half = 0;

  public:
    const double &read() const override { return half = sc_signal<double>::read() / 2; }
};

struct bench : sc_module {
    sc_signal<bool> shp{"shp", true}, shd{"shd", true}, dataclk{"dataclk"}, clpob{"clpob", true};
    halving volts;
    sc_signal<unsigned> d;
    afesim::ad9944 left{"left", "analog=ideal start=warm"}, right{"right", "analog=ideal start=warm"};
    int gap;

    AFESIM_HAS_PROCESS(bench);
    bench(const sc_module_name &name, bool early) : sc_module(name), gap(early ? 0 : 5) {
        for (afesim::ad9944 *afe : {&left, &right})
            afe->ccdin(volts), afe->shp(shp), afe->shd(shd), afe->dataclk(dataclk), afe->clpob(clpob);
        left.d(d);
        SC_THREAD(run);
    }

    void run() {
        for (int pixel = 0; pixel < 100 || given("+endless"); pixel++) {
            if (pixel == 20) std::cout << "code " << d.read() << '\n';
            clpob = pixel % 100 < 20 || pixel % 100 >= 45;
            shp = false, volts.write(3.0), wait(10, SC_NS);
            shp = true, wait(4, SC_NS);
            dataclk = false, wait(1 + gap, SC_NS);
            shd = false, volts.write(2.98), wait(10, SC_NS);
            shd = true, wait(10 - gap, SC_NS);
            dataclk = true, wait(5, SC_NS);
        }
        if (given("+fatal")) SC_REPORT_FATAL("bench", "the bench gives up");
        sc_assert(!given("+assert"));
        if (given("+error")) SC_REPORT_ERROR("bench", "the bench gives up");
        if (given("+exit")) std::exit(0);
        if (given("+stop")) sc_stop();
    }
};

} // namespace

int sc_main(int /*argc*/, char * /*argv*/[]) {
    if (given("+again")) {
        {
            const bench first("bench", true);
            sc_start();
        }
        sc_default_global_context = sc_curr_simcontext = new sc_simcontext; // Accellera's way to a fresh kernel
    }
    auto top = std::make_unique<bench>("bench", given("+early"));
    if (given("+stop_on_type")) sc_report_handler::set_actions(afesim::violation_type, SC_DISPLAY | SC_STOP);
    if (given("+quiet_on_type")) sc_report_handler::set_actions(afesim::violation_type, SC_DO_NOTHING);
    if (given("+throw_on_type")) sc_report_handler::set_actions(afesim::violation_type, SC_THROW);
    if (given("+unbuilt")) SC_REPORT_ERROR("bench", "the design cannot be elaborated");
    if (given("+no_run")) return given("+finish") ? afesim::finish() : 0;
    sc_start();
    std::cout << "ended at " << sc_time_stamp() << '\n';
    if (given("+leak")) static const bench *const kept [[maybe_unused]] = top.release();
    return given("+finish") ? afesim::finish() : 0;
}
