#include "basin/trapping_region.hpp"

#include <tuple>

#include "linalg/dense.hpp"

namespace chemosweep {
namespace {

// In units of the states' scales. The core must be far wider than the error of the centre.
constexpr double core_radius = 1e-8;
constexpr double largest_radius = 4;
constexpr double full_effort_stiffness = 4;
// With less of the damping to spare than this, the region would be too small to catch anything.
constexpr double least_spare_damping = 1e-6;

}  // namespace

bool Ellipsoid::contains(int size, const Point& x) const {
    const double* factor = &shape[size];
    double length = 0;
    for (int i = 0; i < size; ++i) {
        double z = 0;
        for (int j = 0; j <= i; ++j) z += *factor++ * (x[j] - shape[j]);
        length += z * z;
    }
    return length < 1;
}

TrapBuilder::TrapBuilder(const PlainField& field, Monitor& monitor)
    : field_(&field),
      monitor_(&monitor),
      n_(field.size),
      over_box_(field.linear),
      curvature_(field.curvature),
      centre_(n_) {}

std::optional<Ellipsoid> TrapBuilder::build(std::span<const double> parameters, const Point& steady,
                                            const Point& scale, TrapEffort effort) {
    over_box_.set_parameters(parameters);
    curvature_.set_parameters(parameters);
    Point own_scale(n_);
    for (int i = 0; i < n_; ++i) {
        centre_[i] = steady[field_->states[i]];
        own_scale[i] = scale[field_->states[i]];
    }
    const double inner = n_ > 0 ? choose_metric(own_scale, effort.boxes) : 1;
    if (inner == 0) return std::nullopt;
    // Where all modes are about as fast, a trajectory crosses a shell in a step or two.
    effort.boxes = static_cast<int>(effort.boxes * std::min(1.0, stiffness_ / full_effort_stiffness));
    const double outer = widened_radius({field_, parameters, centre_, metric_, inner}, effort, *monitor_);
    // A little is held back for the rounding of the test in the lanes.
    const double radius = 0.99 * outer;

    const int size = field_->flow_size;
    Ellipsoid trap{std::vector<double>(size + (size * (size + 1) / 2))};
    for (int i = 0; i < n_; ++i) {
        const int row = field_->positions[i];
        trap.shape[row] = centre_[i];
        for (int j = 0; j <= i; ++j)
            trap.shape[size + (row * (row + 1) / 2) + field_->positions[j]] = metric_.whiten[i][j] / radius;
    }
    return trap;
}

// Returns the radius confirmed in the chosen metric, or 0. A good trap is wide along the slow modes,
// by which trajectories arrive, so the scales are varied to that end as far as the budget allows.
double TrapBuilder::choose_metric(Point scale, int budget) {
    over_box_.run(centre_.data());
    Matrix a(n_, n_);
    for (int i = 0; i < n_; ++i) {
        for (int j = 0; j < n_; ++j) a(i, j) = over_box_[(n_ * (i + 1)) + j].mid();
    }
    double decay = infinity;
    double fastest = 0;
    for (const Eigenvalue& eigenvalue : eigenvalues(a, Matrix(n_, n_))) {
        decay = std::min(decay, -eigenvalue.value.real());
        fastest = std::max(fastest, std::abs(eigenvalue.value));
    }
    if (!(decay > 0 && decay < infinity)) return 0;
    stiffness_ = fastest / decay;
    // Where displacements of about `scale` are once the fast modes have died: a weighted Gramian.
    Matrix slowed(n_, n_);
    for (int i = 0; i < n_; ++i) {
        for (int j = 0; j < n_; ++j)
            slowed(j, i) = (a(i, j) * scale[j] / scale[i]) + (i == j ? 0.95 * decay : 0);
    }
    const Matrix approach = budget > 0 ? solve_lyapunov(slowed) : Matrix(n_, n_);
    const Point typical = scale;

    std::optional<LyapunovMetric> best;
    double best_radius = 0;
    double best_cost = infinity;
    const auto improves = [&](const Point& trial, double shift) {
        const std::optional<LyapunovMetric> metric = LyapunovMetric::solve(a, trial, shift * decay);
        if (!metric) return false;
        metric_ = *metric;
        const double radius = inner_radius();
        double cost = 0;
        for (int k = 0; k < n_; ++k) {
            for (int i = 0; i <= k; ++i) {
                for (int j = 0; j <= k; ++j)
                    cost += metric_.whiten[k][i] * typical[i] * approach(i, j) * typical[j] *
                            metric_.whiten[k][j];
            }
        }
        if (!(cost / (radius * radius) < 0.98 * best_cost)) return false;
        std::tie(best, best_radius, best_cost) = std::tuple(metric, radius, cost / (radius * radius));
        return true;
    };
    double shift = improves(scale, 0.5) ? 0.5 : 0;
    if (!best && !improves(scale, shift)) return 0;
    // One trial costs about as much as this many boxes, and the trials get up to a third as much again.
    int trials = budget / (3 * (6 + (n_ * n_)));
    for (const double factor : {8.0, 3.0, 1.7}) {
        for (int i = 0; i < n_; ++i) {
            for (const double change : {1 / factor, factor}) {
                Point trial = scale;
                for (trial[i] *= change; trials-- > 0 && improves(trial, shift); trial[i] *= change)
                    scale = trial;
            }
        }
        for (const double other : {0.0, 0.8}) shift = trials-- > 0 && improves(scale, other) ? other : shift;
    }
    metric_ = *best;
    return best_radius;
}

// The radius confirmed without cutting the ellipsoid into boxes, or 0.
double TrapBuilder::inner_radius() {
    if (!contracts(core_radius)) return 0;
    over_box_.run(centre_.data());
    IntervalMatrix linear(n_);
    metric_.whiten_jacobian(n_, over_box_, linear);
    double drift = 0;
    for (const Interval rate : metric_.whitened_rates(n_, over_box_)) drift += rate.magnitude();
    // The bound holds up to the radius over which the curvature was enclosed, and shrinks as that grows.
    double confirmed = 0;
    double radius = 0.02;
    for (int attempt = 0; attempt < 4 || (confirmed == 0 && radius > core_radius); ++attempt) {
        const double bound = curvature_bound(radius, linear, drift);
        confirmed = std::max(confirmed, std::min(radius, bound));
        if (confirmed > 0.8 * std::max(radius, bound)) break;
        radius = bound > 0 ? std::sqrt(radius * std::clamp(bound, radius / 100, largest_radius)) : radius / 8;
    }
    if (confirmed > core_radius) return confirmed;
    // Across a kink there is no curvature to bound, but the flow may still contract.
    for (radius = 0.25; radius > core_radius && !contracts(radius);) radius /= 3;
    return radius;
}

// With G the whitened Jacobian and H the second derivatives, z'g(z) = z'g(0) + z'Gz + H[z,z,z]/2.
// Each factor pair z_i z_j of the cubic term is weighed against the diagonal of G, which is large
// along fast modes. `drift` bounds |g(0)|, which is rounding error.
double TrapBuilder::curvature_bound(double radius, const IntervalMatrix& linear, double drift) {
    const Box x = bounding_box(radius);
    curvature_.run(x.data());
    if (curvature_.hazards().any()) return 0;
    const auto at = [&](int i, int j, int k) { return (((i * n_) + j) * n_) + k; };
    std::vector<Interval> tensor(static_cast<std::size_t>(n_) * n_ * n_);
    for (int entry = 0; entry < std::ssize(tensor); ++entry) tensor[entry] = curvature_[entry];
    // Each pass whitens the first index and moves it last.
    for (int pass = 0; pass < 3; ++pass) {
        std::vector<Interval> next(tensor.size());
        for (int from = 0; from < n_; ++from) {
            for (int rest = 0; rest < n_ * n_; ++rest) {
                const Interval entry = tensor[(from * n_ * n_) + rest];
                for (int to = pass == 0 ? from : 0; to < (pass == 0 ? n_ : from + 1) && !entry.is_zero();
                     ++to) {
                    Interval& sum = next[(rest * n_) + to];
                    sum = sum + (entry *
                                 (pass == 0 ? Interval(metric_.whiten[to][from]) : metric_.colour[from][to]));
                }
            }
        }
        tensor = std::move(next);
    }
    Point damping(n_);
    for (int i = 0; i < n_; ++i) damping[i] = -linear[i][i].hi;
    double share = 0.95;
    for (;; share *= 0.7) {
        IntervalMatrix reduced = linear;
        for (int i = 0; i < n_; ++i)
            reduced[i][i] = reduced[i][i] + (Interval(share) * damping[i]) + (drift / core_radius * 2);
        if (negative_definite(n_, reduced)) break;
        if (share < least_spare_damping) return 0;
    }
    // Each monomial is charged to its two best damped factors.
    double norm = underflow;
    for (int i = 0; i < n_; ++i) {
        for (int j = 0; j <= i; ++j) {
            for (int k = 0; k <= j; ++k) {
                const Interval sum = tensor[at(i, j, k)] + tensor[at(j, k, i)] + tensor[at(k, i, j)];
                const double coefficient = sum.magnitude() * (i == k ? 1.0 / 3 : (i == j || j == k ? 1 : 2));
                const double weight =
                    damping[i] * damping[j] * damping[k] / std::min({damping[i], damping[j], damping[k]});
                norm += coefficient * coefficient / weight;
            }
        }
    }
    return norm < infinity ? 1.99 * share / std::sqrt(norm) : 0;
}

Box TrapBuilder::bounding_box(double radius) const {
    Box x(n_);
    for (int i = 0; i < n_; ++i) {
        Interval extent;
        for (int j = 0; j <= i; ++j) extent = extent + square(metric_.colour[i][j]);
        x[i] = around(centre_[i], (sqrt(extent) * radius).hi);
        if (contains(field_->species, i)) x[i].lo = std::max(x[i].lo, 0.0);
    }
    return x;
}

bool TrapBuilder::contracts(double radius) {
    const Box x = bounding_box(radius);
    over_box_.run(x.data());
    IntervalMatrix slope(n_);
    metric_.whiten_jacobian(n_, over_box_, slope);
    return !over_box_.hazards().discontinuous && negative_definite(n_, slope);
}

}  // namespace chemosweep
