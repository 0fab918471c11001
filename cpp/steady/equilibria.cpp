#include "steady/equilibria.hpp"

namespace chemosweep {
namespace {

// An incomplete list matters more than a degenerate entry.
Status worse(Status a, Status b) {
    return a == Status::ok || (a == Status::on_bifurcation && b != Status::ok) ? b : a;
}

}  // namespace

SteadySolver::SteadySolver(const System& system, const Monitor& monitor)
    : system_(&system), monitor_(&monitor), searches_(system.faces()), judges_(system.faces()) {}

StabilityJudge& SteadySolver::judge(int face, std::span<const double> parameters) {
    if (!judges_[face]) judges_[face] = std::make_unique<StabilityJudge>(*system_, face);
    judges_[face]->set_parameters(parameters);
    return *judges_[face];
}

FaceRoots SteadySolver::roots(int face, std::span<const double> parameters) {
    if (!searches_[face]) searches_[face] = std::make_unique<FaceSearch>(*system_, face);
    return searches_[face]->solve(parameters, *monitor_);
}

SteadyStates SteadySolver::solve_face(int face, std::span<const double> parameters) {
    const FaceRoots found = roots(face, parameters);
    SteadyStates result{{}, found.status, found.proved, found.boxes};
    for (const Root& root : found.roots) {
        Verdict verdict = judge(face, parameters).judge(root.enclosure);
        // A multiple root has a zero eigenvalue, wherever in its zone it lies.
        if (!root.simple && verdict.stable == true) verdict.stable.reset();
        if (!verdict.stable) result.status = worse(result.status, Status::on_bifurcation);
        result.proved &= verdict.proved;
        result.states.push_back({face, root, verdict});
    }
    std::ranges::stable_partition(result.states,
                                  [](const SteadyState& state) { return state.verdict.stable == true; });
    return result;
}

SteadyStates SteadySolver::solve(std::span<const double> parameters) {
    SteadyStates all;
    for (int face = 0; face < system_->faces(); ++face) {
        const SteadyStates found = solve_face(face, parameters);
        all.states.insert(all.states.end(), found.states.begin(), found.states.end());
        all.status = worse(all.status, found.status);
        all.proved &= found.proved;
        all.boxes += found.boxes;
    }
    return all;
}

Box search_box(const System& system, std::span<const double> parameters) {
    Evaluator<double> limits(system.equations(system.faces() - 1).limits);
    limits.set_parameters(parameters);
    Box box;
    for (int i = 0; i < system.states(); ++i) box[i] = {limits[2 * i], limits[(2 * i) + 1]};
    return box;
}

}  // namespace chemosweep
