#pragma once

#include <array>
#include <bit>
#include <compare>
#include <cstdint>

#include "base/limits.hpp"

namespace chemosweep {

// A set of states, one bit each. Sets are ordered as the numbers that their bits spell.
class StateSet {
public:
    static constexpr int words = (max_states + max_algebraic) / 64;

    constexpr StateSet() = default;
    // The empty set may be written 0. Any other number would lose the states from 32 on, and does not
    // compile.
    consteval StateSet(int zero) {
        if (zero != 0) throw std::invalid_argument("use only()");
    }

    // Of the states from 64 * index on.
    constexpr std::uint64_t& word(int index) { return words_[words - 1 - index]; }
    constexpr std::uint64_t word(int index) const { return words_[words - 1 - index]; }

    constexpr int count() const {
        int sum = 0;
        for (const std::uint64_t bits : words_) sum += std::popcount(bits);
        return sum;
    }

    constexpr StateSet& operator|=(const StateSet& other) {
        for (int k = 0; k < words; ++k) words_[k] |= other.words_[k];
        return *this;
    }
    constexpr StateSet& operator&=(const StateSet& other) {
        for (int k = 0; k < words; ++k) words_[k] &= other.words_[k];
        return *this;
    }
    friend constexpr StateSet operator|(StateSet a, const StateSet& b) { return a |= b; }
    friend constexpr StateSet operator&(StateSet a, const StateSet& b) { return a &= b; }
    friend constexpr StateSet operator~(StateSet a) {
        for (std::uint64_t& bits : a.words_) bits = ~bits;
        return a;
    }
    friend constexpr auto operator<=>(const StateSet&, const StateSet&) = default;
    friend constexpr bool operator==(const StateSet& a, const StateSet& b) {
        std::uint64_t differences = 0;
        for (int k = 0; k < words; ++k) differences |= a.words_[k] ^ b.words_[k];
        return differences == 0;
    }

private:
    std::array<std::uint64_t, words> words_{};  // the highest first
};

constexpr StateSet only(int state) {
    StateSet set;
    for (int k = 0; k < StateSet::words; ++k)
        set.word(k) = state >> 6 == k ? std::uint64_t{1} << (state & 63) : 0;
    return set;
}

constexpr StateSet states_below(int count) {
    StateSet set;
    for (int k = 0; k < StateSet::words && 64 * k < count; ++k)
        set.word(k) = count >= 64 * (k + 1) ? ~std::uint64_t{0} : (std::uint64_t{1} << (count & 63)) - 1;
    return set;
}

constexpr bool contains(const StateSet& set, int state) {
    return ((set.word(state >> 6) >> (state & 63)) & 1U) != 0;
}
constexpr bool contains(const StateSet& outer, const StateSet& inner) { return (inner & ~outer) == 0; }

// For a set of lanes.
constexpr bool contains(std::uint32_t set, int lane) { return ((set >> lane) & 1U) != 0; }

}  // namespace chemosweep
