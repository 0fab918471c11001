#pragma once

#include <algorithm>
#include <cassert>
#include <compare>
#include <initializer_list>
#include <memory>
#include <utility>

namespace chemosweep {

// An array whose size is set when it is made. Up to `Inline` entries it allocates nothing, so the inner
// loops of a small model pay nothing for the large ones.
template <class T, int Inline>
class SmallArray {
public:
    SmallArray() {}  // NOLINT(modernize-use-equals-default): the union would delete that
    explicit SmallArray(int size, T value = T()) { std::fill_n(reserve(size), size, value); }
    template <std::forward_iterator Iterator>
    SmallArray(Iterator first, Iterator last) {
        std::copy(first, last, reserve(static_cast<int>(std::distance(first, last))));
    }
    SmallArray(const SmallArray& other) { copy(other); }
    SmallArray(SmallArray&& other) noexcept { take(other); }
    SmallArray& operator=(const SmallArray& other) {
        if (this != &other) copy(other);
        return *this;
    }
    SmallArray& operator=(SmallArray&& other) noexcept {
        if (this != &other) take(other);
        return *this;
    }
    ~SmallArray() { release(); }

    int size() const { return size_; }
    bool empty() const { return size_ == 0; }
    T* data() { return data_; }
    const T* data() const { return data_; }
    T* begin() { return data_; }
    T* end() { return data_ + size_; }
    const T* begin() const { return data_; }
    const T* end() const { return data_ + size_; }
    T& operator[](int index) {
        assert(index >= 0 && index < size_);
        return data_[index];
    }
    const T& operator[](int index) const {
        assert(index >= 0 && index < size_);
        return data_[index];
    }

    friend bool operator==(const SmallArray& a, const SmallArray& b) { return std::ranges::equal(a, b); }
    friend std::partial_ordering operator<=>(const SmallArray& a, const SmallArray& b) {
        return std::lexicographical_compare_three_way(a.begin(), a.end(), b.begin(), b.end());
    }

private:
    T* reserve(int size) {
        if (size != size_ && std::max(size, size_) > Inline) reallocate(size);
        size_ = size;
        return data_;
    }

    [[gnu::noinline]] void reallocate(int size) {
        T* const fresh = size > Inline ? new T[size] : local_;
        release();
        data_ = fresh;
    }

    void release() {
        if (size_ > Inline) delete[] data_;
    }

    void copy(const SmallArray& other) { std::copy_n(other.data_, other.size_, reserve(other.size_)); }

    void take(SmallArray& other) {
        if (other.size_ <= Inline) return copy(other);
        release();
        data_ = std::exchange(other.data_, other.local_);
        size_ = std::exchange(other.size_, 0);
    }

    int size_ = 0;
    T* data_ = local_;
    union {
        T local_[Inline];  // left unset beyond the size
    };
};

}  // namespace chemosweep
