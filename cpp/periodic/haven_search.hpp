#pragma once

#include "periodic/voyages.hpp"
#include "settle/inocula.hpp"

namespace chemosweep {

// What one thread needs to search for the attractors of a periodic model.
class HavenSearch {
public:
    // Without a `scale`, a few trajectories at that place give one.
    HavenSearch(const ParameterSpace& space, const Place& place, const Point& scale, const Monitor& monitor);

    Setting setting_at(const Place& place) { return map.setting(space_->parameters_at(place)); }

    // Adds the voyage from the inoculum of this number, if there is one.
    void add_inoculum(std::vector<Voyage>& voyages, std::uint64_t number, const Place& place,
                      const Setting& setting, Havens& havens);

    struct Report {
        int trials = 0;
        Status status = Status::ok;  // of whatever was met and could not be decided
    };
    // At least so many trials at one place, and further rounds while they find more.
    Report search(const Place& place, const Setting& setting, Havens& havens, int least_trials,
                  const VoyageRules& rules);
    // What the end of a voyage leaves open about the attractors of its setting.
    Status doubt_of(const Voyage& voyage) const;

    bool met_ambiguity() const { return inocula_.met_ambiguity(); }

private:
    Point pilot_scale(const Place& place, const Monitor& monitor);

    const ParameterSpace* space_;
    Inocula inocula_;

public:
    PeriodMap map;
};

// At one point, and in each cell of a grid.
constexpr VoyageRules patient_rules{16384, 2048}, quick_rules{2048, 256};

}  // namespace chemosweep
