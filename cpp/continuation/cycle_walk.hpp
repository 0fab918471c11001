#pragma once

#include <functional>

#include "continuation/cycle_problem.hpp"

namespace chemosweep {

// Follows a branch of cycles along one parameter, to the values of a grid. Unlike BranchOfCycles it locates
// nothing else.
class CycleWalk final : public CycleProblem {
public:
    // Is given the cycle at one of the values, by its index. False ends the walk.
    using Visit = std::function<bool(int, PeriodicOrbit&)>;

    CycleWalk(Collocation& solver, const MovingParameter& moving);

    // From a stable cycle to this value, for as long as it stays stable. On success the orbit is the one
    // there. Otherwise says how the branch has ended, where `failed` stands for a fold or a loss of stability
    // too.
    std::optional<CycleEnding> reach(PeriodicOrbit& orbit, double value);
    // From a Hopf point, visiting the values on stretches that may be stable. Unless `through_unstable`, it
    // ends with the first stretch. Returns by how much the parameter has changed.
    double explore(const CriticalFocus& focus, const FreeValues& free, std::span<const double> values,
                   bool through_unstable, const Visit& visit);

private:
    std::optional<Step> attempt(const CycleStation& from, double length) override;
    Arrival arrive(const CycleStation& from, CycleStation& to) override;
    bool record(std::vector<Event> events, CycleStation to) override;
    // The distance to the next value ahead; infinite if there is none.
    double room_ahead(const CycleStation& at) const;

    int slot_;
    std::span<const double> values_;  // rising
    bool through_unstable_ = false;
    Visit visit_;
    CycleEnding ending_ = CycleEnding::failed;
};

}  // namespace chemosweep
