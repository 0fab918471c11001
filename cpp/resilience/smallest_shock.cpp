#include "resilience/smallest_shock.hpp"

#include <numeric>
#include <random>

#include "resilience/shock_space.hpp"

namespace chemosweep {
namespace {

struct Effort {
    int random_rays;
    double nearest_rung, rung;  // the first start along a ray, as a share of the best length, and their ratio
    int descents, most_rounds;
    double least_angle;  // at which a descent ends. The length is then off by about its square.
};
constexpr Effort small_effort{192, 1.0 / 32, 1.25, 6, 40, 2e-3}, large_effort{32, 0.2, 2, 2, 8, 3e-2};

constexpr int cycle_phases = 12;
// While nothing has tipped, the rays reach to this multiple of the states.
constexpr double farthest_rung = 100, least_shock = 1e-12;
constexpr double first_angle = 0.3, distinct_cosine = 0.9;
constexpr int probing_bisections = 7;
// A large model stops probing a state that has less than this share in the shock and in its slope.
constexpr double idle_share = 0.01;
// Of the length: the bracket and the precision of the last search, and how far beyond the boundary the start
// is reported.
constexpr double pinned_share = 0.01, final_precision = 1e-6, overshoot = 1e-4;
// An undecided start raises doubt only if it is this much closer, since those on a boundary always are.
constexpr double doubtful_share = 0.98;

// A bracket about the boundary. Nothing has tipped while `outer` is infinite.
struct Ray {
    Point base;
    Vector direction;
    double inner = 0, outer = infinity;
};

Vector unit(Vector shock) {
    const double length = length_of(shock);
    for (double& entry : shock) entry /= length;
    return shock;
}

class ShockSearch {
public:
    ShockSearch(FateJudge& judge, int home, const Point& scale)
        : judge_(&judge),
          home_(home),
          space_(judge.system(), judge.site().parameters, judge.attractors[home], scale),
          effort_(judge.system().is_large() ? large_effort : small_effort) {}

    Tipping run() {
        std::vector<Point> obvious;
        for (const auto& [base, start] : space_.removals()) obvious.push_back(start);
        for (const Attractor& other : judge_->attractors) obvious.push_back(other.point());
        tipped(obvious);
        std::vector<Ray> rays = first_rays();
        climb(rays);
        descend_from_best(rays);
        // A basin may have a pocket that only a finer comb meets.
        if (const double before = best_.size; before < infinity) {
            rays = first_rays();
            for (const double share : {0.6, 0.8, 0.9, 0.99}) try_at(rays, share * before);
            if (best_.size < before) descend_from_best(rays);
        }
        best_.doubtful = nearest_doubt_ < doubtful_share * best_.size;
        back_off();
        return best_;
    }

private:
    Point start_of(const Ray& ray, double at) const { return space_.shocked(ray.base, ray.direction, at); }
    double length_to(const Point& start) const {
        return length_of(space_.shock_between(space_.nearest_on_attractor(start), start));
    }
    double length_along(const Ray& ray) const {
        return ray.outer < infinity ? length_to(start_of(ray, ray.outer)) : infinity;
    }

    // Every start passes here, so the best of all is kept.
    std::vector<bool> tipped(std::vector<Point>& starts) {
        std::vector<bool> result;
        for (const int fate : judge_->fates(starts, strict_)) {
            const Point& start = starts[result.size()];
            result.push_back(is_tipped(fate, home_));
            if (fate == home_) continue;
            const double length = length_to(start);
            if (!result.back()) {
                nearest_doubt_ = std::min(nearest_doubt_, length);
            } else if (length < best_.size) {
                best_ = {length, space_.nearest_on_attractor(start), start, fate};
            }
        }
        return result;
    }

    // Tries each ray at the place that it names, unless that is NaN, and narrows its bracket.
    template <class Where>
    void try_each(std::span<Ray> rays, const Where& where) {
        std::vector<Point> starts;
        std::vector<std::pair<Ray*, double>> tried;
        for (Ray& ray : rays) {
            if (const double at = where(ray); at > ray.inner && at < ray.outer) {
                Point start = start_of(ray, at);
                // A ray that has run into a bound goes no further.
                if (ray.outer == infinity && ray.inner > 0 &&
                    std::ranges::equal(start, start_of(ray, ray.inner)))
                    continue;
                starts.push_back(std::move(start));
                tried.emplace_back(&ray, at);
            }
        }
        for (std::size_t k = 0; const bool tips : tipped(starts)) {
            const auto [ray, at] = tried[k++];
            (tips ? ray->outer : ray->inner) = at;
        }
    }
    void try_at(std::span<Ray> rays, double at) {
        try_each(rays, [&](const Ray&) { return at; });
    }
    void bisect(std::span<Ray> rays, int times) {
        for (int k = 0; k < times; ++k)
            try_each(rays, [](const Ray& ray) { return (ray.inner + ray.outer) / 2; });
    }

    // Along each state, towards each steady state and attractor, and at random.
    std::vector<Ray> first_rays() {
        const int n = space_.size();
        const std::vector<Point> bases = space_.phases(cycle_phases);
        std::vector<Ray> rays;
        std::vector<Point> targets = judge_->steady_states();
        for (const Attractor& other : judge_->attractors) targets.push_back(other.point());
        for (const Point& target : targets) {
            const Point base = space_.nearest_on_attractor(target);
            if (const Vector shock = space_.shock_between(base, target); length_of(shock) > 0)
                rays.push_back({base, unit(shock)});
        }
        for (const Point& base : bases) {
            for (int k = 0; k < 2 * n; ++k)
                rays.emplace_back(base, Vector(n)).direction[k / 2] = 1 - (2 * (k % 2));
        }
        for (int k = 0; k < effort_.random_rays; ++k) {
            Vector shock(n);
            // Sums of uniform numbers, since the library's distributions differ between platforms.
            for (int term = 0; term < 3 * n; ++term)
                shock[term % n] += std::ldexp(static_cast<double>(random_()), -32) - 0.5;
            rays.push_back({bases[k % bases.size()], unit(shock)});
        }
        return rays;
    }

    // Outwards, to beyond the best so far: in n states a ray may be sqrt(n) times too long and still lead
    // there.
    void climb(std::vector<Ray>& rays) {
        const Point none(judge_->system().states());
        const double size =
            std::max(length_to(none), length_of(space_.shock_between(none, judge_->site().scale)));
        const double farthest = best_.size < infinity ? infinity : farthest_rung * size;
        const double spare = 1.5 * std::sqrt(space_.size());
        for (double first = effort_.nearest_rung * std::min(best_.size, size);;) {
            for (double at = first; at < std::min(farthest, spare * best_.size);
                 at *= at < size ? effort_.rung : large_effort.rung)
                try_at(rays, at);
            if (best_.size > 2 * first || first < least_shock * size) return;
            first = effort_.nearest_rung * best_.size;
            for (Ray& ray : rays) ray = {ray.base, ray.direction};
        }
    }

    // A start that only lacks a species is no better than its removal, which has been tried.
    bool only_removes(const Ray& ray) const {
        const Point start = start_of(ray, ray.outer);
        const Point before = start_of(ray, ray.inner);
        for (int i = 0; i < space_.size(); ++i) {
            if (contains(judge_->system().species(), i) && start[i] == 0 && before[i] > 0) return true;
        }
        return false;
    }

    void descend_from_best(std::vector<Ray> rays) {
        std::erase_if(rays, [](const Ray& ray) { return ray.outer == infinity; });
        bisect(rays, 4);
        std::erase_if(rays,
                      [&](const Ray& ray) { return only_removes(ray) && length_along(ray) > best_.size; });
        std::vector<std::pair<double, const Ray*>> order;
        order.reserve(rays.size());
        for (const Ray& ray : rays) order.emplace_back(length_along(ray), &ray);
        std::ranges::stable_sort(order, {}, [](const auto& own) { return own.first; });
        std::vector<Ray> tried;
        for (int descents = 0; const auto& [length, ray] : order) {
            const Ray own = straightened(*ray);
            if (std::ranges::any_of(tried, [&](const Ray& other) { return are_alike(own, other); })) continue;
            tried.push_back(own);
            tried.push_back(descend(own));
            if (++descents == effort_.descents) return;
        }
    }

    bool are_alike(const Ray& a, const Ray& b) const {
        const double apart = length_of(space_.shock_between(start_of(a, a.outer), start_of(b, a.outer)));
        return apart * apart < 2 * (1 - distinct_cosine) * a.outer * a.outer;
    }

    // The same start, from the nearest point of the attractor and with no bend at a bound.
    Ray straightened(const Ray& ray) const {
        const Point start = start_of(ray, ray.outer);
        const Point base = space_.nearest_on_attractor(start);
        const Vector shock = space_.shock_between(base, start);
        return {base, unit(shock), length_of(shock) * ray.inner / ray.outer, length_of(shock)};
    }

    Ray descend(Ray ray) {
        const int n = space_.size();
        double angle = first_angle;
        std::vector<int> active(n);
        std::iota(active.begin(), active.end(), 0);
        for (int round = 0; round < effort_.most_rounds && angle > effort_.least_angle && !active.empty();
             ++round) {
            const auto turned = [&](const Vector& towards, double factor) {
                Ray other{ray.base, ray.direction, ray.outer / (1 + (2 * angle)),
                          ray.outer * (1 + (2 * angle))};
                for (int i = 0; i < n; ++i) other.direction[i] += factor * angle * towards[i];
                other.direction = unit(other.direction);
                return other;
            };
            std::vector<Ray> probes;
            for (const int state : active) {
                Vector axis(n);
                axis[state] = 1;
                for (const double side : {1, -1}) probes.push_back(turned(axis, side));
            }
            const double ceiling = probes.front().outer;
            bisect(probes, probing_bisections);
            Vector downhill(n);
            for (std::size_t k = 0; k < active.size(); ++k)
                downhill[active[k]] = length_along(probes[(2 * k) + 1]) - length_along(probes[2 * k]);
            std::vector<Ray> line;
            if (length_of(downhill) > 0) {
                for (const double factor : {0.1, 0.25, 0.5, 1.0, 2.0, 4.0})
                    line.push_back(turned(unit(downhill), factor));
            }
            line.push_back(turned(downhill, 0));
            for (Ray& own : line) own.inner = ray.outer / (1 + (8 * angle));
            bisect(line, probing_bisections + 4);
            const double before = length_along(ray);
            probes.insert(probes.end(), line.begin(), line.end());
            std::erase_if(probes, [&](const Ray& own) { return own.outer == ceiling; });
            if (!probes.empty()) {
                const Ray& best =
                    *std::ranges::min_element(probes, {}, [&](const Ray& own) { return length_along(own); });
                if (length_along(best) < before) ray = straightened(best);
            }
            if (judge_->system().is_large()) {
                std::erase_if(active, [&](int state) {
                    return std::fabs(downhill[state]) < idle_share * angle * before &&
                           std::fabs(ray.direction[state]) < idle_share;
                });
            }
            const double gain = 1 - (ray.outer / before);
            if (gain < angle * angle / 2) angle /= 3;
            // It cannot catch up with another that is far better.
            if (ray.outer * (1 - (4 * gain) - angle) > best_.size) break;
        }
        return ray;
    }

    // Pins the boundary down, and then leaves it by more than the error of integration.
    void back_off() {
        if (best_.size == infinity) return;
        const Tipping found = best_;
        Ray ray{found.origin, space_.shock_between(found.origin, found.start), 1 - pinned_share,
                1 + pinned_share};
        strict_ = true;
        // Lanes make many starts as cheap as one.
        while (ray.outer - ray.inner > final_precision) {
            std::vector<Point> starts;
            const double step = (ray.outer - ray.inner) / lane_count;
            for (int k = 1; k < lane_count; ++k) starts.push_back(start_of(ray, ray.inner + (k * step)));
            const std::vector<bool> tips = tipped(starts);
            ray.inner += step * static_cast<double>(std::ranges::find(tips, true) - tips.begin());
            ray.outer = ray.inner + step;
        }
        best_ = found;
        if (only_removes({ray.base, ray.direction, 1 - pinned_share, 1})) return;
        best_.size = infinity;
        std::vector starts{start_of(ray, ray.outer * (1 + overshoot))};
        if (!tipped(starts).front()) best_ = found;
        best_.doubtful = found.doubtful;
    }

    FateJudge* judge_;
    int home_;
    ShockSpace space_;
    Effort effort_;
    std::mt19937 random_{1};  // NOLINT(bugprone-random-generator-seed): results must repeat
    bool strict_ = false;
    Tipping best_;
    double nearest_doubt_ = infinity;
};

}  // namespace

Tipping smallest_shock(FateJudge& judge, int home, const Point& scale) {
    return ShockSearch(judge, home, scale).run();
}

}  // namespace chemosweep
