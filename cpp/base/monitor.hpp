#pragma once

#include <atomic>
#include <cstdint>
#include <exception>

#include "base/crew.hpp"

namespace chemosweep {

struct Cancelled : std::exception {};

// The link between a running computation and whoever waits for it. It also holds the computation's
// threads, so that none outlives the call that made it, which keeps fork() safe.
class Monitor {
public:
    void cancel() { cancelled_ = true; }

    // Long loops call this, so that a cancelled computation unwinds promptly.
    void check() const {
        if (cancelled_.load(std::memory_order_relaxed)) throw Cancelled();
    }

    void expect(std::int64_t work) { expected_ += work; }
    void advance(std::int64_t work = 1) { done_ += work; }

    double share_done() const {
        const std::int64_t expected = expected_;
        return expected > 0 ? static_cast<double>(done_) / static_cast<double>(expected) : 0.0;
    }

    Crew& crew() { return crew_; }

private:
    std::atomic<bool> cancelled_{false};
    std::atomic<std::int64_t> expected_{0};
    std::atomic<std::int64_t> done_{0};
    Crew crew_;
};

}  // namespace chemosweep
