#include "cycle/collocation.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "lanes/dispatch.hpp"
#include "linalg/quick_spectrum.hpp"

namespace chemosweep {
namespace {

constexpr int stages = Radau::stages;
constexpr double least_amplitude = 1e-7;
// Floors for a state that stays at 0: as a share of the largest state, and of the least amplitude.
constexpr double least_unit = 1e-9, least_swing_unit = 1e-6;
// Below this, a step that no longer shrinks is rounding.
constexpr double rounding_step = 3e-7;
// A change that will be spread needs to slide only the intervals below this share of the period. Were it to
// slide all, nothing would be left to take up a change of the period.
constexpr double brief_share = 1e-4;

}  // namespace

Collocation::Collocation(const OrbitField& field, const Monitor& monitor)
    : field_(&field),
      monitor_(&monitor),
      kernels_(&active_kernels()),
      n_(field.size),
      free_(static_cast<int>(field.free.size())),
      machine_(field.linear, *kernels_),
      reader_(field),
      // A row of lanes holds as many of the widest vectors as there are stages.
      work_(static_cast<std::size_t>(n_) * (((stages + 1) * n_) + free_ + 2)),
      starts_(n_) {
    linear_.sides = n_ + free_ + 2;
}

void Collocation::set_parameters(std::span<const double> values) {
    if (!values.empty() && std::ranges::equal(values, reader_.parameters())) return;
    reader_.set_parameters(values);
    machine_.set_parameters(values);
}

FieldReader& Collocation::reader_at(const PeriodicOrbit& orbit) {
    bool same = true;
    for (int k = 0; k < free_; ++k) same &= reader_.parameters()[field_->free[k]] == orbit.free[k];
    if (same) return reader_;
    std::vector<double> values = reader_.parameters();
    for (int k = 0; k < free_; ++k)
        fill(machine_.parameter(field_->free[k]), values[field_->free[k]] = orbit.free[k]);
    machine_.prepare();
    reader_.set_parameters(values);
    return reader_;
}

Point Collocation::units(const PeriodicOrbit& orbit) const {
    Point unit(n_, 1);
    double any = 1e-30;
    for (int i = 0; i < n_; ++i) {
        if (!contains(field_->logarithmic, i)) any = std::max(any, unit[i] = orbit.range(i).magnitude());
    }
    for (int i = 0; i < n_; ++i) {
        if (!contains(field_->logarithmic, i)) unit[i] = std::max(unit[i], least_unit * any);
    }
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

void Collocation::linearise(PeriodicOrbit& orbit, bool with_rates) {
    monitor_->check();
    reader_at(orbit);
    if (field_->switch_count > 0) align_with_switches(orbit, reader_);
    const int count = orbit.intervals();
    const std::size_t per_interval = static_cast<std::size_t>(stages) * n_ * linear_.sides;
    linear_.unit = units(orbit);
    linear_.condensed.resize(count * per_interval);
    linear_.directions.resize(static_cast<std::size_t>(count) * n_);
    linear_.invasion.assign(field_->invading_blocks.size(), 0);
    linear_.rates.clear();
    linear_.trace = linear_.step = 0;
    Lanes durations{};
    for (int first = 0; first < count; first += collocation_intervals) {
        const int filled = std::min(collocation_intervals, count - first);
        for (int lane = 0; lane < collocation_intervals; ++lane) {
            const int k = first + std::min(lane, filled - 1);
            durations.at[lane] = orbit.width(k) * orbit.period;
            const double* start = orbit.node(k, -1);
            const double* nodes = orbit.node(k, 0);
            for (int i = 0; i < n_; ++i) {
                starts_[i].at[lane] = start[i];
                for (int stage = 0; stage < stages; ++stage)
                    machine_.inputs()[i].at[(stage * collocation_intervals) + lane] = nodes[(stage * n_) + i];
            }
        }
        kernels_->condense_intervals(
            machine_.body(), {n_, free_, filled, Radau::weights.data(), linear_.unit.data(), &durations,
                              starts_.data(), work_.data(), &linear_.condensed[first * per_interval]});
        read_block(orbit, first, filled, with_rates);
    }
    if (field_->switch_count > 0) apply_saltations(orbit);
}

void Collocation::read_block(const PeriodicOrbit& orbit, int first, int count, bool with_rates) {
    const int inputs = n_ + free_;
    const Point& unit = linear_.unit;
    std::array<double, lane_count> weights{};
    for (int stage = 0; stage < stages; ++stage) {
        for (int lane = 0; lane < count; ++lane)
            weights[(stage * collocation_intervals) + lane] =
                Radau::quadrature(stage) * orbit.width(first + lane) * orbit.period;
    }
    const auto integral = [&](int output) {
        return std::transform_reduce(weights.begin(), weights.end(), machine_.output(output).at, 0.0);
    };
    for (int i = 0; i < n_; ++i) {
        linear_.trace += integral(n_ + (i * (inputs + 1)));
        const double* at_end = &machine_.output(i).at[lane_count - collocation_intervals];
        for (int lane = 0; lane < count; ++lane)
            linear_.directions[((first + lane) * n_) + i] = at_end[lane] / unit[i];
    }
    for (int block = 0; block < std::ssize(linear_.invasion); ++block)
        linear_.invasion[block] += integral((n_ * (inputs + 1)) + block);
    if (!with_rates) return;

    Vector matrix(static_cast<std::size_t>(n_) * n_);
    std::vector<Complex> spectrum(n_);
    for (int lane = 0; lane < count; ++lane) {
        const double duration = orbit.width(first + lane) * orbit.period;
        double norm = 0;
        for (int i = 0; i < n_; ++i) {
            double row = 0;
            for (int j = 0; j < n_; ++j) {
                const double entry = machine_.output(n_ + (i * inputs) + j).at[collocation_intervals + lane];
                row += std::fabs(matrix[(i * n_) + j] = entry * duration * unit[j] / unit[i]);
            }
            norm = std::max(norm, row);
        }
        LocalRates& rates = linear_.rates.emplace_back(LocalRates{0, 0});
        if (norm < 1) continue;
        quick_spectrum(n_, matrix, spectrum);
        for (const Complex value : spectrum)
            rates = {std::max(rates.growth, value.real()),
                     std::max(rates.radius, std::sqrt(std::norm(value)))};
    }
}

// Each becomes part of the interval that follows it.
void Collocation::apply_saltations(const PeriodicOrbit& orbit) {
    const Point& unit = linear_.unit;
    saltations_ = saltations(orbit, reader_, unit, free_);
    for (auto& [interval, lead, jump] : saltations_) {
        double determinant = 1;
        for (int i = 0; i < n_; ++i) determinant += (lead[i] *= unit[i]) * (jump[i] /= unit[i]);
        linear_.trace += std::log(std::fabs(determinant));
        for (int row = 0; row < stages * n_; ++row) {
            double* entries =
                &linear_.condensed[((static_cast<std::size_t>(interval + 1) * stages * n_) + row) *
                                   linear_.sides];
            const double gain = std::inner_product(jump.begin(), jump.end(), entries, 0.0);
            for (int j = 0; j < n_ + free_; ++j) entries[j < n_ ? j : j + 1] += gain * lead[j];
        }
    }
}

// The share by which each interval changes its duration, and the maps between the ends with that included.
void Collocation::slide_intervals() {
    const int count = static_cast<int>(durations_.size());
    const int sides = linear_.sides;
    stretches_.assign(static_cast<std::size_t>(count) * sides, 0);
    slid_maps_.resize(stretches_.size() * n_);
    auto jump = saltations_.begin();
    for (int k = 0; k < count; ++k) {
        const double* map = linear_.map(k);
        double* stretch = &stretches_[static_cast<std::size_t>(k) * sides];
        // A point on a jump stays on it.
        const bool on_jump = jump != saltations_.end() && jump->interval == k;
        const double* along = on_jump ? jump->lead.data() : slide_.along(k);
        const double gain =
            on_jump ? 1 / durations_[k]
                    : slide_.gain(k) /
                          (1 + (on_planes_ && spreads() ? std::pow(durations_[k] / (brief_share * period_), 2)
                                                        : 0));
        for (int i = 0; i < n_; ++i) {
            for (int j = 0; j < sides; ++j) stretch[j] -= gain * along[i] * map[(i * sides) + j];
        }
        for (int j = 0; j < free_ && on_jump; ++j) stretch[n_ + 1 + j] -= gain * along[n_ + j];
        if (on_jump) ++jump;
        for (int i = 0; i < n_; ++i) {
            for (int j = 0; j < sides; ++j)
                slid_maps_[(((k * n_) + i) * sides) + j] =
                    map[(i * sides) + j] + (map[(i * sides) + n_] * stretch[j]);
        }
    }
}

void Collocation::add_plane(const PeriodicOrbit& orbit, int row, const OrbitPlane& plane, double here) {
    const int count = orbit.intervals();
    const double* normal = plane.normal.data();
    Vector of_ends(static_cast<std::size_t>(count) * n_);
    for (int k = 0; k < count; ++k) {
        for (int i = 0; i < n_ && orbit.marks[k] == PeriodicOrbit::anchor; ++i)
            of_ends[(k * n_) + i] = *normal++ * linear_.unit[i];
    }
    Vector of_durations(count, normal[0]);
    if (spreads()) slide_.carry_back(of_ends, of_durations);
    std::rotate_copy(of_ends.begin(), of_ends.end() - n_, of_ends.end(), &system_.condition(row, 0));
    for (int j = 0; j <= free_; ++j)
        system_.condition(row, (count * n_) + j) = normal[j] * (j == 0 ? period_ : 1);
    system_.target(row, row - 1) = 1;
    system_.target(row, free_) = plane.level - here;
    for (int k = 0; k < count && sliding_; ++k) {
        const double* stretch = &stretches_[static_cast<std::size_t>(k) * linear_.sides];
        const double weight = of_durations[k] * durations_[k];
        for (int j = 0; j <= n_ + free_; ++j)
            system_.condition(row, j < n_ ? (k * n_) + j : ((count - 1) * n_) + j) += weight * stretch[j];
        system_.target(row, free_) -= weight * stretch[linear_.sides - 1];
    }
}

// The phase is held where the change has, on average, no part along the orbit.
void Collocation::solve(const PeriodicOrbit& orbit, Planes planes) {
    const int count = orbit.intervals();
    period_ = orbit.period;
    durations_.resize(count);
    for (int k = 0; k < count; ++k) durations_[k] = orbit.width(k) * period_;
    slide_.prepare(orbit, linear_.directions, linear_.unit, *field_);
    sliding_ = slide_.is_active() || !saltations_.empty();
    on_planes_ = !planes.empty();
    if (sliding_) slide_intervals();
    system_.reset(count, n_, 1 + static_cast<int>(planes.size()), free_ + 1);
    // The end of one interval is the start of the next.
    for (int k = 0; k < count; ++k) {
        for (int i = 0; i < n_; ++i)
            system_.condition(0, ((k + 1 < count ? k + 1 : 0) * n_) + i) =
                slide_.phase_weight(k) * slide_.along(k)[i];
    }
    const Vector here = on_planes_ ? orbit.at_anchors() : Vector();
    for (int row = 1; const OrbitPlane& plane : planes)
        add_plane(orbit, row++, plane, dot(plane.normal, here));
    system_.solve(sliding_ ? slid_maps_.data() : linear_.map(0), linear_.sides,
                  static_cast<std::size_t>(sliding_ ? 1 : stages) * n_ * linear_.sides);
}

namespace {

// The values within an interval, from its rows of `Sides` entries or, with 0, of any number.
template <int Sides>
void expand_rows(int rows, const double* entries, const Point& inputs, double* values) {
    const int sides = Sides > 0 ? Sides : inputs.size();
    for (int row = 0; row < rows; ++row, entries += sides) {
        std::array<double, 2> sums{};
#pragma GCC unroll 10
        for (int j = 0; j < sides; ++j) sums[j % 2] += entries[j] * inputs[j];
        values[row] = sums[0] + sums[1];
    }
}

constexpr std::array expanders{expand_rows<0>, expand_rows<0>, expand_rows<0>, expand_rows<0>,
                               expand_rows<4>, expand_rows<5>, expand_rows<6>, expand_rows<7>,
                               expand_rows<8>, expand_rows<9>};

}  // namespace

OrbitChange Collocation::expanded(int side, double residual) const {
    const int count = static_cast<int>(durations_.size());
    const int sides = linear_.sides;
    const std::span<const double> solution = system_.solution(side);
    Point inputs(sides);
    std::ranges::copy(solution.subspan(static_cast<std::size_t>(count) * n_), &inputs[n_]);
    if (!on_planes_ && side < free_) inputs[n_ + 1 + side] = 1;
    inputs[sides - 1] = residual;

    OrbitChange change{Vector(static_cast<std::size_t>(count) * stages * n_), durations_};
    std::copy_n(&inputs[n_ + 1], free_, change.free.begin());
    const double common_stretch = inputs[n_];
    const int rows = stages * n_;
    const auto expand = expanders[sides < std::ssize(expanders) ? sides : 0];
    const double* entries = linear_.condensed.data();
    double* value = change.values.data();
    for (int k = 0; k < count; ++k) {
        for (int i = 0; i < n_; ++i) inputs[i] = solution[(k * n_) + i];
        inputs[n_] = common_stretch;
        if (sliding_)
            inputs[n_] += std::inner_product(inputs.begin(), inputs.end(),
                                             &stretches_[static_cast<std::size_t>(k) * sides], 0.0);
        change.period += change.durations[k] *= inputs[n_];
        expand(rows - n_, entries, inputs, value);
        // The map would amplify the rounding of a mode that grows.
        std::copy_n(&solution[static_cast<std::size_t>(k + 1 < count ? k + 1 : 0) * n_], n_,
                    value + rows - n_);
        for (int stage = 0; stage < stages; ++stage) {
            for (int i = 0; i < n_; ++i) *value++ *= linear_.unit[i];
        }
        entries += static_cast<std::ptrdiff_t>(rows) * sides;
    }
    // With no plane to keep to, a correction is best left as it is, since spreading is only as exact as the
    // mesh.
    if (spreads() && (on_planes_ || residual == 0)) slide_.spread(change);
    return change;
}

OrbitChange Collocation::tangent(int which) const { return expanded(which, 0); }

// One step of inverse iteration.
OrbitChange Collocation::null_direction(PeriodicOrbit& orbit, Planes planes) {
    linearise(orbit);
    for (std::size_t k = linear_.sides - 1; k < linear_.condensed.size(); k += linear_.sides)
        linear_.condensed[k] = std::sin(0.37 * static_cast<double>(k * k));
    solve(orbit, planes);
    return expanded(free_, 0);
}

double Collocation::length_of(const OrbitChange& change) const {
    double length = std::fabs(change.period / period_);
    double sum = 0;
    for (int i = 0; i < n_; ++i) {
        double most = 0;
        for (std::size_t k = i; k < change.values.size(); k += n_) {
            most = std::max(most, std::fabs(change.values[k]));
            sum += change.values[k];
        }
        length = std::max(length, most / linear_.unit[i]);
    }
    for (std::size_t k = 0; k < durations_.size() && sliding_; ++k)
        length = std::max(length, std::fabs(change.durations[k]) /
                                      (durations_[k] + (period_ / most_intervals)) / least_intervals);
    // Near a fold the parameters can change while the orbit does not.
    for (int j = 0; j < free_ && on_planes_; ++j) {
        double effect = 0;
        for (int k = 0; k < std::ssize(durations_); ++k) {
            for (int i = 0; i < n_; ++i)
                effect += std::fabs(linear_.map(k)[(i * linear_.sides) + n_ + 1 + j]);
        }
        length =
            std::max(length, std::min(effect * std::fabs(change.free[j]) / least_intervals, rounding_step));
    }
    return length + (0 * sum);
}

double Collocation::iterate(PeriodicOrbit& orbit, Planes planes) {
    linearise(orbit);
    solve(orbit, planes);
    correction_ = expanded(free_, 1);
    linear_.step = length_of(correction_);
    if (std::isfinite(linear_.step)) orbit.move(1, correction_);
    return linear_.step;
}

int Collocation::correct(PeriodicOrbit& orbit, Planes planes, double tolerance) {
    double previous = infinity;
    const int most = (planes.empty() ? 14 : 8) + (field_->switch_count > 0 ? 4 : 0);
    for (int iteration = 1; iteration <= most; ++iteration) {
        const double length = iterate(orbit, planes);
        if (!std::isfinite(length) || length > (4 * previous) + 1e-4) return 0;
        const double swing = amplitude(orbit);
        if (!(swing > least_amplitude)) return 0;
        const double scale = std::clamp(30 * swing, 0.01, std::max(1.0, 0.01 * swing));
        if (length < tolerance * scale || (length < rounding_step * scale && length > 0.5 * previous))
            return iteration;
        previous = length;
    }
    return 0;
}

std::optional<Vector> Collocation::better_mesh(PeriodicOrbit& orbit, MeshRule rule) {
    linearise(orbit, true);
    const Vector needs = mesh_needs(orbit, linear_.unit, field_->nonnegative, linear_.rates, rule);
    return needs_new_mesh(needs) ? std::optional(adapted_mesh(orbit, needs)) : std::nullopt;
}

bool Collocation::converge(PeriodicOrbit& orbit, double tolerance) {
    if (correct(orbit, {}, 1e-5) == 0) return false;
    for (int round = 0; round < 5; ++round) {
        const std::optional<Vector> mesh = better_mesh(orbit, {tolerance});
        if (!mesh) break;
        orbit = orbit.on_mesh(*mesh);
        if (correct(orbit, {}, 1e-5) == 0) return false;
    }
    if (correct(orbit) == 0) return false;
    // A cycle that hardly attracts magnifies the error of the mesh. Halving shows by how much.
    for (int round = 0; round < 3 && orbit.intervals() < most_intervals / 4; ++round) {
        PeriodicOrbit finer = orbit.halved();
        const double error = iterate(finer);
        if (error < 30 * tolerance) break;
        if (correct(finer) == 0) return false;
        std::ranges::replace(finer.marks, PeriodicOrbit::filler, PeriodicOrbit::anchor);
        orbit = std::move(finer);
        if (error < 1e3 * tolerance) break;
    }
    return correct(orbit, {}, 1e-9) > 0;
}

Collocation& Collocations::on(int face, std::span<const double> parameters) {
    Collocation& solver = entries_.try_emplace(face, *this, face).first->second.solver;
    solver.set_parameters(parameters);
    return solver;
}

}  // namespace chemosweep
