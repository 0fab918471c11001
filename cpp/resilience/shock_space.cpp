#include "resilience/shock_space.hpp"

#include "tape/evaluator.hpp"

namespace chemosweep {
namespace {

// Of the terms of a total, what rounding may leave.
constexpr double kept_total = 1e-11;

}  // namespace

double length_of(const Vector& shock) { return std::sqrt(dot(shock, shock)); }

ShockSpace::ShockSpace(const System& system, const Vector& parameters, const Attractor& home, Point scale)
    : system_(&system),
      size_(system.differential()),
      scale_(std::move(scale)),
      present_(home.present),
      points_(home.extent && !home.extent->points.empty() ? home.extent->points : std::vector{home.point()}),
      joined_(home.kind == AttractorKind::cycle) {
    for (const Total& total : system.description().totals) {
        Workbench bench(system, system.all_states());
        const Tape tape(bench.import(total.weights), bench.unknowns, bench.parameters);
        Evaluator<double> weights(tape);
        weights.set_parameters(parameters);
        weights.run(home.state.data());
        Vector& own = weights_.emplace_back(size_);
        for (int i = 0; i < size_; ++i) own[i] = weights[i];
    }
}

// By active sets: the states that would turn negative are `held` at 0, and the others make up the totals.
bool ShockSpace::admit(const Point& base, Point& start, StateSet held) const {
    const Point wanted = start;
    const int totals = static_cast<int>(weights_.size());
    for (int round = 0; round <= size_; ++round) {
        for (int i = 0; i < size_; ++i) start[i] = contains(held, i) ? 0 : wanted[i];
        Matrix gram(totals, totals);
        Vector excess(totals);
        for (int i = 0; i < size_; ++i) {
            for (int a = 0; a < totals; ++a) {
                excess[a] += weights_[a][i] * (start[i] - base[i]);
                for (int b = 0; b < totals && !contains(held, i); ++b)
                    gram(a, b) += weights_[a][i] * weights_[b][i] * scale_[i] * scale_[i];
            }
        }
        const Vector shares = totals > 0 ? least_squares(gram, excess, epsilon) : Vector();
        const StateSet before = held;
        for (int i = 0; i < size_; ++i) {
            for (int a = 0; a < totals && !contains(before, i); ++a)
                start[i] -= shares[a] * weights_[a][i] * scale_[i] * scale_[i];
            if (start[i] < 0 && !system_->is_signed(i)) held |= only(i);
        }
        if (held == before) break;
    }
    return std::ranges::all_of(weights_, [&](const Vector& weights) {
        double change = 0;
        double terms = 0;
        for (int i = 0; i < size_; ++i) {
            change += weights[i] * (start[i] - base[i]);
            terms += std::fabs(weights[i]) * (std::fabs(start[i]) + std::fabs(base[i]));
        }
        return std::fabs(change) <= kept_total * terms;
    });
}

Point ShockSpace::shocked(const Point& base, const Vector& shock, double factor) const {
    Point start = base;
    for (int i = 0; i < size_; ++i) start[i] += factor * shock[i] * scale_[i];
    if (!admit(base, start, 0)) std::ranges::fill(start, std::numeric_limits<double>::quiet_NaN());
    return start;
}

Vector ShockSpace::shock_between(const Point& base, const Point& start) const {
    Vector shock(size_);
    for (int i = 0; i < size_; ++i) shock[i] = (start[i] - base[i]) / scale_[i];
    return shock;
}

Point ShockSpace::nearest_on_attractor(const Point& start) const {
    Point nearest = points_.front();
    double least = infinity;
    for (std::size_t k = 0; k < points_.size() && points_.size() > 1; ++k) {
        const Point& next = points_[joined_ ? (k + 1) % points_.size() : k];
        const Vector chord = shock_between(points_[k], next);
        const double share = std::clamp(
            dot(shock_between(points_[k], start), chord) / (dot(chord, chord) + underflow), 0.0, 1.0);
        Point between = points_[k];
        for (int i = 0; i < between.size(); ++i) between[i] = std::lerp(between[i], next[i], share);
        if (const double length = length_of(shock_between(between, start)); length < least) {
            least = length;
            nearest = between;
        }
    }
    return nearest;
}

std::vector<Point> ShockSpace::phases(int count) const {
    std::vector<Point> chosen{points_.front()};
    Vector gaps(points_.size(), infinity);
    while (std::ssize(chosen) < std::min<std::ptrdiff_t>(count, std::ssize(points_))) {
        for (std::size_t k = 0; k < points_.size(); ++k)
            gaps[k] = std::min(gaps[k], length_of(shock_between(chosen.back(), points_[k])));
        chosen.push_back(points_[std::ranges::max_element(gaps) - gaps.begin()]);
    }
    return chosen;
}

std::vector<std::pair<Point, Point>> ShockSpace::removals() const {
    std::vector<std::pair<Point, Point>> result;
    for (int state = 0; state < size_; ++state) {
        if (!contains(present_ & system_->species(), state)) continue;
        // It stays away only if all that would bring it back goes too.
        StateSet gone = only(state);
        StateSet kept = 0;
        for (int other = 0; other < size_; ++other) {
            if (!contains(present_ & system_->species(), other)) continue;
            (contains(system_->closure(kept | only(other)), state) ? gone : kept) |= only(other);
        }
        const auto removed = [&](const Point& base) {
            double square = 0;
            for (int i = 0; i < size_; ++i)
                square += contains(gone, i) ? std::pow(base[i] / scale_[i], 2) : 0;
            return square;
        };
        const Point& base = *std::ranges::min_element(points_, {}, removed);
        if (Point start = base; admit(base, start, gone)) result.emplace_back(base, start);
    }
    return result;
}

}  // namespace chemosweep
