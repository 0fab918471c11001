#include "basin/deep_starts.hpp"

#include <algorithm>

#include "cycle/cycle_shape.hpp"
#include "motion/wanderer.hpp"
#include "steady/bisection.hpp"

namespace chemosweep {
namespace {

// By their fingerprints, a turn that has arrived at a cycle.
constexpr double arrived_turn = 5e-3;

void follow_at_site(const Flows& flows, Site& site, std::span<Start* const> starts, const Monitor& monitor) {
    const System& system = flows.system();
    const int face = starts.front()->face;
    const ParameterSpace space(flows, site.parameters, {}, {}, {});
    Wanderer wanderer(space, monitor, face);
    const std::vector<int>& equilibria = site.targets[face].equilibria;
    std::vector<Wandering> all;
    for (const Start* start : starts) {
        all.push_back({static_cast<int>(all.size()), {}, {start->states, start->states + system.states()}});
        // One that a feed has yet to bring needs a logarithm too.
        for (int state = 0; state < system.states(); ++state) {
            if (contains(system.present_on(face) & system.species(), state) && all.back().states[state] == 0)
                all.back().states[state] = negligible * site.scale[state];
        }
        for (const int index : equilibria) all.back().known.push_back(site.attractors[index].point());
    }
    const auto found_cycle = [&](Wandering& own) {
        Collocation& solver = wanderer.recogniser.solvers.on(own.found.face, site.parameters);
        starts[own.cell]->fate = static_cast<std::int16_t>(enrol(
            site.attractors, cycle_attractor(solver, own.found.orbit, own.found.multipliers.invaders == 0)));
    };
    const auto is_known = [&](int start, const OrbitField& field, const PeriodicOrbit& turn) {
        const auto near = std::ranges::find_if(site.attractors, [&](const Attractor& known) {
            return known.kind == AttractorKind::cycle && known.present == field.present &&
                   (known.stable == true || field.face == face) &&
                   Fingerprint(field, known.extent->orbit).distance(Fingerprint(field, turn)) < arrived_turn;
        });
        if (near != site.attractors.end())
            starts[start]->fate = static_cast<std::int16_t>(near - site.attractors.begin());
        return near != site.attractors.end();
    };
    wanderer.follow(all, site.scale, {found_cycle, is_known});
    for (const Wandering& own : all) {
        if (own.arrived >= 0 && site.attractors[equilibria[own.arrived]].stable == true)
            starts[own.cell]->fate = static_cast<std::int16_t>(equilibria[own.arrived]);
        starts[own.cell]->time = static_cast<float>(own.time);
    }
}

}  // namespace

void follow_deeply(const Flows& flows, std::span<Start* const> starts, const Monitor& monitor) {
    std::vector<Start*> deep;
    std::ranges::copy_if(starts, std::back_inserter(deep), &Start::underflowed);
    for (auto first = deep.begin(), last = first; first != deep.end(); first = last) {
        last = std::find_if(first, deep.end(),
                            [&](const Start* start) { return start->site != (*first)->site; });
        follow_at_site(flows, *(*first)->site, {first, last}, monitor);
    }
}

}  // namespace chemosweep
