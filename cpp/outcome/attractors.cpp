#include "outcome/attractors.hpp"

#include <algorithm>

#include "outcome/ranking.hpp"
#include "outcome/unrest.hpp"

namespace chemosweep {
namespace {

// For a proof that the list is complete: about two seconds, and a tenth of that where it is unlikely to
// suffice.
constexpr double proof_work = 2e9, large_proof_work = 2e8;
// Trials that keep moving, each of which takes milliseconds to identify.
constexpr int most_identified = 6;

}  // namespace

FoundAttractors find_attractors(const Flows& flows, const std::vector<double>& parameters, const Point& start,
                                const Formulas& conditions, SearchMeans means, int threads,
                                Monitor& monitor) {
    const System& system = flows.system();
    const ParameterSpace space(flows, parameters, {}, {}, start);
    RootTools tools(space, monitor);
    StableGrid grid(space, CellGrid({}), tools, {});
    StableSearch search(grid, monitor, threads);
    search.guess_scale();

    FoundAttractors result;
    std::optional<SteadyStates> listed;
    try {
        if (means.exhaustive)
            listed = tools.solver.solve(parameters, system.is_large() ? large_proof_work : proof_work);
    } catch (const OutOfReach&) {
        listed.reset();
    }
    if (listed) {
        result.complete = listed->proved;
        if (listed->status != Status::unfinished) result.status = listed->status;
        for (const SteadyState& state : listed->states) {
            if (state.verdict.stable != false) grid.enter(0, state);
        }
        search.update_scale();
    }
    if (means.trials) search.scatter(result.complete ? quick_search : thorough_search);

    FormulaReader reader(conditions);
    const std::vector<Identity> identities = identities_of(grid, reader, {}, true);
    std::vector<std::pair<Identity, Attractor>> found;
    grid.for_nodes(0, RootFate::stable, [&](int node) {
        const Point x = grid.states(node);
        found.emplace_back(
            identities[node],
            Attractor{AttractorKind::equilibrium, identities[node].present, true, {x.begin(), x.end()}, {}});
    });
    const Unrest unrest = examine_trials(grid, search.unsettled, most_identified, monitor);
    for (const Attractor& attractor : unrest.attractors)
        found.emplace_back(identity_of(attractor, reader, parameters), attractor);
    // A wild start that runs away or stalls says little while others settle.
    const bool strayed = unrest.status == Status::diverged || unrest.status == Status::outside_domain ||
                         unrest.status == Status::unfinished;
    const bool disproved =
        result.complete && (unrest.status == Status::not_isolated || unrest.status == Status::on_bifurcation);
    if (result.status == Status::ok && (!strayed || found.empty()))
        result.status = disproved ? Status::undecided : unrest.status;
    if (search.overflowed()) result.status = Status::unfinished;
    if (found.empty() && result.status == Status::ok) result.status = Status::outside_domain;

    std::ranges::stable_sort(found, {}, &std::pair<Identity, Attractor>::first);
    for (auto& [identity, attractor] : found) {
        result.identities.push_back(identity);
        result.attractors.push_back(std::move(attractor));
    }
    result.ambiguous = search.met_ambiguity();
    result.trials = search.trials();
    return result;
}

}  // namespace chemosweep
