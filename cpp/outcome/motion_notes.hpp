#pragma once

#include <span>
#include <vector>

#include "continuation/special_point.hpp"
#include "outcome/diagram.hpp"

namespace chemosweep {

// What is kept of each attractor that moves, by its node: its identity and its measure.
class MotionNotes {
public:
    MotionNotes(const OutcomeSweep& sweep, const Measure& measure);

    // `cycle` is null for irregular motion, of which a quantity has no value.
    void add(const MotionGrid::Node& node, const Place& place, const MotionGrid::Cycle* cycle);
    std::span<const double> values(int node) const {
        return std::span(values_).subspan(static_cast<std::size_t>(node) * width_, width_);
    }

    std::vector<Identity> identities;

private:
    double mean_over(const MotionGrid::Cycle& cycle, const CycleShape& shape,
                     std::span<const double> parameters);

    const ParameterSpace* space_;
    bool extents_;
    int width_;
    FormulaReader conditions_;
    std::optional<FormulaReader> quantity_;
    std::vector<double> values_;
};

}  // namespace chemosweep
