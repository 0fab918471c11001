#include "resilience/fate_judge.hpp"

namespace chemosweep {
namespace {

constexpr TrapEffort proving{4000};
constexpr int most_retries = 4;  // of the search for cycles, where starts stay undecided
// The relative differences within which two steady states are one, and two cycles.
constexpr double same_state = 1e-5, same_cycle = 5e-3;

bool is_same(const Attractor& a, const Attractor& b, const Point& scale) {
    if (a.kind != b.kind) return false;
    if (a.kind == AttractorKind::other) return a.present == b.present && a.overlaps(b, 0.5);
    Point floor = scale;
    for (double& size : floor) size *= same_state;
    return a.distance(b, floor) < (a.kind == AttractorKind::cycle ? same_cycle : same_state);
}

}  // namespace

FateJudge::FateJudge(const Flows& flows, const Vector& parameters, std::vector<Attractor> known,
                     Monitor& monitor)
    : attractors(std::move(known)),
      flows_(&flows),
      surveyor_(flows, searching, proving, monitor),
      follower_(flows, searching, as_ranges(parameters), surveyor_, monitor),
      strict_follower_(flows, pinning, as_ranges(parameters), surveyor_, monitor),
      constraints_(flows.system(), monitor),
      site_{.parameters = parameters,
            .steady_states = {},
            .attractors = {},
            .targets = {},
            .havens = {},
            .failures = {}} {
    constraints_.set_parameters(parameters);
    surveyor_.survey(site_);
    // The site learns of the cycles now, before trajectories that linger on a boundary use up its patience.
    std::vector<Point> moving;
    for (const Attractor& own : attractors) {
        if (own.extent) moving.push_back(own.point());
    }
    fates(moving, false);
    site_.patience = 2;
}

int FateJudge::number_of(int at_site) {
    const Attractor& reached = site_.attractors[at_site];
    const auto same = std::ranges::find_if(
        attractors, [&](const Attractor& own) { return is_same(own, reached, site_.scale); });
    if (same != attractors.end()) return static_cast<int>(same - attractors.begin());
    attractors.push_back(reached);
    return static_cast<int>(attractors.size()) - 1;
}

std::vector<int> FateJudge::fates(std::span<Point> starts, bool strict) {
    std::vector<Start> followed;
    for (Point& x : starts) {
        const bool inside =
            std::ranges::all_of(x, [](double own) { return std::isfinite(own); }) && constraints_.complete(x);
        followed.push_back({inside ? &site_ : nullptr, inside ? flows_->face_of(x) : 0, x.data(),
                            code_of(Status::outside_domain), 0});
    }
    Follower& follower = strict ? strict_follower_ : follower_;
    follower.follow(followed);
    const auto is_open = [](const Start& start) { return start.fate == code_of(Status::undecided); };
    if (std::ranges::any_of(followed, is_open) && retries_++ < most_retries) {
        site_.failures.clear();
        for (Start& start : followed) start.site = is_open(start) ? &site_ : nullptr;
        follower.follow(followed);
    }
    std::vector<int> result;
    result.reserve(followed.size());
    for (const Start& start : followed) result.push_back(start.fate < 0 ? start.fate : number_of(start.fate));
    return result;
}

std::vector<Point> FateJudge::steady_states() const {
    std::vector<Point> states;
    states.reserve(site_.steady_states.size());
    for (const SteadyState& steady : site_.steady_states)
        states.push_back(system().equations(steady.face).to_states(steady.root.x));
    return states;
}

// The shortest half-axis of the trapping region |T (x - centre)| < 1, from the largest eigenvalue of T'T.
double FateJudge::proved_distance(int attractor, const Point& scale) {
    const Flow& flow = flows_->on(system().whole_face());
    const int n = flow.size;
    for (const auto& [trap, at_site] : surveyor_.targets(site_, system().whole_face()).traps) {
        if (number_of(at_site) != attractor) continue;
        Matrix square(n, n);
        for (int row = 0; row < n; ++row) {
            const double* factor = &trap.shape[n + (row * (row + 1) / 2)];
            for (int i = 0; i <= row; ++i) {
                for (int j = 0; j <= row; ++j)
                    square(i, j) += factor[i] * scale[flow.states[i]] * factor[j] * scale[flow.states[j]];
            }
        }
        double widest = 0;
        for (const Eigenvalue& own : eigenvalues(square, Matrix(n, n)))
            widest = std::max(widest, std::abs(own.value));
        // The region already lies 1 % within what was proved, which covers the rounding here.
        return widest > 0 ? 1 / std::sqrt(widest) : 0;
    }
    return 0;
}

}  // namespace chemosweep
