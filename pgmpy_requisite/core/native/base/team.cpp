#include "team.hpp"

#include <system_error>

#include "tuning.hpp"

namespace requisite {
namespace {

// Steps follow each other within microseconds, and waking a thread takes tens of them.
constexpr int kTurnsBeforeSleep = 2000;
// Waking an idle core can take a millisecond: as long as this many steps just worth sharing.
constexpr double kStepsForAThread = 50;

}  // namespace

int threads_for(double operations, int threads) {
    const double for_each = kStepsForAThread * tuning.operations_worth_threads;
    return operations >= threads * for_each ? threads : std::max(1, int(operations / for_each));
}

Team::~Team() {
    if (helpers_.empty()) return;
    is_over_ = true;
    announce();
    for (std::thread& helper : helpers_) helper.join();
}

void Team::share(Job& job) {
    // However this call ends, no helper may still be looking at the job.
    struct Recall {
        Team& team;
        Job& job;
        ~Recall() {
            job.next = job.count;
            team.job_ = nullptr;
            while (team.at_work_ > 0) std::this_thread::yield();
        }
    } recall{*this, job};
    job_ = &job;
    announce();
    if (helpers_.empty()) hire();
    work_on(job, 0);
}

void Team::work_on(Job& job, int member) {
    for (Index index; (index = job.next++) < job.count;) {
        job.call(job.task, index, member);
        if (member == 0 && host_) host_->poll();
    }
}

void Team::hire() {
    others_.resize(std::size_t(threads_ - 1));
    try {
        for (int member = 1; member < threads_; ++member) {
            helpers_.emplace_back(&Team::help, this, member);
        }
    } catch (const std::system_error&) {  // the system allows no more, so fewer do the work
        threads_ = int(helpers_.size()) + 1;
    }
}

void Team::help(int member) {
    for (Index heard = 0; !is_over_;) {
        const auto is_called = [&] { return announcements_ != heard; };
        for (int turn = 0; turn < kTurnsBeforeSleep && !is_called(); ++turn) {
            std::this_thread::yield();
        }
        if (!is_called()) {
            std::unique_lock<std::mutex> lock(mutex_);
            woken_.wait(lock, is_called);
        }
        heard = announcements_;
        ++at_work_;
        if (Job* job = job_) work_on(*job, member);
        --at_work_;
    }
}

void Team::announce() {
    {
        const std::lock_guard<std::mutex> lock(mutex_);
        ++announcements_;
    }
    woken_.notify_all();
}

}  // namespace requisite
