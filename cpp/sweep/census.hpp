#pragma once

#include <map>
#include <utility>

#include "base/status.hpp"
#include "sweep/root_table.hpp"

namespace chemosweep {

// The steady states of a cell as (states present, unstable), in the order in which they are printed.
using Signature = std::vector<std::pair<StateSet, bool>>;

// What the faces solved so far hold at each cell of a tile. Cells that agree share one class, so the
// work per cell does not grow with the number of steady states.
class Census {
public:
    void reset(const Tile& tile);

    bool failed(int cell) const { return classes_[cell] < 0; }
    void fail(int cell, Status status);
    const std::vector<int>& failures() const { return failures_; }

    // A class, or a negative status.
    const std::vector<std::int32_t>& classes() const { return classes_; }
    int class_count() const { return static_cast<int>(members_.size()); }
    Signature signature(int of_class) const;

    // For each class, the parity of its steady states inside this face that no species of the face
    // can invade. With the face's own roots it is the same in every cell (the index theorem;
    // Hofbauer 1990), unless a root has left the search box or has been missed.
    std::vector<std::uint8_t> saturated_parities(StateSet present) const;
    bool all_alike(const std::vector<std::uint8_t>& parities) const;

    void add_face(StateSet present, const RootTable& table);

private:
    using Members = std::vector<std::pair<StateSet, Trait>>;

    const Tile* tile_ = nullptr;
    std::vector<std::int32_t> classes_;
    std::vector<Members> members_;
    std::vector<int> in_use_;
    std::vector<int> failures_;
};

}  // namespace chemosweep
