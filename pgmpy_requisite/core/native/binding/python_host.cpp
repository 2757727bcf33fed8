#include "python_host.hpp"

#include <thread>

#include "base/memory.hpp"

namespace requisite {

// Python's raw allocator needs no GIL, and tracemalloc counts what it gives.
void* allocate(std::size_t bytes) {
    void* memory = PyMem_RawMalloc(bytes);
    if (!memory) throw std::bad_alloc();
    return memory;
}

void release(void* memory) noexcept { PyMem_RawFree(memory); }

void PythonHost::begin_long_work() {
    if (waiting_) return;
    before_letting_go();
    let_go();
}

void PythonHost::poll() {
    if (!waiting_ || Clock::now() < next_look_) return;
    take_gil();
    check(PyErr_CheckSignals());
    let_go();
}

void PythonHost::require_room(double bytes) {
    if (!waiting_) before_letting_go();
    take_gil();
    check_room_(owned(PyLong_FromDouble(bytes)));
}

void PythonHost::let_go() {
    next_look_ = Clock::now() + std::chrono::milliseconds(50);
    waiting_ = PyEval_SaveThread();
}

void PythonHost::take_gil() {
    if (!waiting_) return;
    // While Python exits, it ends a daemon thread that asks for the GIL by unwinding its stack,
    // which would abort the process from here. So that thread waits for the end, as from
    // Python 3.14.
    struct Parking {
        bool is_needed = true;
        ~Parking() {
            while (is_needed) std::this_thread::sleep_for(std::chrono::hours(1));
        }
    } parking;
    PyEval_RestoreThread(waiting_);
    parking.is_needed = false;
    waiting_ = nullptr;
}

}  // namespace requisite
