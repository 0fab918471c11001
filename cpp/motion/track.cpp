#include "motion/track.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "cycle/mesh.hpp"
#include "linalg/roots.hpp"
#include "steady/bisection.hpp"

namespace chemosweep {
namespace {

// Shares of a coordinate's size: 100 and 1000 times the tolerance of integration. Below the first a swing is
// error, and above the second it is motion.
constexpr double swing_noise = 1e-4, least_swing = 1e-3;
// The same for a coordinate at 0, by the absolute tolerance.
constexpr double absolute_noise = 1e-9, least_absolute_swing = 1e-8;
// Lasting motion keeps its extremes to this share of its swing from one half of a track to the next.
constexpr double steady_extremes = 0.15;
// Passages that repeat to the first share are worth Newton's method. To the second, over half a track, they
// are no irregular motion.
constexpr double repeating_turn = 0.02, repeating_track = 5e-3;
constexpr int longest_lag = 48, least_irregular_returns = 48;
// Of the spread of the passages, from one quarter of a track to the next.
constexpr double least_trend = 3e-3;

}  // namespace

double* Track::add(double time) {
    times_.push_back(time);
    values_.resize(values_.size() + size_);
    return &values_[values_.size() - size_];
}

void Track::add(double time, const Point& u) { std::copy_n(u.begin(), size_, add(time)); }

void Track::clear() {
    times_.clear();
    values_.clear();
}

Point Track::at(int k, double when) const {
    const int first = std::max(std::min(k - 2, length() - 4), 0);
    const int last = std::min(first + 4, length());
    Point u(size_);
    for (int a = first; a < last; ++a) {
        double weight = 1;
        for (int b = first; b < last; ++b)
            weight *= a == b ? 1 : (when - times_[b]) / (times_[a] - times_[b]);
        for (int i = 0; i < size_; ++i) u[i] += weight * (values(a)[i] - values(k)[i]);
    }
    for (int i = 0; i < size_; ++i) u[i] = std::isfinite(u[i]) ? u[i] + values(k)[i] : values(k)[i];
    return u;
}

Box Track::ranges(int first, int last) const {
    Box result(size_);
    for (int i = 0; i < size_; ++i) {
        double low = values(first)[i];
        double high = low;
        for (int k = first; k < last; ++k) {
            low = std::min(low, values(k)[i]);
            high = std::max(high, values(k)[i]);
        }
        result[i] = {low, high};
    }
    return result;
}

Track Track::in(const Coordinates& target) const {
    Track converted(target);
    converted.times_ = times_;
    converted.values_.resize(times_.size() * target.size);
    for (int i = 0; i < target.size; ++i) {
        const auto j = static_cast<int>(std::ranges::find(coordinates->states, target.states[i]) -
                                        coordinates->states.begin());
        const bool was_logarithm = contains(coordinates->logarithmic, j);
        const bool same = was_logarithm == contains(target.logarithmic, i);
        for (int k = 0; k < length(); ++k) {
            const double u = values(k)[j];
            converted.values_[(static_cast<std::size_t>(k) * target.size) + i] =
                same ? u : (was_logarithm ? std::exp(u) : std::log(std::max(u, underflow)));
        }
    }
    return converted;
}

Returns::Returns(const Track& track)
    : track_(&track),
      n_(track.coordinates->size),
      early_(track.ranges(0, track.length() / 2)),
      late_(track.ranges(track.length() / 2, track.length())),
      unit_(n_) {
    const int last = track.length() - 1;
    const Point end = track.end();
    const Point just_before = track.at(last, std::lerp(track.time(last), track.time(last - 1), 0.1));
    Point backwards(n_);
    Point per_unit(n_);
    for (int i = 0; i < n_; ++i) {
        const double whole = contains(track.coordinates->logarithmic, i) ? 1 : late_[i].magnitude();
        moving_ |= late_[i].width() > (least_swing * whole) + least_absolute_swing;
        unit_[i] = late_[i].width() + (swing_noise * whole) + negligible;
        per_unit[i] = 1 / unit_[i];
        backwards[i] = (just_before[i] - end[i]) * per_unit[i] * per_unit[i];
    }
    const auto behind = [&](const double* u) {
        double sum = 0;
        for (int i = 0; i < n_; ++i) sum += backwards[i] * (u[i] - end[i]);
        return sum;
    };
    passes_.push_back({last, track.time(last), Point(n_)});
    double later = 1;
    double reach = 0;
    for (int k = last; k > 0; --k) {
        const double earlier = behind(track.values(k - 1));
        for (int i = 0; i < n_; ++i)
            reach = std::max(reach, std::fabs(track.values(k)[i] - end[i]) * per_unit[i]);
        if (later <= 0 && earlier > 0) {
            const auto when = [&](double share) {
                return std::lerp(track.time(k - 1), track.time(k), share);
            };
            const double time = when(find_root(
                earlier, later, 1e-3, [&](double share) { return behind(track.at(k, when(share)).data()); }));
            Point place = track.at(k, time);
            for (int i = 0; i < n_; ++i) place[i] = (place[i] - end[i]) * per_unit[i];
            passes_.push_back({k, time, std::move(place), reach});
        }
        later = earlier;
    }
}

double Returns::gap(int a, int b) const {
    double farthest = 0;
    for (int i = 0; i < n_; ++i)
        farthest = std::max(farthest, std::fabs(passes_[a].place[i] - passes_[b].place[i]));
    return farthest;
}

double Returns::miss(int lag, int latest) const {
    double widest = 0;
    for (int k = 0; k < latest && k + lag <= count(); ++k) widest = std::max(widest, gap(k, k + lag));
    return widest / passes_[lag].reach;
}

int Returns::repeating_lag() const {
    for (int lag = 1; lag <= std::min(longest_lag, count() / 2); ++lag) {
        if (miss(lag, lag + 3) < repeating_turn) return lag;
    }
    return 0;
}

PeriodicOrbit Returns::turn(int lag) const {
    const Passage& first = passes_[lag];
    const int last = track_->length() - 1;
    PeriodicOrbit orbit{n_, track_->time(last) - first.time, {}, {0}, {}, {}};
    const int points = last - first.point + 1;
    const int stride =
        std::max(std::min(2, points / (2 * least_intervals)), 1 + (2 * points / most_intervals));
    for (int k = first.point + stride - 1; k < last; k += stride) {
        const double phase = (track_->time(k) - first.time) / orbit.period;
        if (phase > orbit.mesh.back() && phase < 1 && k > first.point) orbit.mesh.push_back(phase);
    }
    orbit.mesh.push_back(1);
    if (orbit.intervals() < least_intervals) orbit.mesh = uniform_mesh(least_intervals);
    orbit.sample([&, k = first.point](double phase) mutable {
        const double time = first.time + (phase * orbit.period);
        while (k < last && track_->time(k) < time) ++k;
        return track_->at(k, time);
    });
    return orbit;
}

Point Returns::change(int lag) const {
    Point result(n_);
    for (int i = 0; i < n_; ++i) result[i] = -passes_[lag].place[i] * unit_[i];
    return result;
}

bool Returns::has_trend() const {
    const int quarter = count() / 4;
    std::array<double, 4> spread{};
    for (int part = 0; part < 4 && quarter > 1; ++part) {
        for (int i = 0; i < n_; ++i) {
            Interval range = passes_[part * quarter].place[i];
            for (int k = 0; k < quarter; ++k) range = hull(range, passes_[(part * quarter) + k].place[i]);
            spread[part] += range.width();
        }
    }
    const auto steadily = [&](double sign) {
        return std::ranges::adjacent_find(spread, [&](double a, double b) {
                   return !(sign * (a - b) > least_trend * a);
               }) == spread.end();
    };
    return steadily(1) || steadily(-1);
}

bool Returns::is_irregular() const {
    if (!moving_ || count() < least_irregular_returns || has_trend()) return false;
    for (int i = 0; i < n_; ++i) {
        const double allowed =
            (steady_extremes * late_[i].width()) + (unit_[i] - late_[i].width()) + absolute_noise;
        // How deep a species falls varies far more than how high it rises.
        const double deeper = contains(track_->coordinates->logarithmic, i) && late_[i].width() > 5 ? 3 : 1;
        if (std::fabs(early_[i].lo - late_[i].lo) > deeper * allowed ||
            std::fabs(early_[i].hi - late_[i].hi) > allowed)
            return false;
    }
    for (int lag = 1; lag <= std::min(longest_lag, count() / 3); ++lag) {
        if (miss(lag, std::max(lag + 3, count() / 4)) < repeating_track) return false;
    }
    return true;
}

}  // namespace chemosweep
