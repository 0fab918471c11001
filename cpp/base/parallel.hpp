#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <exception>
#include <mutex>

#include "base/monitor.hpp"

namespace chemosweep {

// Hands out the numbers below `count`, each once.
class WorkQueue {
public:
    explicit WorkQueue(std::int64_t count) : count_(count) {}

    bool take(std::int64_t& item) {
        item = next_++;
        return item < count_;
    }

private:
    std::int64_t count_;
    std::atomic<std::int64_t> next_{0};
};

// Runs worker(queue) on up to `threads` threads, this one among them, and waits for them all.
// The first failure cancels the rest and is rethrown.
template <class Worker>
void run_workers(std::int64_t items, int threads, Monitor& monitor, const Worker& worker) {
    WorkQueue queue(items);
    std::mutex guard;  // of `failure`
    std::exception_ptr failure;
    monitor.crew().share(static_cast<int>(std::min<std::int64_t>(threads, items)) - 1, [&] {
        try {
            worker(queue);
        } catch (...) {
            const std::scoped_lock lock(guard);
            if (!failure) failure = std::current_exception();
            monitor.cancel();
        }
    });
    if (failure) std::rethrow_exception(failure);
}

template <class Task>
void for_each_item(std::int64_t items, int threads, Monitor& monitor, const Task& task) {
    run_workers(items, threads, monitor, [&](WorkQueue& queue) {
        for (std::int64_t item = 0; queue.take(item);) {
            monitor.check();
            task(item);
        }
    });
}

// Calls task(first, last) for consecutive ranges of at most `batch` that cover the numbers below `count`.
template <class Task>
void for_each_batch(std::int64_t count, std::int64_t batch, int threads, Monitor& monitor, const Task& task) {
    for_each_item((count + batch - 1) / batch, threads, monitor,
                  [&](std::int64_t item) { task(item * batch, std::min((item + 1) * batch, count)); });
}

}  // namespace chemosweep
