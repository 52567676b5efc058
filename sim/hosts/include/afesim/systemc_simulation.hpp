// What the modules of one SystemC simulation share: the library's simulation, the time base and the messages.
#ifndef AFESIM_SYSTEMC_SIMULATION_HPP
#define AFESIM_SYSTEMC_SIMULATION_HPP

#include "live.h"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <deque>
#include <iostream>
#include <memory>
#include <new>
#include <string>
#include <systemc>
#include <utility>

namespace afesim {

// The message type of violations, for sc_report_handler. By default an error is shown and does not throw.
inline constexpr const char *violation_type = "/afesim/violation";

namespace detail {

class simulation {
    std::deque<std::pair<afe_live_message, std::string>> messages;

  public:
    afe_live *live = afe_live_create(keep_message, this); // null once closed
    bool started = false;

    // It outlives its modules, for afesim::finish().
    static inline std::shared_ptr<simulation> latest;

    // No module can be added after elaboration, so one that comes then belongs to a new kernel.
    static std::shared_ptr<simulation> join() {
        if (!latest || latest->started || !latest->live || latest.use_count() == 1)
            latest = std::make_shared<simulation>();
        return latest;
    }

    simulation() {
        if (!live) throw std::bad_alloc();
        afe_live_guard(live);
        afe_live_arguments(live, sc_core::sc_argc(), sc_core::sc_argv());
    }

    simulation(const simulation &) = delete;
    simulation &operator=(const simulation &) = delete;

    ~simulation() {
        if (live) afe_live_release(live, 0);
        print_messages();
    }

    // At the end of elaboration, when the time resolution is fixed.
    void start() {
        if (std::exchange(started, true) || !live) return;
        const sc_core::sc_time resolution = sc_core::sc_get_time_resolution();
        tick = std::llround(resolution.to_seconds() * 1e15);
        last_tick = static_cast<ticks>(AFE_TIME_MAX / tick);
        const std::string advice = "the time resolution is " + resolution.to_string() +
                                   ", which cannot hold delays such as tOD, 9.5 ns. "
                                   "Call sc_set_time_resolution() with 100 ps or less.";
        if (tick > 100 * AFE_PS) afe_live_fail(live, advice.c_str());
    }

    afe_time now() const {
        const ticks time = sc_core::sc_time_stamp().value();
        return time > last_tick ? AFE_NEVER : static_cast<afe_time>(time) * tick;
    }

    // Rounded up. Most delays are the same as the one before.
    const sc_core::sc_time &delay(afe_time length) {
        if (std::exchange(last_length, length) != length)
            last_delay = sc_core::sc_time::from_value(static_cast<ticks>((length + tick - 1) / tick));
        return last_delay;
    }

    void stop() {
        report_messages();
        if (!std::exchange(stopped, true)) sc_core::sc_stop();
    }

    int close() {
        if (live) status = afe_live_close(std::exchange(live, nullptr), now());
        report_messages();
        return status;
    }

    // Messages wait until the library has returned, because a report may throw.
    void report_messages() {
        while (!messages.empty()) report_first_message();
    }

    // For destructors, which must not throw.
    void print_messages() {
        for (const auto &message : messages) std::cout << message.second << std::endl;
        messages.clear();
    }

  private:
    using ticks = sc_core::sc_time::value_type;
    afe_time tick = 0, last_length = 0;
    sc_core::sc_time last_delay;
    ticks last_tick = 0;
    bool stopped = false;
    int status = 0;

    static void keep_message(void *self, afe_live_message kind, const char *text) noexcept {
        static_cast<simulation *>(self)->messages.emplace_back(kind, text);
    }

    [[gnu::noinline]] void report_first_message() {
        const auto [kind, text] = std::move(messages.front());
        messages.pop_front();
        if (kind == AFE_LIVE_ERROR)
            report_error(text.c_str());
        else if (kind == AFE_LIVE_WARNING)
            SC_REPORT_WARNING(violation_type, text.c_str());
        else
            std::cout << text << std::endl;
    }

    // Our default actions are set only for the moment of the report. Left in place, they would outrank those that the
    // user sets on the type later.
    static void report_error(const char *text) {
        using namespace sc_core;
        const sc_actions for_type = sc_report_handler::set_actions(violation_type, SC_UNSPECIFIED);
        sc_report_handler::set_actions(violation_type, for_type);
        const sc_actions for_errors = sc_report_handler::set_actions(violation_type, SC_ERROR, SC_UNSPECIFIED);
        const bool users_own = for_type != SC_UNSPECIFIED || for_errors != SC_UNSPECIFIED;
        sc_report_handler::set_actions(violation_type, SC_ERROR, users_own ? for_errors : SC_LOG | SC_DISPLAY);
        SC_REPORT_ERROR(violation_type, text);
        sc_report_handler::set_actions(violation_type, SC_ERROR, for_errors);
    }
};

} // namespace detail
} // namespace afesim

#endif
