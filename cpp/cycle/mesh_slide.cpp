#include "cycle/mesh_slide.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "cycle/mesh.hpp"

namespace chemosweep {
namespace {

// The mesh begins to slide where the top speed is this many times the mean, and does so fully at twice that.
constexpr double front_speed = 3;
// As a logarithm: so far below its peak a species still acts on the others.
constexpr double felt_depth = 5;
// An interval that moves by this share of the mean takes up half of its part.
constexpr double slow_interval = 0.2;
// Of a relative change of a duration, against one of the values.
constexpr double duration_weight = 0.05;

}  // namespace

void MeshSlide::prepare(const PeriodicOrbit& orbit, const Vector& directions, const Point& unit,
                        const OrbitField& field) {
    const int count = orbit.intervals();
    size_ = orbit.size;
    along_.resize(static_cast<std::size_t>(count) * size_);
    phase_weights_.resize(count);
    gains_.resize(count);
    unit_ = unit;
    holds_.assign(count, 0);
    Box range(size_);
    double widest = 0;
    for (int i = 0; i < size_; ++i) widest = std::max(widest, (range[i] = orbit.range(i)).width() / unit[i]);
    // Speeds are relative to each coordinate's own swing, unless it has hardly any, or to its size where that
    // is less.
    for (int i = 0; i < size_; ++i) {
        const double swing = range[i].width() + (0.05 * std::min(widest, 1.0) * unit[i]);
        const bool is_logarithm = contains(field.logarithmic, i);
        for (int k = 0; k < count; ++k) {
            const double value = orbit.node(k, Radau::stages - 1)[i];
            const double weight =
                unit[i] / std::min(swing, is_logarithm ? felt_depth + range[i].hi - value
                                                       : 2 * local_unit(value, contains(field.nonnegative, i),
                                                                        unit[i]));
            along_[(k * size_) + i] = directions[(k * size_) + i] * weight * weight;
            holds_[k] += along_[(k * size_) + i] * directions[(k * size_) + i];
        }
    }
    double mean = 0;
    for (int k = 0; k < count; ++k) mean += std::sqrt(holds_[k]) * orbit.width(k);
    share_ = std::clamp((std::sqrt(max_norm(count, holds_)) / (front_speed * mean)) - 1, 0.0, 1.0);
    const double least_move = slow_interval * mean * orbit.period / count;
    for (int k = 0; k < count; ++k) {
        const double duration = orbit.width(k) * orbit.period;
        phase_weights_[k] = orbit.width(k) / (holds_[k] + (0.25 * mean * mean));
        gains_[k] = share_ * duration / ((holds_[k] * duration * duration) + (least_move * least_move));
    }
    if (is_active()) prepare_chain(orbit);
}

// The longest interval takes up whatever the others leave, so the points form a chain. Each is held by its
// own speed, and by those before it as by springs in series, in which nothing cancels.
void MeshSlide::prepare_chain(const PeriodicOrbit& orbit) {
    const int count = orbit.intervals();
    orbit.velocities(velocities_);
    period_ = orbit.period;
    durations_.resize(count);
    passed_.assign(count, 0);
    for (int k = 0; k < count; ++k) durations_[k] = orbit.width(k) * period_;
    first_ = static_cast<int>(std::ranges::max_element(durations_) - durations_.begin());
    for (int before = first_, k = (first_ + 1) % count; k != first_;
         before = std::exchange(k, (k + 1) % count)) {
        passed_[k] = duration_weight / (duration_weight + (holds_[before] * durations_[k] * durations_[k]));
        holds_[k] += passed_[k] * holds_[before];
    }
}

void MeshSlide::relax(Vector& pulls, Vector& surpluses) const {
    const int count = static_cast<int>(pulls.size());
    int last = first_;
    for (int k = (first_ + 1) % count; k != first_; last = std::exchange(k, (k + 1) % count))
        pulls[k] += passed_[k] * (pulls[last] + (holds_[last] * surpluses[k]));
    pulls[last] /= holds_[last];
    for (int k = last; k != first_;) {
        const int before = (k + count - 1) % count;
        const double rigid = pulls[k] - surpluses[k];
        surpluses[k] = passed_[k] * ((holds_[before] * rigid) - pulls[before]);
        pulls[before] = rigid - (surpluses[k] * durations_[k] * durations_[k] / duration_weight);
        k = before;
    }
    surpluses[first_] = 0;
}

void MeshSlide::carry_back(Vector& of_ends, Vector& of_durations) const {
    const int count = static_cast<int>(durations_.size());
    Vector times(count);
    Vector forces(count);
    for (int k = 0; k < count; ++k) {
        const double* velocity =
            &velocities_[((static_cast<std::size_t>(k + 1) * Radau::stages) - 1) * size_];
        for (int i = 0; i < size_; ++i)
            times[k] += share_ * of_ends[(k * size_) + i] * velocity[i] / unit_[i];
    }
    relax(times, forces);
    const double mean_force = dot(forces, durations_) / period_;
    for (int k = 0; k < count; ++k) {
        for (int i = 0; i < size_; ++i) of_ends[(k * size_) + i] -= times[k] * along(k)[i];
        of_durations[k] -= forces[k] - mean_force;
    }
}

void MeshSlide::spread(OrbitChange& change) const {
    const int count = static_cast<int>(durations_.size());
    Vector back(count);
    Vector surpluses = change.durations;
    for (int k = 0; k < count; ++k) {
        const double* end = &change.values[((static_cast<std::size_t>(k + 1) * Radau::stages) - 1) * size_];
        for (int i = 0; i < size_; ++i) back[k] += along(k)[i] * end[i] / unit_[i];
        surpluses[k] -= change.period * durations_[k] / period_;
    }
    relax(back, surpluses);
    for (int interval = 0, place = 0; interval < count; ++interval) {
        const double at_start = share_ * back[(interval + count - 1) % count];
        const double shortening = (share_ * back[interval]) - at_start;
        change.durations[interval] -= shortening;
        for (const double node : Radau::nodes) {
            for (int i = 0; i < size_; ++i, ++place)
                change.values[place] -= (at_start + (node * shortening)) * velocities_[place];
        }
    }
}

}  // namespace chemosweep
