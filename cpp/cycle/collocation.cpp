#include "cycle/collocation.hpp"

#include "linalg/cyclic.hpp"
#include "linalg/hurwitz.hpp"
#include "tape/calculus.hpp"

namespace chemosweep {
namespace {

constexpr int stages = Radau::stages;
constexpr double mesh_tolerance = 1e-9;
// Newton's method converges quadratically, so the error after such a step is near its square.
constexpr double step_tolerance = 1e-7;
constexpr double least_amplitude = 1e-7;
// Floors for a state that stays at 0: as a share of the largest state, and of the least amplitude.
constexpr double least_unit = 1e-9, least_swing_unit = 1e-6;

// Sets up I - h (A x J) for one interval, followed by `sides` columns of which the first n hold the
// identity at every stage. slope(stage, i, j) is the Jacobian.
template <class Slope>
Matrix stage_system(int n, int sides, double h, const Slope& slope) {
    Matrix system(stages * n, (stages * n) + sides);
    for (int stage = 0; stage < stages; ++stage) {
        for (int i = 0; i < n; ++i) {
            const int row = (stage * n) + i;
            for (int other = 0; other < stages; ++other) {
                const double weight = h * Radau::weight(stage, other);
                for (int j = 0; j < n; ++j) system(row, (other * n) + j) = -weight * slope(other, i, j);
            }
            system(row, row) += 1;
            system(row, (stages * n) + i) = 1;
        }
    }
    return system;
}

// The rows of the last stage, from the first right-hand column on.
Matrix at_end(int n, const Matrix& solved, int columns) {
    Matrix end(n, columns);
    for (int i = 0; i < n; ++i) {
        for (int j = 0; j < columns; ++j) end(i, j) = solved(((stages - 1) * n) + i, (stages * n) + j);
    }
    return end;
}

}  // namespace

OrbitField::OrbitField(const System& system, int face, int free, FlowAlgebra&& algebra)
    : Coordinates(algebra), present(system.present_on(face)) {
    const Exprs inputs =
        joined(algebra.variables, free >= 0 ? Exprs{algebra.parameters[free]} : algebra.fresh_variables(1));
    if (free == damping) {
        const Exprs centre = algebra.fresh_variables(size);
        for (int i = 0; i < size; ++i)
            algebra.slopes[i] = algebra.slopes[i] - (inputs.back() * (inputs[i] - centre[i]));
        algebra.parameters = joined(algebra.parameters, centre);
    }
    linear = Tape(joined(algebra.slopes, jacobian(algebra.slopes, inputs)), inputs, algebra.parameters);
    all_states = Tape(algebra.all_states, inputs, algebra.parameters);
    FaceAlgebra steady(system, face);
    const Exprs outer = substitute(steady.outer_jacobian(absent), algebra.graph, algebra.all_states);
    invading_blocks = irreducible_blocks(outer);
    invasion = Tape(outer, inputs, algebra.parameters);
}

Collocation::Collocation(const OrbitField& field, std::span<const double> parameters, const Monitor& monitor)
    : field_(&field),
      monitor_(&monitor),
      n_(field.size),
      linear_(field.linear),
      states_(field.all_states),
      invasion_(field.invasion) {
    for (Evaluator<double>* evaluator : {&linear_, &states_, &invasion_})
        evaluator->set_parameters(parameters);
}

void Collocation::run(Evaluator<double>& evaluator, const double* u) const {
    Point inputs(n_ + 1);
    std::copy_n(u, n_, inputs.begin());
    inputs[n_] = free_value_;
    evaluator.run(inputs.data());
}

Point Collocation::slope(const double* u) {
    run(linear_, u);
    Point result(n_);
    for (int i = 0; i < n_; ++i) result[i] = linear_[i];
    return result;
}

Point Collocation::states(const Point& u) {
    run(states_, u.data());
    Point result(field_->model_states);
    for (int i = 0; i < field_->model_states; ++i) result[i] = states_[i];
    return result;
}

Point Collocation::invasion_rates(const Point& u) {
    run(invasion_, u.data());
    Point result(field_->model_states);
    const int count = static_cast<int>(field_->absent.size());
    for (int i = 0; i < count; ++i) result[field_->absent[i]] = invasion_[i * (count + 1)];
    return result;
}

Point Collocation::units(const PeriodicOrbit& orbit) const {
    Point unit(n_);
    double any = 1e-30;
    for (int i = 0; i < n_; ++i) any = std::max(any, unit[i] = orbit.range(i).magnitude());
    for (int i = 0; i < n_; ++i)
        unit[i] = contains(field_->logarithmic, i) ? 1 : std::max(unit[i], least_unit * any);
    return unit;
}

double Collocation::amplitude(const PeriodicOrbit& orbit) const {
    const Point unit = units(orbit);
    double swing = 0;
    for (int i = 0; i < n_; ++i)
        swing =
            std::max(swing, orbit.range(i).width() / std::max(unit[i], least_swing_unit * least_amplitude));
    return swing;
}

// The Newton change of every node of the interval, as the right-hand columns: per unit change of its
// start, of the period and of the parameter, and with none of them changed.
Matrix Collocation::condense(const PeriodicOrbit& orbit, int interval) {
    const int per_stage = n_ * (n_ + 2);
    Vector field(static_cast<std::size_t>(stages) * per_stage);
    for (int stage = 0; stage < stages; ++stage) {
        run(linear_, orbit.node(interval, stage));
        for (int k = 0; k < per_stage; ++k) field[(stage * per_stage) + k] = linear_[k];
    }
    const auto slope = [&](int stage, int i, int j) {
        return field[(stage * per_stage) + n_ + (i * (n_ + 1)) + j];
    };
    const double h = orbit.width(interval) * orbit.period;
    Matrix system = stage_system(n_, n_ + 3, h, slope);
    const int by_period = (stages + 1) * n_;
    for (int stage = 0; stage < stages; ++stage) {
        for (int i = 0; i < n_; ++i) {
            const int row = (stage * n_) + i;
            for (int other = 0; other < stages; ++other) {
                system(row, by_period) +=
                    orbit.width(interval) * Radau::weight(stage, other) * field[(other * per_stage) + i];
                system(row, by_period + 1) += h * Radau::weight(stage, other) * slope(other, i, n_);
            }
            system(row, by_period + 2) = orbit.node(interval, -1)[i] - orbit.node(interval, stage)[i] +
                                         (orbit.period * system(row, by_period));
        }
    }
    solve_in_place(system);
    return system;
}

Matrix Collocation::transition(const PeriodicOrbit& orbit, int interval) {
    free_value_ = orbit.parameter;
    return at_end(n_, condense(orbit, interval), n_);
}

Matrix Collocation::invasion_transition(const PeriodicOrbit& orbit, int interval,
                                        const std::vector<int>& block, double& log_scale) {
    free_value_ = orbit.parameter;
    const int size = static_cast<int>(block.size());
    const int count = static_cast<int>(field_->absent.size());
    const double h = orbit.width(interval) * orbit.period;
    std::vector<Square> entries(stages, Square(size));
    for (int stage = 0; stage < stages; ++stage) {
        run(invasion_, orbit.node(interval, stage));
        double shift = -infinity;
        for (int i = 0; i < size; ++i) {
            for (int j = 0; j < size; ++j) entries[stage][i][j] = invasion_[(block[i] * count) + block[j]];
            shift = std::max(shift, entries[stage][i][i]);
        }
        // The common growth rate is integrated apart: exactly so for one species, and without overflow.
        for (int i = 0; i < size; ++i) entries[stage][i][i] -= shift;
        log_scale += h * Radau::weight(stages - 1, stage) * shift;
    }
    Matrix system =
        stage_system(size, size, h, [&](int stage, int i, int j) { return entries[stage][i][j]; });
    solve_in_place(system);
    return at_end(size, system, size);
}

int Collocation::correct(PeriodicOrbit& orbit, const Plane* plane, PeriodicOrbit* tangent) {
    const int count = orbit.intervals();
    const Point unit = units(orbit);
    // The phase is held where the change is orthogonal to the guess's own motion.
    Matrix conditions(2, (count * n_) + 2);
    for (int k = 0; k < count; ++k) {
        for (int i = 0; i < n_; ++i) {
            conditions(0, (k * n_) + i) = (orbit.node(k, 1)[i] - orbit.node(k, -3)[i]) / (unit[i] * unit[i]);
            if (plane != nullptr) conditions(1, (k * n_) + i) = plane->direction->node(k, -1)[i];
        }
    }
    conditions(1, count * n_) = plane != nullptr ? plane->direction->period : 0;
    conditions(1, (count * n_) + 1) = plane != nullptr ? plane->direction->parameter : 1;

    double previous = infinity;
    for (int iteration = 1; iteration <= (plane != nullptr ? 7 : 14); ++iteration) {
        monitor_->check();
        free_value_ = orbit.parameter;
        std::vector<Matrix> condensed;
        std::vector<Matrix> maps;
        for (int k = 0; k < count; ++k) {
            condensed.push_back(condense(orbit, k));
            maps.push_back(at_end(n_, condensed.back(), n_ + 3));
        }
        const double off_plane =
            plane != nullptr ? dot(*plane->direction, *plane->through) - dot(*plane->direction, orbit) : 0;
        const std::array<Vector, 2> solutions = solve_cyclic(maps, conditions, off_plane);
        const auto expanded = [&](const Vector& ends, double residual) {
            PeriodicOrbit change{n_, ends[ends.size() - 2], ends.back(), orbit.mesh, {}};
            for (int k = 0; k < count; ++k) {
                for (int row = 0; row < stages * n_; ++row) {
                    const auto column = [&](int j) { return condensed[k](row, (stages * n_) + j); };
                    double value = (column(n_) * change.period) + (column(n_ + 1) * change.parameter) +
                                   (column(n_ + 2) * residual);
                    for (int j = 0; j < n_; ++j) value += column(j) * ends[(k * n_) + j];
                    change.values.push_back(value);
                }
            }
            return change;
        };
        const PeriodicOrbit change = expanded(solutions[0], 1);
        double length = std::fabs(change.period / orbit.period);
        for (std::size_t k = 0; k < orbit.values.size(); ++k) {
            const double share = std::fabs(change.values[k]) / unit[k % n_];
            length = share <= length ? length : share;
            orbit.values[k] += change.values[k];
        }
        orbit.period += change.period;
        orbit.parameter += change.parameter;
        const double swing = amplitude(orbit);
        if (!std::isfinite(length + orbit.parameter) || length > (4 * previous) + 1e-4 || orbit.period <= 0 ||
            swing < least_amplitude)
            return 0;
        if (length < step_tolerance * std::clamp(30 * swing, 0.01, 1.0)) {
            if (tangent != nullptr) *tangent = expanded(solutions[1], 0);
            return iteration;
        }
        previous = length;
    }
    return 0;
}

bool Collocation::converge(PeriodicOrbit& orbit) {
    for (int round = 0; round < 5; ++round) {
        if (correct(orbit) == 0) return false;
        const std::vector<double> mesh = orbit.adapted_mesh(units(orbit), mesh_tolerance);
        if (round > 0 && static_cast<double>(mesh.size()) < 1.3 * orbit.intervals()) break;
        orbit = orbit.on_mesh(mesh);
    }
    return true;
}

double dot(const PeriodicOrbit& direction, const PeriodicOrbit& orbit) {
    double sum = (direction.period * orbit.period) + (direction.parameter * orbit.parameter);
    for (int k = 0; k < orbit.intervals(); ++k) {
        for (int i = 0; i < orbit.size; ++i) sum += direction.node(k, -1)[i] * orbit.node(k, -1)[i];
    }
    return sum;
}

}  // namespace chemosweep
