#include "outcome/motion_notes.hpp"

#include <algorithm>

namespace chemosweep {

MotionNotes::MotionNotes(const OutcomeSweep& sweep, const Measure& measure)
    : space_(&sweep.space()),
      extents_(measure.extents),
      width_(measure.width(space_->system().states())),
      conditions_(sweep.conditions()) {
    if (measure.quantity != nullptr) quantity_.emplace(*measure.quantity);
}

double MotionNotes::mean_over(const MotionGrid::Cycle& cycle, const CycleShape& shape,
                              std::span<const double> parameters) {
    const double recovery_time = -cycle.orbit->period / cycle.multipliers->largest();
    double sum = 0;
    for (std::size_t k = 1; k < shape.points.size() && quantity_; ++k)
        sum += shape.weights[k] * quantity_->at(shape.points[k], parameters, recovery_time)[0];
    return sum;
}

void MotionNotes::add(const MotionGrid::Node& node, const Place& place, const MotionGrid::Cycle* cycle) {
    Identity& identity =
        identities.emplace_back(Identity{space_->system().present_on(node.face),
                                         cycle != nullptr ? AttractorKind::cycle : AttractorKind::other});
    if (width_ == 0 && conditions_.empty()) return;
    const std::vector<double> parameters = space_->parameters_at(place);
    CycleShape shape;
    if (cycle != nullptr) {
        shape = shape_of(*cycle->solver, *cycle->orbit);
    } else {
        const Attractor::Extent& extent = *node.irregular->extent;
        shape = {extent.minimum, extent.maximum, {}, extent.points, {}};
    }
    identity.condition = conditions_.first_that_holds(shape.points, parameters);
    if (extents_) {
        values_.push_back(cycle != nullptr ? node.period : not_a_number);
        for (const Point* ends : {&shape.minimum, &shape.maximum})
            values_.insert(values_.end(), ends->begin(), ends->end());
    } else if (quantity_) {
        values_.push_back(cycle != nullptr ? mean_over(*cycle, shape, parameters) : not_a_number);
    }
}

}  // namespace chemosweep
