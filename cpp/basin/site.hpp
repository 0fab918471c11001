#pragma once

#include <map>
#include <set>

#include "basin/trapping_region.hpp"
#include "motion/attractor.hpp"
#include "ode/stepper.hpp"
#include "periodic/haven.hpp"
#include "steady/equilibria.hpp"

namespace chemosweep {

class Neighbourhood;

// How to recognise arrival among the trajectories of one face. Each entry names an attractor.
struct Targets {
    std::vector<std::pair<Ellipsoid, int>> traps;
    std::size_t examined = 0;     // of the site's steady states
    std::vector<int> equilibria;  // all that may attract, with or without a trap
    std::vector<std::pair<std::shared_ptr<const Neighbourhood>, int>> recurrent;
    std::set<int> tubes;  // the cycles that have one among those
};

// One set of parameter values, and what is known so far about its attractors.
struct Site {
    std::vector<double> parameters;
    bool surveyed = false;  // by the global search, not only by continuation from a neighbour
    bool complete = true;   // that search has listed every steady state
    int version = 0;        // rises whenever the traps change
    std::vector<SteadyState> steady_states;
    Point scale{};  // the typical size of each state
    double t_max = 0;
    double damping = 1;  // the least |Re lambda| / |lambda| at a steady state that can attract
    std::vector<Attractor> attractors;
    std::map<int, Targets> targets;  // by face
    Havens havens;                   // of a periodic model: one for each attractor

    // Looking for a cycle is dear. A trajectory does so whenever its steps have doubled, but only until
    // `patience` of them have failed at that age.
    int patience = 5;
    std::map<int, int> failures;  // by age; -1 for those at their end
};

// Finds the steady states of sites and builds their trapping regions. One per thread.
class Surveyor {
public:
    // `effort` is for each trap of the whole space.
    Surveyor(const Flows& flows, const IntegrationSettings& settings, TrapEffort effort, Monitor& monitor);

    void survey(Site& site);
    // Far cheaper: takes over the attracting steady states of a site with nearly equal parameters.
    void continue_from(const Site& neighbour, Site& site);

    Targets& targets(Site& site, int face);
    // Where the list of steady states may be incomplete: adds the one at which a motion on this face has come
    // to rest. True if it is new.
    bool discover(Site& site, int face, const Motion& motion);
    // Whether a steady state of one site turns into a given one of another along a straight path.
    bool connected(const Attractor& from, std::span<const double> here, const Attractor& to,
                   std::span<const double> there);

private:
    IntervalNewton& newton(int face, std::span<const double> parameters);
    void set_scales(Site& site);
    void set_times(Site& site);
    std::optional<Ellipsoid> trap_about(const Site& site, int face, const Point& x);

    const Flows* flows_;
    const System* system_;
    Monitor* monitor_;
    double t_max_;
    TrapEffort effort_;
    SteadySolver solver_;
    std::map<int, IntervalNewton> newtons_;
    std::map<int, PlainField> fields_;
    std::map<int, TrapBuilder> builders_;
};

}  // namespace chemosweep
