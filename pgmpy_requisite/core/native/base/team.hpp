// The threads of one run. They start with its first large step and end with it, so nothing is
// left for a fork or the end of the process to trip over.
#pragma once

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <thread>
#include <vector>

#include "host.hpp"
#include "memory.hpp"

namespace requisite {

class Team {
  public:
    // Without a host the work cannot be interrupted.
    Team(int threads, Host* host) : threads_(threads), host_(host) {}
    ~Team();

    int size() const { return threads_; }
    const Scratch& scratch_of(int member) const {
        return member ? others_[std::size_t(member - 1)] : own_;
    }

    // Calls task(index, member) for each index below `count`; the caller is member 0. A task must
    // not throw, and what it writes must not depend on who runs it.
    template <class Task>
    void for_each(Index count, bool is_worth_threads, const Task& task) {
        Job job{count, &task, [](const void* it, Index index, int member) {
                    (*static_cast<const Task*>(it))(index, member);
                }};
        if (is_worth_threads && threads_ > 1 && count > 1) return share(job);
        work_on(job, 0);
    }

  private:
    struct Job {
        Index count;
        const void* task;
        void (*call)(const void* task, Index index, int member);
        std::atomic<Index> next{0};
    };

    void share(Job& job);
    void work_on(Job& job, int member);
    void hire();
    void help(int member);
    void announce();

    int threads_;
    Host* host_;
    Scratch own_;
    std::vector<Scratch> others_;
    std::vector<std::thread> helpers_;
    std::atomic<Job*> job_{nullptr};
    std::atomic<Index> announcements_{0};
    std::atomic<int> at_work_{0};
    std::atomic<bool> is_over_{false};
    std::mutex mutex_;
    std::condition_variable woken_;
};

// Returns how many of these threads a run with this many operations can keep busy.
int threads_for(double operations, int threads);

}  // namespace requisite
