#pragma once

#include <map>
#include <optional>
#include <set>
#include <utility>

#include "steady/equilibria.hpp"
#include "sweep/root_table.hpp"

namespace chemosweep {

// What the faces solved so far hold at each cell of a tile. Cells that agree share one class, so the
// work per cell does not grow with the number of steady states.
class Census {
public:
    void reset(const Tile& tile, const StateSet& species);

    bool failed(int cell) const { return classes_[cell] < 0; }
    void fail(int cell, Status status);
    const std::vector<int>& failures() const { return failures_; }

    // A class, or a negative status.
    const std::vector<std::int32_t>& classes() const { return classes_; }
    int class_count() const { return static_cast<int>(members_.size()); }
    Signature signature(int of_class) const;

    // Whether it is plausible that a face has `more_roots` more roots at a cell of class b than at a
    // neighbouring one of class a, given what the faces inside it hold at each.
    bool explains(StateSet present, int a, int b, int more_roots) const;
    // Whether it is plausible, throughout the tile, that the face has no roots.
    bool explains_absence(StateSet present);

    // Once all faces are in.
    void correct(int cell, const Signature& signature);

    void add_face(StateSet present, const RootTable& table);
    // One that has roots with these traits in every cell.
    void add_face(StateSet present, std::span<const Trait> traits);

private:
    using Members = std::vector<std::pair<StateSet, Trait>>;

    const Tile* tile_ = nullptr;
    StateSet species_;
    std::vector<std::int32_t> classes_;
    std::vector<Members> members_;
    std::optional<std::set<std::pair<int, int>>> adjacent_;  // the classes that touch, once known
    std::vector<int> failures_;
};

}  // namespace chemosweep
