#include "python_host.hpp"

#include <thread>

#include "base/memory.hpp"

namespace requisite {
namespace {

bool is_python_exiting() {
#if PY_VERSION_HEX < 0x030D0000
    return _Py_IsFinalizing();
#else
    return Py_IsFinalizing();
#endif
}

// While Python exits, it ends a daemon thread that asks for the GIL. That would abort the process,
// or free a stack that helpers still read. So such a thread waits for the end, as from Python 3.14.
[[noreturn]] void park() {
    for (;;) std::this_thread::sleep_for(std::chrono::hours(1));
}

}  // namespace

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
    is_the_exiting_thread_ = is_python_exiting();
    waiting_ = PyEval_SaveThread();
}

void PythonHost::take_gil() {
    if (!waiting_) return;
    if (is_python_exiting() && !is_the_exiting_thread_) park();
    struct Parking {  // for an exit that begins while this thread waits, where stacks are unwound
        bool is_needed = true;
        ~Parking() {
            if (is_needed) park();
        }
    } parking;
    PyEval_RestoreThread(waiting_);
    parking.is_needed = false;
    waiting_ = nullptr;
}

}  // namespace requisite
