#include "cycle/floquet.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "linalg/long_product.hpp"
#include "linalg/quick_spectrum.hpp"

namespace chemosweep {
namespace {

// The method follows a mode to five digits while its logarithm changes by this much in an interval. One that
// decays by more than the second, on average, may be faster than it seems.
constexpr double resolved_change = 1.2, resolved_share = 0.3;
// A mesh is refined by so many intervals for one such mode, which the trace would give too, and for several.
constexpr double cheap_intervals = 150, most_added_intervals = 600;
// Of the sum of the logarithms, relative to the sum of their sizes.
constexpr double liouville_tolerance = 1e-2;

// How rare states grow over a part of an interval, as exp(log_scale) times the matrix. Their common rate of
// growth is integrated apart, which leaves the leading mode nothing to change by.
Matrix invasion_transition(FieldReader& reader, const PeriodicOrbit& orbit, int interval, Interval part,
                           const std::vector<int>& indices, int absent, double& log_scale) {
    const int n = static_cast<int>(indices.size());
    const double h = orbit.width(interval) * orbit.period * (part.hi - part.lo);
    Matrix system(Radau::stages * n, (Radau::stages + 1) * n);
    Vector matrix(static_cast<std::size_t>(n) * n);
    std::vector<Complex> spectrum(n);
    for (int other = 0; other < Radau::stages; ++other) {
        const Evaluator<double>& rates =
            reader.invasion(orbit.within(interval, std::lerp(part.lo, part.hi, Radau::nodes[other])).data());
        const auto entry = [&](int i, int j) { return rates[(indices[i] * absent) + indices[j]]; };
        for (int k = 0; k < n * n; ++k) matrix[k] = entry(k / n, k % n);
        quick_spectrum(n, matrix, spectrum);
        const double shift =
            std::ranges::max(spectrum, {}, [](Complex value) { return value.real(); }).real();
        log_scale += h * Radau::quadrature(other) * shift;
        for (int row = 0; row < Radau::stages * n; ++row) {
            const double weight = h * Radau::weights[(row / n * Radau::stages) + other];
            for (int j = 0; j < n; ++j)
                system(row, (other * n) + j) = -weight * (entry(row % n, j) - (row % n == j ? shift : 0));
        }
    }
    for (int row = 0; row < Radau::stages * n; ++row) {
        system(row, row) += 1;
        system(row, (Radau::stages * n) + (row % n)) = 1;
    }
    solve_in_place(system);
    Matrix end(n, n);
    for (int k = 0; k < n * n; ++k)
        end(k / n, k % n) = system(((Radau::stages - 1) * n) + (k / n), (Radau::stages * n) + (k % n));
    return end;
}

std::vector<Complex> block_multipliers(Collocation& solver, const PeriodicOrbit& orbit,
                                       const std::vector<int>& block) {
    const int n = static_cast<int>(block.size());
    double log_scale = 0;
    std::vector<Matrix> maps;
    std::vector<Factor> factors;
    maps.reserve(orbit.intervals());
    factors.reserve(orbit.intervals());
    for (int k = 0; k < orbit.intervals(); ++k) {
        maps.push_back(invasion_transition(solver.reader_at(orbit), orbit, k, {0, 1}, block,
                                           static_cast<int>(solver.field().absent.size()), log_scale));
        factors.push_back({maps.back().entries().data(), n});
    }
    std::vector<Complex> logarithms = log_eigenvalues(n, factors);
    for (Complex& logarithm : logarithms) logarithm += log_scale;
    return logarithms;
}

// The flow's own direction is projected out at the points of the mesh, so the trivial multiplier never mixes
// with one that is close to it. At a filler that direction is not accurate enough, if the model is stiff.
std::vector<Complex> transverse_multipliers(const Collocation::Linearised& linear, const PeriodicOrbit& orbit,
                                            bool leading_only) {
    std::vector<Factor> factors;
    factors.reserve(orbit.intervals());
    for (int k = 0; k < orbit.intervals(); ++k) {
        const double* direction = &linear.directions[static_cast<std::size_t>(k) * orbit.size];
        factors.push_back(
            {linear.map(k), linear.sides, orbit.marks[k] == PeriodicOrbit::filler ? nullptr : direction});
    }
    return log_eigenvalues(orbit.size, factors, leading_only);
}

Multipliers completed(Collocation& solver, const PeriodicOrbit& orbit, std::vector<Complex> within) {
    const OrbitField& field = solver.field();
    Multipliers result{std::move(within), {}, solver.linearised().invasion};
    // Each algebraic equation adds one, at which its residual decays.
    for (int k = 0; k < field.algebraic && !result.within.empty(); ++k)
        result.within.erase(std::ranges::min_element(result.within, {},
                                                     [&](Complex z) { return std::abs(z + orbit.period); }));
    for (std::size_t k = 0; k < result.growth.size(); ++k) {
        const std::vector<int>& block = field.invading_blocks[k];
        const std::vector<Complex> own = block.size() > 1 ? block_multipliers(solver, orbit, block)
                                                          : std::vector<Complex>{result.growth[k]};
        result.growth[k] = own.front().real();
        result.invading.insert(result.invading.end(), own.begin(), own.end());
        for (const int index : block) result.invaders |= result.growth[k] < 0 ? 0 : only(field.absent[index]);
    }
    return result;
}

}  // namespace

double Multipliers::largest() const {
    double most = within.empty() ? -infinity : within.front().real();
    for (const double rate : growth) most = rate <= most ? most : rate;
    return most;
}

double Multipliers::clearance() const {
    double least = infinity;
    for (const Complex logarithm : within) least = std::min(least, std::fabs(logarithm.real()));
    for (const double rate : growth) least = std::min(least, std::fabs(rate));
    return least;
}

int Multipliers::unstable_within() const {
    return static_cast<int>(
        std::ranges::count_if(within, [](Complex logarithm) { return logarithm.real() > 0; }));
}

std::optional<bool> Multipliers::stable() const {
    return std::fabs(largest()) > multiplier_margin ? std::optional(largest() < 0) : std::nullopt;
}

std::vector<Complex> Multipliers::values() const {
    std::vector<Complex> all = within;
    all.insert(all.end(), invading.begin(), invading.end());
    std::ranges::stable_sort(all, {}, [](Complex z) { return std::isnan(z.real()) ? -infinity : -z.real(); });
    for (Complex& value : all) {
        const double modulus = std::exp(std::min(value.real(), std::log(chemosweep::largest) - 1));
        value = std::fabs(value.imag()) == std::numbers::pi ? Complex(-modulus)
                                                            : std::polar(modulus, value.imag());
    }
    return all;
}

// In the plane the one multiplier is the integral of the trace.
Multipliers floquet_multipliers(Collocation& solver, const PeriodicOrbit& orbit, bool leading_only) {
    const Collocation::Linearised& linear = solver.linearised();
    return completed(solver, orbit,
                     orbit.size == 2 ? std::vector<Complex>{linear.trace}
                                     : transverse_multipliers(linear, orbit, leading_only));
}

Multipliers resolved_multipliers(Collocation& solver, PeriodicOrbit orbit) {
    std::ranges::replace(orbit.marks, PeriodicOrbit::filler, PeriodicOrbit::anchor);
    solver.linearise(orbit, true);
    const Collocation::Linearised& linear = solver.linearised();
    const double trace = linear.trace;
    double wanted = 0;
    for (const LocalRates rates : linear.rates) wanted += rates.radius / resolved_change;
    const bool planar = orbit.size == 2;
    std::vector<Complex> within = transverse_multipliers(linear, orbit, false);
    const auto unresolved = std::ranges::count_if(
        within, [&](Complex logarithm) { return logarithm.real() < -resolved_share * orbit.intervals(); });
    const bool resolves = wanted < (unresolved > 1 ? most_added_intervals : cheap_intervals);
    std::vector<int> parts;
    parts.reserve(linear.rates.size());
    for (const LocalRates rates : linear.rates)
        parts.push_back(1 + static_cast<int>(resolves ? rates.radius / resolved_change : 0));
    if (std::ranges::max(parts) > 1) {
        solver.linearise(orbit = orbit.divided(parts));
        within = transverse_multipliers(linear, orbit, false);
    }
    double sum = 0;
    double size = 1 + wanted;
    for (const Complex logarithm : within) {
        sum += logarithm.real();
        size += std::fabs(logarithm.real());
    }
    // Where the fastest modes are not resolved, the trace takes their place, and checks nothing.
    const bool consistent = !resolves || std::fabs(sum - trace) < liouville_tolerance * size;
    if (planar) within = {trace};
    if (!planar && !resolves && within.back().real() < -1) {
        const int last = std::max(static_cast<int>(unresolved), 1);
        for (Complex& logarithm : std::span(within).last(last))
            logarithm = logarithm.real() + ((trace - sum) / last);
    }
    Multipliers result = completed(solver, orbit, std::move(within));
    result.consistent = consistent;
    return result;
}

std::vector<Point> invader_profile(Collocation& solver, const PeriodicOrbit& orbit,
                                   const std::vector<int>& indices) {
    const int n = static_cast<int>(indices.size());
    std::vector<Point> profile;
    Point shares(n, 1);
    double level = 0;
    // The first rounds only bring the shares to those of the leading mode.
    for (int round = 0; round < (n > 1 ? 4 : 1); ++round) {
        profile.clear();
        level = 0;
        for (int node = 0; node < orbit.intervals() * Radau::stages; ++node) {
            const int stage = node % Radau::stages;
            const Matrix map = invasion_transition(solver.reader_at(orbit), orbit, node / Radau::stages,
                                                   {Radau::knot(stage), Radau::knot(stage + 1)}, indices,
                                                   static_cast<int>(solver.field().absent.size()), level);
            Point next(n);
            for (int k = 0; k < n * n; ++k) next[k / n] += map(k / n, k % n) * shares[k % n];
            const double size = max_norm(n, next);
            level += std::log(size);
            for (int i = 0; i < n; ++i)
                next[i] = level + std::log(shares[i] = (std::fabs(next[i]) / size) + underflow);
            profile.push_back(std::move(next));
        }
    }
    for (int node = 0; node < std::ssize(profile); ++node) {
        const int k = node / Radau::stages;
        for (double& value : profile[node])
            value -= level * (orbit.mesh[k] + (orbit.width(k) * Radau::nodes[node % Radau::stages]));
    }
    return profile;
}

}  // namespace chemosweep
