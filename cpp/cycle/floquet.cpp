#include "cycle/floquet.hpp"

#include <numeric>

namespace chemosweep {
namespace {

// A long product of matrices, kept as exp(log_scale) times one of size 1.
struct Product {
    explicit Product(int n) : matrix(n, n) {
        for (int i = 0; i < n; ++i) matrix(i, i) = 1;
    }

    void prepend(const Matrix& factor) {
        Matrix result(factor.rows(), matrix.columns());
        double size = underflow;
        for (int i = 0; i < result.rows(); ++i) {
            for (int j = 0; j < result.columns(); ++j) {
                for (int k = 0; k < factor.columns(); ++k) result(i, j) += factor(i, k) * matrix(k, j);
                size = std::max(size, std::fabs(result(i, j)));
            }
        }
        for (int i = 0; i < result.rows(); ++i) {
            for (int j = 0; j < result.columns(); ++j) result(i, j) /= size;
        }
        matrix = std::move(result);
        log_scale += std::log(size);
    }

    std::vector<Complex> multipliers() const {
        std::vector<Complex> values;
        for (const Eigenvalue& eigenvalue : eigenvalues(matrix, Matrix(matrix.rows(), matrix.rows()))) {
            values.push_back(eigenvalue.value * std::exp(std::min(log_scale, 700.0)));
        }
        return values;
    }

    Matrix matrix;
    double log_scale = 0;
};

// An orthonormal basis of the plane normal to the flow, from a Householder reflection: as columns
// that lead from the plane to the coordinates, or as rows that lead back.
Matrix normal_plane(int n, Point along, const Point& unit, bool back) {
    double length = 0;
    for (int i = 0; i < n; ++i) length = std::hypot(length, along[i] /= unit[i]);
    along[0] += std::copysign(length, along[0]);
    const double factor = 1 / (length * std::fabs(along[0]));
    Matrix basis(back ? n - 1 : n, back ? n : n - 1);
    for (int i = 0; i < n; ++i) {
        for (int j = 1; j < n; ++j) {
            const double entry = (i == j ? 1 : 0) - (factor * along[i] * along[j]);
            (back ? basis(j - 1, i) : basis(i, j - 1)) = back ? entry / unit[i] : entry * unit[i];
        }
    }
    return basis;
}

double largest_modulus(const std::vector<Complex>& values) {
    double modulus = 0;
    for (const Complex value : values) modulus = std::abs(value) <= modulus ? modulus : std::abs(value);
    return modulus;
}

// The highest value of a function within a bracket, by golden-section search.
template <class Function>
double peak(const Function& function, double low, double high) {
    constexpr double golden = 0.3819660112501051;
    double best = std::midpoint(low, high);
    double value = function(best);
    for (int iteration = 0; iteration < 26; ++iteration) {
        const bool upward = high - best > best - low;
        double trial = best + (golden * ((upward ? high : low) - best));
        const double there = function(trial);
        const bool better = there > value;
        if (better) {
            std::swap(best, trial);
            value = there;
        }
        (upward == better ? low : high) = trial;
    }
    return value;
}

}  // namespace

double Multipliers::largest_within() const { return largest_modulus(within); }

std::optional<bool> Multipliers::stable() const {
    const double modulus = std::max(largest_within(), largest_modulus(invading));
    return std::fabs(modulus - 1) > multiplier_margin ? std::optional(modulus < 1) : std::nullopt;
}

// The flow's own direction is projected out at every mesh point, so the trivial multiplier never
// mixes with one that is close to it.
Multipliers floquet_multipliers(Collocation& solver, const PeriodicOrbit& orbit) {
    const int n = orbit.size;
    const Point unit = solver.units(orbit);
    solver.set_free_parameter(orbit.parameter);
    Product monodromy(n - 1);
    for (int k = 0; k < orbit.intervals(); ++k) {
        monodromy.prepend(normal_plane(n, solver.slope(orbit.node(k, -1)), unit, false));
        monodromy.prepend(solver.transition(orbit, k));
        monodromy.prepend(normal_plane(n, solver.slope(orbit.node(k, Radau::stages - 1)), unit, true));
    }
    Multipliers result{monodromy.multipliers(), {}, 0};
    // Each algebraic equation adds one, at which its residual decays.
    for (int k = 0; k < solver.field().algebraic; ++k) {
        result.within.erase(std::ranges::min_element(
            result.within, {}, [&](Complex value) { return std::abs(value - std::exp(-orbit.period)); }));
    }
    for (const std::vector<int>& block : solver.field().invading_blocks) {
        Product growth(static_cast<int>(block.size()));
        for (int k = 0; k < orbit.intervals(); ++k)
            growth.prepend(solver.invasion_transition(orbit, k, block, growth.log_scale));
        const std::vector<Complex> values = growth.multipliers();
        result.invading.insert(result.invading.end(), values.begin(), values.end());
        for (const int index : block)
            result.invaders |= largest_modulus(values) < 1 ? 0 : only(solver.field().absent[index]);
    }
    return result;
}

CycleShape shape_of(Collocation& solver, const PeriodicOrbit& orbit) {
    solver.set_free_parameter(orbit.parameter);
    std::vector<double> phases = orbit.phases(4);
    phases.push_back(1);
    CycleShape shape{Point(solver.field().model_states), Point(solver.field().model_states), {}, {}};
    for (const double phase : phases) {
        shape.times.push_back(phase * orbit.period);
        shape.points.push_back(solver.states(orbit.at(phase)));
    }
    for (int state = 0; state < solver.field().model_states; ++state) {
        for (const double sign : {1.0, -1.0}) {
            const auto height = [&](const Point& x) { return sign * x[state]; };
            const auto best =
                std::ranges::max_element(shape.points.begin(), shape.points.end() - 1, {}, height);
            const std::size_t k = best - shape.points.begin();
            const double before = k > 0 ? phases[k - 1] : phases[phases.size() - 2] - 1;
            const double top = peak([&](double phase) { return height(solver.states(orbit.at(phase))); },
                                    before, phases[k + 1]);
            (sign > 0 ? shape.maximum : shape.minimum)[state] = sign * std::max(top, height(*best));
        }
    }
    return shape;
}

}  // namespace chemosweep
