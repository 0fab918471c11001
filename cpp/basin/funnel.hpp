#pragma once

#include <vector>

#include "basin/neighbourhood.hpp"

namespace chemosweep {

// The surface along which a slow spiral winds to its attractor, as loops that it passes in turn.
class Funnel final : public Neighbourhood {
public:
    static constexpr int phases = 128;

    // Each loop has that many points, in the coordinates of the flow. What lies before the first may go
    // elsewhere.
    Funnel(const Chart& chart, const std::vector<std::vector<Point>>& loops);

    bool contains(const Motion& motion) const override;
    int sightings_needed() const override { return 2; }

private:
    const double* node(int loop, int phase) const {
        return &nodes_[((static_cast<std::size_t>(loop) * phases) + ((phase + phases) % phases)) *
                       chart_.size];
    }
    std::pair<int, int> nearest_node(const Point& z) const;

    Chart chart_;
    int loops_;
    std::vector<double> nodes_;  // in the chart
};

}  // namespace chemosweep
