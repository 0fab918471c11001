#pragma once

#include <atomic>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace chemosweep {

// The helper threads of one computation, kept from one parallel stage to the next. On a virtual
// machine a new thread can take milliseconds to reach an idle CPU, which is longer than many stages.
class Crew {
public:
    Crew() = default;
    Crew(const Crew&) = delete;
    Crew& operator=(const Crew&) = delete;
    ~Crew();

    // Runs the job on this thread, and on up to `helpers` others if they are free before it is done
    // here. Returns when all have finished. The job must not throw.
    void share(int helpers, const std::function<void()>& job);

private:
    void serve();
    template <class Condition>
    std::unique_lock<std::mutex> lock_when(const Condition& holds);

    std::mutex guard_;  // of every change to the members below; the atomic ones are also polled
    std::condition_variable changed_;
    std::vector<std::thread> threads_;
    const std::function<void()>* job_ = nullptr;
    std::atomic<int> vacancies_{0};
    std::atomic<int> working_{0};
    std::atomic<bool> dismissed_{false};
};

}  // namespace chemosweep
