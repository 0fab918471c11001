#include "motion/motion_grid.hpp"

#include <algorithm>
#include <cmath>

#include "continuation/cycle_walk.hpp"

namespace chemosweep {
namespace {

// Of interpolation. At the points of the mesh the error is a hundredth of it.
constexpr double grid_mesh_tolerance = 5e-6;
// A mesh is checked once the orbit has moved by this share.
constexpr double most_strain = 0.2;
// Newton's step, as a share of the amplitude, that leaves an error of 1e-6 at most. A multiplier is read
// before it, and must be so many times further from the unit circle. Within the last margin the mesh is made
// finer too.
constexpr double last_step = 1e-3, multiplier_safety = 30, delicate_margin = 1e-4;
// The longest stride, as a share of the amplitude, and the share of it by which it may be corrected. Between
// two cells the last correction may be rougher.
constexpr double longest_stride = 0.3, most_correction = 0.4, rough_step = 1e-2;
// The rest of the way is left to a walk after so many strides, or where one would be a smaller share of it.
constexpr int most_strides = 10;
constexpr double least_share = 0.04;
constexpr int most_walked_loops = 2;
// Distances of fingerprints: of one cycle on two meshes, and of one that needs no proof of being the same
// branch.
constexpr double same_orbit = 5e-4, like_orbit = 0.03;
// The extremes of two samples of one irregular attractor differ by less.
constexpr double same_irregular = 0.5;

// A species falls in a straight line to its extinction, and so passes it within a step that would take more
// than 1 off the logarithm of its peak.
constexpr double least_fall = 1.3;

bool dies_out(const OrbitField& field, const PeriodicOrbit& orbit, const OrbitChange& tangent,
              double change) {
    for (int i = 0; i < orbit.size; ++i) {
        bool falls = contains(field.logarithmic, i);
        for (std::size_t k = i; k < tangent.values.size() && falls; k += orbit.size)
            falls = tangent.values[k] * change < -least_fall;
        if (falls) return true;
    }
    return false;
}

}  // namespace

MovingParameter moving_along(int slot, const Vector& values) {
    const auto [low, high] = std::minmax(values.front(), values.back());
    return {slot, ParameterRange(slot, low, high)};
}

MotionGrid::MotionGrid(const StableGrid& steady, MotionTools& tools, Observer observer, bool polishes)
    : steady_(&steady),
      cells_(&steady.grid()),
      tools_(&tools),
      observer_(std::move(observer)),
      polishes_(polishes) {}

int MotionGrid::add(Node node) {
    first_.resize(cells_->cells(), -1);
    node.next = std::exchange(first_[node.cell], static_cast<int>(nodes_.size()));
    nodes_.push_back(std::move(node));
    return static_cast<int>(nodes_.size()) - 1;
}

int MotionGrid::add_cycle(int cell, Collocation& solver, const Front& front) {
    const int face = solver.field().face;
    Fingerprint fingerprint(solver.field(), front.orbit);
    int known = -1;
    for_nodes(cell, [&](int node) {
        if (nodes_[node].face == face && nodes_[node].period > 0 &&
            nodes_[node].fingerprint.distance(fingerprint) < same_orbit)
            known = node;
    });
    if (known >= 0) return known;
    const int node =
        add({face, cell, -1, point_on(solver, front.orbit), front.orbit.period, std::move(fingerprint)});
    const Cycle cycle{&solver, &front.orbit, &front.multipliers};
    if (observer_) observer_(node, &cycle);
    return node;
}

int MotionGrid::enter(int cell, int face, PeriodicOrbit guess) {
    Collocation& solver = tools_->solvers.on(face, steady_->space().parameters());
    guess.free = cells_->place(cell);
    Front front{-1, std::move(guess)};
    if (solver.correct(front.orbit) == 0 || !is_stable(solver, front)) return -1;
    const std::size_t before = nodes_.size();
    front.node = add_cycle(cell, solver, front);
    front.strain = most_strain;
    if (nodes_.size() > before) keep(front);
    return front.node;
}

int MotionGrid::enter(int cell, Attractor irregular) {
    int known = -1;
    for_nodes(cell, [&](int node) {
        const Attractor* other = nodes_[node].irregular.get();
        if (other != nullptr && other->present == irregular.present &&
            other->overlaps(irregular, same_irregular))
            known = node;
    });
    if (known >= 0) return known;
    const int node =
        add({steady_->space().system().face_with(irregular.present), cell, -1, irregular.point()});
    nodes_[node].irregular = std::make_shared<Attractor>(std::move(irregular));
    if (observer_) observer_(node, nullptr);
    return node;
}

void MotionGrid::join(int node, int direction, int other) {
    nodes_[node].link[direction] = other;
    if (other >= 0) nodes_[other].link[direction ^ 1] = node;
}

bool MotionGrid::joins_by_likeness(int node, int direction, int cell) {
    const Node& own = nodes_[node];
    double nearest = like_orbit;
    int found = -1;
    for_nodes(cell, [&](int other) {
        const Node& next = nodes_[other];
        if (next.face != own.face || next.period == 0 || next.link[direction ^ 1] != untried) return;
        if (const double distance = own.fingerprint.distance(next.fingerprint); distance < nearest)
            std::tie(nearest, found) = std::pair(distance, other);
    });
    if (found >= 0) join(node, direction, found);
    return found >= 0;
}

// After an iteration on the orbit. It goes on for as long as that leaves the answer in doubt.
bool MotionGrid::is_stable(Collocation& solver, Front& front) const {
    PeriodicOrbit& orbit = front.orbit;
    front.multipliers = floquet_multipliers(solver, orbit, true);
    if (polishes_ ||
        !(std::fabs(front.multipliers.largest()) > multiplier_safety * solver.linearised().step)) {
        if (solver.correct(orbit, {}, 1e-6) == 0) return false;
        front.multipliers = floquet_multipliers(solver, orbit, true);
    }
    if (!(std::fabs(front.multipliers.largest()) > delicate_margin)) {
        if (!solver.converge(orbit)) return false;
        front.multipliers = floquet_multipliers(solver, orbit);
    }
    const OrbitField& field = solver.field();
    for (int i = 0; i < field.size; ++i) {
        if (contains(field.nonnegative, i) &&
            orbit.range(i).lo <
                -grid_mesh_tolerance * 10 * std::max(orbit.range(i).hi, steady_->scale[field.states[i]]))
            return false;
    }
    return front.multipliers.stable() == true && !orbit.is_repeated();
}

// Newton's method after a stride of this length. The last step must be below `enough`.
bool MotionGrid::corrects(Collocation& solver, Front& front, double stride, double enough) {
    double allowed = (most_correction * stride) + enough;
    for (int iteration = 0; iteration < 4; ++iteration) {
        const double step = solver.iterate(front.orbit);
        if (front.bend.values.empty() || solver.field().switch_count > 0) {
            front.bend = solver.correction();
        } else {
            front.bend.add(1, solver.correction());
        }
        if (step < enough) return true;
        if (!(step < allowed)) return false;
        allowed = 0.5 * step;
    }
    return false;
}

bool MotionGrid::adapts(Collocation& solver, Front& front) {
    if (front.strain < most_strain) return true;
    front.strain = 0;
    const std::optional<Vector> mesh = solver.better_mesh(front.orbit, {grid_mesh_tolerance});
    if (mesh) std::tie(front.orbit, front.bend) = std::pair(front.orbit.on_mesh(*mesh), OrbitChange());
    return solver.correct(front.orbit, {}, 0.1 * last_step) > 0;
}

// Whether a cycle that would shrink by half on its way to a cell has given way to a steady state there.
// Beside a Hopf point the square of its amplitude falls in a straight line.
bool MotionGrid::collapses(int face, const PeriodicOrbit& orbit, const OrbitChange& tangent, double change,
                           int cell) const {
    bool settled = false;
    steady_->for_nodes(cell, RootFate::stable,
                       [&](int node) { settled |= steady_->nodes()[node].face == face; });
    if (!settled) return false;
    constexpr double probe = 1e-4;
    PeriodicOrbit ahead = orbit;
    ahead.move(probe * change, tangent);
    for (int i = 0; i < orbit.size; ++i) {
        const double width = orbit.range(i).width();
        if (width > probe * orbit.range(i).magnitude() &&
            ahead.range(i).width() > width * (1 - (0.55 * probe)))
            return false;
    }
    return true;
}

// Strides along the tangent of the solver's latest iteration, for as long as the cycle stays stable and they
// stay long. Returns how the branch has ended, if that has become clear.
std::optional<CycleEnding> MotionGrid::stride_towards(Collocation& solver, Front& front, int axis, int cell,
                                                      double value) const {
    PeriodicOrbit& orbit = front.orbit;
    PeriodicOrbit from;
    double longest = longest_stride;
    for (int strides = 0; strides < most_strides; ++strides) {
        const OrbitChange tangent = solver.tangent(axis);
        const double change = value - orbit.free[axis];
        const double amplitude = solver.amplitude(orbit);
        const double whole = solver.length_of(tangent) * std::fabs(change);
        if (whole > longest_stride * std::min(amplitude, 1.0) &&
            collapses(solver.field().face, orbit, tangent, change, cell))
            return CycleEnding::hopf;
        if (whole > least_fall && dies_out(solver.field(), orbit, tangent, change))
            return CycleEnding::extinction;
        const double share = std::min(1.0, longest * amplitude / whole);
        if (!(share > least_share) || ((share < 1 || strides > 0) && orbit.loops() > most_walked_loops))
            break;
        from = orbit;
        const bool in_one = share == 1 && strides == 0 && solver.field().switch_count == 0;
        if (!in_one || front.bend.values.size() != tangent.values.size()) front.bend = {};
        orbit.move(share * change, tangent);
        if (!front.bend.values.empty()) orbit.move(1, front.bend);
        if (share == 1) orbit.free[axis] = value;
        front.strain += share * whole / std::max(amplitude, 1.0);
        bool reached = corrects(solver, front, share * whole,
                                (share == 1 ? last_step : rough_step) * std::min(amplitude, 1.0)) &&
                       adapts(solver, front);
        if (!in_one) front.bend = {};
        if (reached && share == 1 && is_stable(solver, front)) return std::nullopt;
        if (reached && share < 1) front.multipliers = floquet_multipliers(solver, orbit, true);
        if (reached && (share == 1 || front.multipliers.largest() > 0)) {
            // Only a multiplier of 1 can mean that Newton's method has left the branch.
            const Complex leading = front.multipliers.within.front();
            if ((leading.imag() != 0 || leading.real() < -1) &&
                (share == 1 || front.multipliers.largest() > 0.1))
                return CycleEnding::failed;
            reached = share < 1 && front.multipliers.largest() < 0.1 && leading.imag() != 0;
        }
        if (reached) continue;
        orbit = from;
        longest = 0.3 * share * whole / amplitude;
        if (!(longest > least_share * longest_stride) || orbit.loops() > most_walked_loops ||
            !std::isfinite(solver.iterate(orbit)))
            break;
    }
    return std::nullopt;
}

// Says how the branch has ended, unless the front has reached the cell.
std::optional<CycleEnding> MotionGrid::step(Collocation& solver, Front& front, int axis, int cell) {
    const double value = cells_->place(cell)[axis];
    const std::optional<CycleEnding> end = stride_towards(solver, front, axis, cell, value);
    if (end || front.orbit.free[axis] == value) return end;
    // A window within a cascade is narrow, and trajectories will find it wherever else it lies.
    if (front.orbit.loops() > most_walked_loops || !walked_.emplace(cell, solver.field().face).second)
        return CycleEnding::failed;
    front.bend = {};
    if (const std::optional<CycleEnding> walked =
            CycleWalk(solver, moving_along(axis, cells_->axes()[axis].values)).reach(front.orbit, value))
        return walked;
    front.strain = 0;
    return solver.correct(front.orbit, {}, 1e-5) > 0 && is_stable(solver, front)
               ? std::nullopt
               : std::optional(CycleEnding::failed);
}

void MotionGrid::keep(const Front& front) {
    for (int direction = 0; direction < cells_->directions(); ++direction) {
        if (nodes_[front.node].link[direction] == untried &&
            cells_->neighbour(nodes_[front.node].cell, direction) >= 0)
            return frontier_.push_back({front.node, front.orbit, front.strain});
    }
}

// Along the last axis it goes as far as it can, and along another by one cell, from which a new line begins.
void MotionGrid::march(Front front, int direction) {
    Collocation& solver = tools_->solvers.on(nodes_[front.node].face, steady_->space().parameters());
    const int axis = direction / 2;
    const bool along_line = axis + 1 == cells_->dimensions();
    if (!std::isfinite(solver.iterate(front.orbit))) return join(front.node, direction, ended);
    for (bool first = true;; first = false) {
        const int from = front.node;
        const int cell = cells_->neighbour(nodes_[from].cell, direction);
        if (cell < 0 || !is_open(cell) || joins_by_likeness(from, direction, cell)) {
            if (!first) keep(front);
            return;
        }
        if (!first && (cells_->dimensions() > 1 || !along_line)) keep(front);
        const std::optional<CycleEnding> end = step(solver, front, axis, cell);
        const std::size_t before = nodes_.size();
        join(from, direction, end ? ended : front.node = add_cycle(cell, solver, front));
        if (end) ends.push_back({from, direction, *end});
        if (nodes_.size() == before) return;
        if (!along_line) front.bend = {};
        if (!along_line) return frontier_.push_front(std::move(front));
    }
}

void MotionGrid::spread() {
    std::ranges::move(std::exchange(waiting_, {}), std::back_inserter(frontier_));
    while (!frontier_.empty()) {
        Front front = std::move(frontier_.front());
        frontier_.pop_front();
        const int cell = nodes_[front.node].cell;
        bool waits = false;
        const std::size_t before = nodes_.size();
        for (int direction = cells_->directions() - 1; direction >= 0; --direction) {
            const int next = cells_->neighbour(cell, direction);
            if (next < 0 || nodes_[front.node].link[direction] != untried) continue;
            // The lines that have just been marched are joined up first, so that few orbits are held at once.
            if (nodes_.size() > before && direction < cells_->directions() - 2) {
                frontier_.push_back(front);
                waits = false;
                break;
            }
            waits |= !is_open(next);
            if (is_open(next) && !joins_by_likeness(front.node, direction, next)) march(front, direction);
        }
        if (waits) waiting_.push_back(std::move(front));
    }
}

}  // namespace chemosweep
