#pragma once

#include <atomic>
#include <memory>

namespace chemosweep {

// A value built on first use, from any thread. Threads that race each build one and the first is
// kept, so there is no lock for a forked child to inherit in a held state.
template <class T>
class Lazy {
public:
    Lazy() = default;
    Lazy(const Lazy&) = delete;
    Lazy& operator=(const Lazy&) = delete;
    ~Lazy() { delete value_.load(); }

    template <class... Arguments>
    const T& get(const Arguments&... arguments) const {
        const T* value = value_.load(std::memory_order_acquire);
        if (value == nullptr) {
            auto fresh = std::make_unique<const T>(arguments...);
            if (value_.compare_exchange_strong(value, fresh.get())) value = fresh.release();
        }
        return *value;
    }

private:
    mutable std::atomic<const T*> value_{nullptr};
};

}  // namespace chemosweep
