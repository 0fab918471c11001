#include "steady/equilibria.hpp"
#include "steady/face_list.hpp"

namespace chemosweep {
namespace {

// About two seconds. A model that needs more is likely to need hours.
constexpr double large_model_work = 2e9;
constexpr int boxes_to_prepare = 20;  // what it costs to derive the equations of a face

// In nanoseconds, roughly: an inverse and a product of matrices, and several passes over the tape.
double cost_of_box(const FaceEquations& equations) {
    return std::pow(equations.size, 3) + (50.0 * static_cast<double>(equations.linear.body.size() + 1));
}

// An incomplete list matters more than a degenerate entry.
Status worse(Status a, Status b) {
    return a == Status::ok || (a == Status::on_bifurcation && b != Status::ok) ? b : a;
}

}  // namespace

SteadySolver::SteadySolver(const System& system, const Monitor& monitor)
    : system_(&system), monitor_(&monitor) {}

StabilityJudge& SteadySolver::judge(int face, std::span<const double> parameters) {
    if (!judges_[face]) judges_[face] = std::make_unique<StabilityJudge>(*system_, face);
    judges_[face]->set_parameters(parameters);
    return *judges_[face];
}

FaceSearch& SteadySolver::search(int face) {
    if (!searches_[face]) searches_[face] = std::make_unique<FaceSearch>(*system_, face);
    return *searches_[face];
}

FaceRoots SteadySolver::roots(int face, std::span<const double> parameters, int most_boxes) {
    return search(face).solve(parameters, *monitor_, most_boxes);
}

std::optional<SteadyState> SteadySolver::confirm(int face, std::span<const double> parameters,
                                                 const Point& guess, bool seen_stable) {
    const std::optional<Root> root = search(face).root_near(parameters, guess);
    if (!root) return std::nullopt;
    StabilityJudge& own = judge(face, parameters);
    if (own.smoothness().residual(root->enclosure) != Residual::zero) return std::nullopt;
    Verdict verdict = own.judge(root->enclosure);
    if (!verdict.stable && verdict.has_jacobian) {
        if (!seen_stable) return std::nullopt;
        verdict.stable = true;
    }
    return SteadyState{face, *root, verdict};
}

SteadyStates SteadySolver::solve_face(int face, std::span<const double> parameters, int most_boxes) {
    const FaceRoots found = roots(face, parameters, most_boxes);
    SteadyStates result{{}, found.status, found.proved, found.boxes};
    if (found.status == Status::unfinished || found.status == Status::not_isolated)
        result.gaps.push_back({face, found.status});
    if (found.roots.empty()) return result;
    StabilityJudge& own = judge(face, parameters);
    for (const Root& root : found.roots) {
        if (const Residual residual = own.smoothness().residual(root.enclosure); residual != Residual::zero) {
            // A point with no value is simply no steady state. At any other, the algebra has misled the
            // search.
            const Status status = residual == Residual::undefined ? Status::ok : Status::unfinished;
            result.gaps.push_back({face, status, root.x});
            result.status = worse(result.status, status);
            result.proved = false;
            continue;
        }
        Verdict verdict = root.smooth ? own.judge(root.enclosure) : Verdict{std::nullopt, 0, false, false};
        // A multiple root has a zero eigenvalue, wherever in its zone it lies.
        if (!root.simple && verdict.stable == true) verdict.stable.reset();
        if (!verdict.stable && verdict.has_jacobian)
            result.status = worse(result.status, Status::on_bifurcation);
        result.proved &= verdict.proved;
        result.states.push_back({face, root, verdict});
    }
    std::ranges::stable_sort(result.states, {},
                             [](const SteadyState& state) { return stability_of(state.verdict); });
    return result;
}

SteadyStates SteadySolver::solve(std::span<const double> parameters) {
    return solve(parameters, system_->is_large() ? large_model_work : infinity);
}

SteadyStates SteadySolver::solve(std::span<const double> parameters, double work) {
    SteadyStates all;
    for (const int face : possible_faces(*system_, parameters, *monitor_)) {
        const double cost = cost_of_box(system_->equations(face));
        const SteadyStates found = solve_face(
            face, parameters, static_cast<int>(std::min<double>(work / cost, FaceSearch::max_boxes)));
        work -= cost * (found.boxes + boxes_to_prepare);
        if (work < 0) throw OutOfReach("the search would take too long");
        all.states.insert(all.states.end(), found.states.begin(), found.states.end());
        all.gaps.insert(all.gaps.end(), found.gaps.begin(), found.gaps.end());
        all.status = worse(all.status, found.status);
        all.proved &= found.proved;
        all.boxes += found.boxes;
    }
    return all;
}

bool add_if_new(std::vector<SteadyState>& states, const SteadyState& state) {
    const bool known = std::ranges::any_of(states, [&](const SteadyState& other) {
        return other.face == state.face &&
               overlap(state.root.x.size(), other.root.enclosure, state.root.enclosure);
    });
    if (!known) states.push_back(state);
    return !known;
}

Box search_box(const System& system, std::span<const double> parameters) {
    Evaluator<double> limits(system.equations(system.whole_face()).limits);
    limits.set_parameters(parameters);
    Box box(system.states());
    for (int i = 0; i < system.states(); ++i) box[i] = {limits[2 * i], limits[(2 * i) + 1]};
    return box;
}

}  // namespace chemosweep
