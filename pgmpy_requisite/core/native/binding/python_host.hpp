// Long work lets go of the GIL, and takes it back now and then to look for Ctrl-C.
#pragma once

#include "python.hpp"
// Python's header comes first.
#include <chrono>

#include "base/host.hpp"

namespace requisite {

// Python may be used again once this has been destroyed.
class PythonHost : public Host {
  public:
    // `check_room` is called with a number of bytes, and raises an error if they are too many.
    explicit PythonHost(nb::handle check_room = {}) : check_room_(check_room) {}
    PythonHost(const PythonHost&) = delete;
    ~PythonHost() { take_gil(); }

    void begin_long_work() override;
    void poll() override;
    void require_room(double bytes) override;
    void take_gil();

  protected:
    // Other threads are about to run Python code.
    virtual void before_letting_go() {}

  private:
    using Clock = std::chrono::steady_clock;

    void let_go();

    nb::handle check_room_;
    PyThreadState* waiting_ = nullptr;
    bool is_the_exiting_thread_ = false;
    Clock::time_point next_look_;
};

}  // namespace requisite
