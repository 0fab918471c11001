#include "basin/site.hpp"
#include "settle/stable_search.hpp"

namespace chemosweep {
namespace {

// In units of the slowest time scale: enough for a species to grow from 1e-300, and then settle.
constexpr double default_horizon = 1000;
constexpr double horizon_without_scale = 1e6;
// Starts on a smaller face are few, so their traps are not worth much work.
constexpr int face_trap_boxes = 100;
// Eigenvalues carry a few hundred roundings of the largest, so a rate below this share of it is 0.
constexpr double zero_rate = 1e-13;
// Likewise a state, against the norm.
constexpr double zero_component = 1e-12;
// Shares of its scale: below the first a species has died out, and within the second a motion is at a root.
constexpr double died_out = 1e-9, at_rest = 1e-4;
// Two results of Newton's method this close are one root, even if it is nearly double.
constexpr double same_root = 1e-6;

}  // namespace

Surveyor::Surveyor(const Flows& flows, const IntegrationSettings& settings, TrapEffort effort,
                   Monitor& monitor)
    : flows_(&flows),
      system_(&flows.system()),
      monitor_(&monitor),
      t_max_(settings.t_max),
      effort_(effort),
      solver_(*system_, monitor) {}

void Surveyor::survey(Site& site) {
    SteadyStates found =
        system_->is_large() ? SteadyStates{{}, Status::unfinished} : solver_.solve(site.parameters);
    site.steady_states = std::move(found.states);
    site.complete = !system_->is_large() && !found.exhausted();
    if (!site.complete) {
        const Point no_start(system_->states(), std::numeric_limits<double>::quiet_NaN());
        add_stable_states(*flows_, site.parameters, no_start, quick_search, *monitor_, site.steady_states);
    }
    site.surveyed = true;
    ++site.version;
    site.targets.clear();
    set_scales(site);
    set_times(site);
}

void Surveyor::set_times(Site& site) {
    double slowest = infinity;
    for (const auto& [face, root, verdict] : site.steady_states) {
        const std::vector<Complex> spectrum =
            solver_.judge(face, site.parameters).spectrum(root.x, root.enclosure).eigenvalues;
        double fastest = 0;
        for (const Complex value : spectrum) fastest = std::max(fastest, std::abs(value));
        for (const Complex value : spectrum) {
            // A mode that neither grows nor decays sets a scale by its frequency, if it has one.
            const double rate = std::fabs(value.real()) > zero_rate * fastest ? std::fabs(value.real())
                                                                              : std::fabs(value.imag());
            if (value.real() < 0 && (verdict.stable != false || verdict.invaders != 0))
                site.damping = std::min(site.damping, -value.real() / std::abs(value));
            if (rate > zero_rate * fastest) slowest = std::min(slowest, rate);
        }
    }
    const double horizon = slowest < infinity ? default_horizon / slowest : horizon_without_scale;
    site.t_max = t_max_ > 0 ? t_max_ : horizon;
}

void Surveyor::set_scales(Site& site) {
    site.scale = Point(system_->states());
    for (const SteadyState& steady : site.steady_states) {
        const Point x = system_->equations(steady.face).to_states(steady.root.x);
        for (int i = 0; i < system_->states(); ++i) site.scale[i] = std::max(site.scale[i], std::fabs(x[i]));
    }
    const double any = max_norm(system_->states(), site.scale);
    for (double& scale : site.scale) {
        if (scale == 0) scale = any > 0 ? any : 1;
    }
}

IntervalNewton& Surveyor::newton(int face, std::span<const double> parameters) {
    IntervalNewton& found = newtons_.try_emplace(face, system_->equations(face)).first->second;
    found.set_parameters(parameters);
    return found;
}

void Surveyor::continue_from(const Site& neighbour, Site& site) {
    site.scale = neighbour.scale;
    site.complete = neighbour.complete;
    site.t_max = neighbour.t_max;
    for (const SteadyState& steady : neighbour.steady_states) {
        if (steady.verdict.stable != true) continue;
        const std::optional<SteadyState> moved = solver_.confirm(steady.face, site.parameters, steady.root.x);
        if (moved && moved->verdict.stable == true) site.steady_states.push_back(*moved);
    }
    if (site.steady_states.empty()) survey(site);
}

// The cost of one grows with the sixth power of the states, so a large face has none.
std::optional<Ellipsoid> Surveyor::trap_about(const Site& site, int face, const Point& x) {
    const PlainField& field = fields_.try_emplace(face, *system_, face).first->second;
    TrapBuilder& builder = builders_.try_emplace(face, field, *monitor_).first->second;
    Point scale = site.scale;
    for (int i = 0; i < system_->states(); ++i) {
        if (!system_->is_signed(i) && x[i] > 0) scale[i] = std::sqrt(x[i] * scale[i]);
    }
    return builder.build(
        site.parameters, x, scale,
        face == system_->whole_face() ? effort_ : TrapEffort{std::min(effort_.boxes, face_trap_boxes)});
}

bool Surveyor::discover(Site& site, int face, const Motion& motion) {
    if (site.complete) return false;
    const Flow& flow = flows_->on(face);
    Point x(system_->states());
    StateSet present;
    for (int i = 0; i < flow.size; ++i) {
        const int state = flow.states[i];
        x[state] = motion.x[i];
        present |= x[state] > died_out * site.scale[state] ? only(state) : 0;
    }
    const int inner = system_->face_around(present);
    const FaceEquations& equations = system_->equations(inner);
    const std::optional<SteadyState> state =
        solver_.confirm(inner, site.parameters, equations.to_unknowns(x));
    if (!state) return false;
    const Point root = equations.to_states(state->root.x);
    for (int i = 0; i < root.size(); ++i) {
        if (std::fabs(root[i] - x[i]) > at_rest * (std::fabs(root[i]) + site.scale[i])) return false;
    }
    if (!add_if_new(site.steady_states, *state)) return false;
    set_scales(site);
    set_times(site);
    ++site.version;
    return true;
}

Targets& Surveyor::targets(Site& site, int face) {
    Targets& found = site.targets[face];
    const StateSet present = system_->present_on(face);
    const bool has_traps = found.examined < site.steady_states.size() && present.count() <= small_states;
    while (found.examined < site.steady_states.size()) {
        const auto& [own_face, root, verdict] = site.steady_states[found.examined++];
        const StateSet own = system_->present_on(own_face);
        if ((own & ~present) != 0 || (verdict.invaders & present) != 0) continue;
        const Point x = system_->equations(own_face).to_states(root.x);
        const bool may_attract = verdict.stable != false || verdict.invaders != 0;
        const std::optional<Ellipsoid> trap =
            may_attract && has_traps ? trap_about(site, face, x) : std::nullopt;
        if (!may_attract || (has_traps && !trap && verdict.stable == false)) continue;
        const int index = enrol(site.attractors, {AttractorKind::equilibrium,
                                                  own,
                                                  verdict.stable,
                                                  {x.begin(), x.begin() + system_->states()},
                                                  {}});
        if (trap) found.traps.emplace_back(*trap, index);
        found.equilibria.push_back(index);
    }
    return found;
}

bool Surveyor::connected(const Attractor& from, std::span<const double> here, const Attractor& to,
                         std::span<const double> there) {
    constexpr int substeps = 8;
    const int face = system_->face_with(from.present);
    const FaceEquations& equations = system_->equations(face);
    const double gap = from.distance(to);
    Attractor moving = from;
    Point x = equations.to_unknowns(from.point());
    std::vector<double> between(here.size());
    for (int step = 1; step <= substeps; ++step) {
        for (std::size_t i = 0; i < here.size(); ++i)
            between[i] = std::lerp(here[i], there[i], static_cast<double>(step) / substeps);
        const Attractor before = moving;
        if (!newton(face, between).converge(x)) return false;
        std::copy_n(equations.to_states(x).begin(), system_->states(), moving.state.begin());
        // Most of the way in one substep is a jump past a fold, not a steep branch.
        for (int i = 0; i < system_->states(); ++i) {
            const double size = std::max(std::fabs(from.state[i]), std::fabs(to.state[i])) +
                                zero_component * max_norm(equations.size, x);
            if (std::fabs(moving.state[i] - before.state[i]) > 0.8 * gap * size) return false;
        }
    }
    Point floor(system_->states());
    for (int i = 0; i < system_->states(); ++i) floor[i] = std::fabs(from.state[i]);
    return moving.distance(to, floor) < same_root;
}

}  // namespace chemosweep
