#include "basin/site.hpp"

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
// Two results of Newton's method this close are one root, even if it is nearly double.
constexpr double same_root = 1e-6;

}  // namespace

Surveyor::Surveyor(const System& system, const IntegrationSettings& settings, TrapEffort effort,
                   Monitor& monitor)
    : system_(&system),
      monitor_(&monitor),
      t_max_(settings.t_max),
      effort_(effort),
      solver_(system, monitor) {}

void Surveyor::survey(Site& site) {
    site.steady_states = solver_.solve(site.parameters).states;
    site.surveyed = true;
    ++site.version;
    site.targets.clear();
    set_scales(site);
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
    site.scale = {};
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
    site.t_max = neighbour.t_max;
    for (const SteadyState& steady : neighbour.steady_states) {
        if (steady.verdict.stable != true) continue;
        const std::optional<SteadyState> moved = solver_.confirm(steady.face, site.parameters, steady.root.x);
        if (moved && moved->verdict.stable == true) site.steady_states.push_back(*moved);
    }
    if (site.steady_states.empty()) survey(site);
}

Targets& Surveyor::targets(Site& site, int face) {
    const auto [entry, fresh] = site.targets.try_emplace(face);
    Targets& found = entry->second;
    if (!fresh) return found;
    const PlainField& field = fields_.try_emplace(face, *system_, face).first->second;
    TrapBuilder& builder = builders_.try_emplace(face, field, *monitor_).first->second;
    const StateSet present = system_->present_on(face);
    const TrapEffort effort =
        present == system_->all_states() ? effort_ : TrapEffort{std::min(effort_.boxes, face_trap_boxes)};
    for (const auto& [own_face, root, verdict] : site.steady_states) {
        const StateSet own = system_->present_on(own_face);
        if ((own & ~present) != 0 || (verdict.invaders & present) != 0) continue;
        const Point x = system_->equations(own_face).to_states(root.x);
        Point scale = site.scale;
        for (int i = 0; i < system_->states(); ++i) {
            if (!system_->is_signed(i) && x[i] > 0) scale[i] = std::sqrt(x[i] * scale[i]);
        }
        const bool may_attract = verdict.stable != false || verdict.invaders != 0;
        const std::optional<Ellipsoid> trap =
            may_attract ? builder.build(site.parameters, x, scale, effort) : std::nullopt;
        if (!trap && verdict.stable == false) continue;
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
    Point floor{};
    for (int i = 0; i < system_->states(); ++i) floor[i] = std::fabs(from.state[i]);
    return moving.distance(to, floor) < same_root;
}

}  // namespace chemosweep
