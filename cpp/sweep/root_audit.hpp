#pragma once

#include "steady/smoothness.hpp"
#include "sweep/root_table.hpp"

namespace chemosweep {

// Finds the roots of a tile at which the model may have no Jacobian. The lanes cannot: they would give
// a kink, a jump or 0/0 the stability of one side. One per face and thread.
//
// Intervals clear a whole rectangle of cells at once, and it is halved only where they fail.
class RootAudit {
public:
    struct Entry {
        int cell, slot;
    };
    struct Findings {
        std::vector<Entry> singular;  // certainly without a Jacobian
        std::vector<Entry> suspect;   // to be judged one by one
    };

    RootAudit(const System& system, int face);

    Findings run(const Tile& tile, const RootTable& table);

private:
    void examine(Rectangle area, int slot);
    std::optional<Box> hull_of(Rectangle area, int slot) const;
    void collect(Rectangle area, int slot, std::vector<Entry>& entries) const;

    const FaceEquations* equations_;
    Smoothness smoothness_;
    Evaluator<Interval> limits_;

    const Tile* tile_ = nullptr;
    const RootTable* table_ = nullptr;
    Findings found_;
};

}  // namespace chemosweep
