#include "basin/trapping_region.hpp"

#include <bit>
#include <queue>

#include "linalg/dense.hpp"
#include "tape/calculus.hpp"

namespace chemosweep {
namespace {

// The core must be far wider than the error of the centre, which is a few roundings.
constexpr double least_core = 1e-9;

double distance_from_origin(int n, const Box& z) {
    double sum = 0;
    for (int i = 0; i < n; ++i) sum += z[i].mignitude() * z[i].mignitude();
    return std::sqrt(sum);
}

double reach_from_origin(int n, const Box& z) {
    double sum = 0;
    for (int i = 0; i < n; ++i) sum += z[i].magnitude() * z[i].magnitude();
    return std::sqrt(sum);
}

// Whether z'Az < 0 for every matrix in A, by interval Cholesky (Alefeld and Mayer 1993).
bool negative_definite(int n, const std::array<Box, max_states>& a) {
    std::array<Box, max_states> rest;
    for (int i = 0; i < n; ++i) {
        for (int j = 0; j <= i; ++j) rest[i][j] = -(a[i][j] + a[j][i]);
    }
    for (int k = 0; k < n; ++k) {
        if (!(rest[k][k].lo > 0)) return false;
        for (int i = k + 1; i < n; ++i) {
            for (int j = k + 1; j <= i; ++j) {
                rest[i][j] = rest[i][j] - ((i == j ? square(rest[i][k]) : rest[i][k] * rest[j][k]) / rest[k][k]);
            }
        }
    }
    return true;
}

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

PlainField::PlainField(const System& system, int face) : flow_size(std::popcount(system.present_on(face))) {
    const FlowAlgebra algebra(system, face, true);
    states = algebra.coordinates;
    size = static_cast<int>(states.size());
    for (int i = 0; i < size; ++i) {
        positions.push_back(std::popcount(system.present_on(face) & ((1U << states[i]) - 1)));
        species |= contains(algebra.logarithmic, i) ? 1U << i : 0;
    }
    linear = Tape(joined(algebra.plain_slopes, jacobian(algebra.plain_slopes, algebra.variables)), algebra.variables, algebra.parameters);
}

TrapBuilder::TrapBuilder(const PlainField& field, const Monitor& monitor)
    : field_(&field), monitor_(&monitor), n_(field.size), over_box_(field.linear) {}

std::optional<Ellipsoid> TrapBuilder::build(std::span<const double> parameters, const Point& steady, const Point& scale, int budget) {
    over_box_.set_parameters(parameters);
    Point own_scale{};
    for (int i = 0; i < n_; ++i) {
        centre_[i] = steady[field_->states[i]];
        own_scale[i] = scale[field_->states[i]];
    }
    if (!choose_metric(own_scale)) return std::nullopt;
    double core = 0.25;
    for (; !contracts(core); core /= 3) {
        if (core < least_core) return std::nullopt;
    }
    // A little is held back for the error of the centre and of the test in the lanes.
    const double radius = 0.99 * widen(core, budget);

    const int size = field_->flow_size;
    Ellipsoid trap{std::vector<double>(size + (size * (size + 1) / 2))};
    for (int i = 0; i < n_; ++i) {
        const int row = field_->positions[i];
        trap.shape[row] = centre_[i];
        for (int j = 0; j <= i; ++j) trap.shape[size + (row * (row + 1) / 2) + field_->positions[j]] = whiten_[i][j] / radius;
    }
    return trap;
}

// Scaled so that a unit of z moves no state by more than its own scale.
bool TrapBuilder::choose_metric(const Point& scale) {
    over_box_.run(centre_.data());
    Matrix a(n_, n_);
    for (int i = 0; i < n_; ++i) {
        for (int j = 0; j < n_; ++j) a(i, j) = over_box_[(n_ * (i + 1)) + j].mid() * scale[j] / scale[i];
    }
    Matrix p = solve_lyapunov(a);
    // P = T'T with T lower triangular: Cholesky's method from the last row up.
    for (int k = n_ - 1; k >= 0; --k) {
        if (!(p(k, k) > 0 && p(k, k) < infinity)) return false;
        for (int j = 0; j <= k; ++j) whiten_[k][j] = p(k, j) / std::sqrt(p(k, k));
        for (int i = 0; i < k; ++i) {
            for (int j = 0; j <= i; ++j) p(i, j) -= whiten_[k][i] * whiten_[k][j];
        }
    }
    Square inverse{};
    for (int i = 0; i < n_; ++i) std::copy_n(whiten_[i].begin(), i + 1, inverse[i].begin());
    if (!invert(n_, inverse)) return false;
    double longest = 0;
    for (int i = 0; i < n_; ++i) longest = std::max(longest, max_norm(n_, inverse[i]));
    for (int i = 0; i < n_; ++i) {
        for (int j = 0; j <= i; ++j) whiten_[i][j] *= longest / scale[j];
        for (int j = 0; j <= i; ++j) {
            Interval sum = i == j ? 1 : 0;
            for (int k = j; k < i; ++k) sum = sum - (Interval(whiten_[i][k]) * colour_[k][j]);
            colour_[i][j] = sum / whiten_[i][i];
        }
    }
    return true;
}

Box TrapBuilder::states_of(const Box& z) const {
    Box x;
    for (int i = 0; i < n_; ++i) {
        x[i] = centre_[i];
        for (int j = 0; j <= i; ++j) x[i] = x[i] + (colour_[i][j] * z[j]);
    }
    return x;
}

TrapBuilder::Intervals TrapBuilder::whitened_jacobian() const {
    Intervals result{};
    for (int k = 0; k < n_; ++k) {
        for (int j = 0; j < n_; ++j) {
            Interval entry;
            for (int l = j; l < n_; ++l) entry = entry + (over_box_[(n_ * (k + 1)) + l] * colour_[l][j]);
            for (int i = k; i < n_; ++i) result[i][j] = result[i][j] + (Interval(whiten_[i][k]) * entry);
        }
    }
    return result;
}

Box TrapBuilder::whitened_rates() const {
    Box result;
    for (int i = 0; i < n_; ++i) {
        for (int k = 0; k <= i; ++k) result[i] = result[i] + (Interval(whiten_[i][k]) * over_box_[k]);
    }
    return result;
}

bool TrapBuilder::contracts(double radius) {
    Box x;
    for (int i = 0; i < n_; ++i) {
        Interval extent;
        for (int j = 0; j <= i; ++j) extent = extent + square(colour_[i][j]);
        x[i] = around(centre_[i], (sqrt(extent) * radius).hi);
        if (contains(field_->species, i)) x[i].lo = std::max(x[i].lo, 0.0);
    }
    over_box_.run(x.data());
    return !over_box_.hazards().discontinuous && negative_definite(n_, whitened_jacobian());
}

// Whether z'g(z) < 0 throughout the box, where g is the whitened rate; nothing if that is open.
// With z = m + d and g(z) = g(m) + Gd: z'g = m'g(m) + (g(m) + G'm)'d + d'Gd.
std::optional<bool> TrapBuilder::falls(const Box& z) {
    const Box x = states_of(z);
    Box middle;
    Box offset;
    for (int i = 0; i < n_; ++i) {
        if (contains(field_->species, i) && x[i].hi < 0) return true;
        middle[i] = z[i].mid();
        offset[i] = z[i] - middle[i];
    }
    const Box x_middle = states_of(middle);
    over_box_.run(x_middle.data());
    const Box rate = whitened_rates();
    Interval change;
    bool physical = true;
    for (int i = 0; i < n_; ++i) {
        change = change + (middle[i] * rate[i]);
        physical &= !contains(field_->species, i) || x_middle[i].lo >= 0;
    }
    if (!(change.hi < 0)) return physical ? std::optional(false) : std::nullopt;

    over_box_.run(x.data());
    if (over_box_.hazards().discontinuous) return std::nullopt;
    const Intervals slope = whitened_jacobian();
    for (int j = 0; j < n_; ++j) {
        Interval gradient = rate[j];
        for (int i = 0; i < n_; ++i) gradient = gradient + (middle[i] * slope[i][j]);
        change = change + (gradient * offset[j]);
    }
    if (!(change.hi < 0)) return std::nullopt;
    if (negative_definite(n_, slope)) return true;
    for (int i = 0; i < n_; ++i) {
        change = change + (slope[i][i] * square(offset[i]));
        for (int j = 0; j < i; ++j) change = change + ((slope[i][j] + slope[j][i]) * offset[i] * offset[j]);
    }
    return change.hi < 0 ? std::optional(true) : std::nullopt;
}

double TrapBuilder::widen(double core, int budget) {
    if (budget == 0 || n_ == 0) return core;
    double limit = std::min(200 * core, 4.0);
    std::vector<Box> boxes(1);
    std::fill_n(boxes[0].begin(), n_, Interval(-limit, limit));
    using Entry = std::pair<double, std::size_t>;  // distance from the origin, and box
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> open;
    open.emplace(0, 0);
    for (; !open.empty() && open.top().first < limit && budget > 0; --budget) {
        monitor_->check();
        const std::size_t index = open.top().second;
        open.pop();
        Box z = boxes[index];
        if (reach_from_origin(n_, z) <= 0.99 * core) continue;
        const std::optional<bool> verdict = falls(z);
        if (verdict == true) continue;
        Box middle;
        for (int i = 0; i < n_; ++i) middle[i] = z[i].mid();
        if (verdict == false) limit = std::min(limit, std::max(core, distance_from_origin(n_, middle)));
        const auto side = std::ranges::max_element(z.begin(), z.begin() + n_, {}, &Interval::width) - z.begin();
        boxes[index][side].hi = z[side].lo = z[side].mid();
        boxes.push_back(z);
        for (const std::size_t half : {index, boxes.size() - 1}) open.emplace(distance_from_origin(n_, boxes[half]), half);
    }
    return std::max(core, open.empty() ? limit : std::min(limit, open.top().first));
}

}  // namespace chemosweep
