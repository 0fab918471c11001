#include "basin/trap_widening.hpp"

#include "base/parallel.hpp"

namespace chemosweep {
namespace {

constexpr double shell_ratio = 1.25;
constexpr double most_growth = 16;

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

// Decides whether z'g(z) < 0 throughout a box, where g is the whitened rate. One per thread.
class DescentTest {
public:
    struct Outcome {
        bool falls = false;
        double rises_at = infinity;  // the radius of a point where it is not seen to fall
        int side = 0;                // to cut, if the box is undecided
    };

    explicit DescentTest(const TrapCore& core)
        : core_(&core),
          n_(core.field->size),
          rates_(core.field->rates),
          linear_(core.field->linear),
          slope_(n_) {
        rates_.set_parameters(core.parameters);
        linear_.set_parameters(core.parameters);
    }

    // With z = m + d and g(z) = g(m) + Gd: z'g = m'g(m) + (g(m) + G'm)'d + d'Gd.
    Outcome test(const Box& z) {
        const LyapunovMetric& metric = core_->metric;
        const Box x = states_of(z);
        if (any_species(x, [](Interval value) { return value.hi < 0; })) return {true};
        Box middle(n_);
        Box offset(n_);
        for (int i = 0; i < n_; ++i) {
            middle[i] = z[i].mid();
            offset[i] = z[i] - middle[i];
        }
        const auto widest = static_cast<int>(
            std::ranges::max_element(z.begin(), z.begin() + n_, {}, &Interval::width) - z.begin());
        const Box x_middle = states_of(middle);
        rates_.run(x_middle.data());
        const Box rate = metric.whitened_rates(n_, rates_);
        Interval change;
        for (int i = 0; i < n_; ++i) change = change + (middle[i] * rate[i]);
        if (!(change.hi < 0)) {
            const bool reachable = !any_species(x_middle, [](Interval value) { return value.lo < 0; });
            return {false, reachable ? distance_from_origin(n_, middle) : infinity, widest};
        }

        linear_.run(x.data());
        if (linear_.hazards().discontinuous) return {false, infinity, widest};
        metric.whiten_jacobian(n_, linear_, slope_);
        Point doubt(n_);  // what each side adds to the bound
        for (int j = 0; j < n_; ++j) {
            Interval gradient = rate[j];
            for (int i = 0; i < n_; ++i) gradient = gradient + (middle[i] * slope_[i][j]);
            change = change + (gradient * offset[j]);
            doubt[j] = gradient.magnitude() * offset[j].width();
        }
        if (change.hi < 0 && negative_definite(n_, slope_)) return {true};
        for (int i = 0; i < n_; ++i) {
            change = change + (slope_[i][i] * square(offset[i]));
            for (int j = 0; j < i; ++j) {
                const Interval cross = (slope_[i][j] + slope_[j][i]) * offset[i] * offset[j];
                change = change + cross;
                for (const int side : {i, j}) doubt[side] += cross.magnitude();
            }
        }
        const auto worst = static_cast<int>(std::ranges::max_element(doubt) - doubt.begin());
        return {change.hi < 0, infinity, doubt[worst] < infinity ? worst : widest};
    }

private:
    Box states_of(const Box& z) const {
        Box x(n_);
        for (int i = 0; i < n_; ++i) {
            x[i] = core_->centre[i];
            for (int j = 0; j <= i; ++j) x[i] = x[i] + (core_->metric.colour[i][j] * z[j]);
        }
        return x;
    }

    template <class Condition>
    bool any_species(const Box& x, const Condition& holds) const {
        for (int i = 0; i < n_; ++i) {
            if (contains(core_->field->species, i) && holds(x[i])) return true;
        }
        return false;
    }

    const TrapCore* core_;
    int n_;
    Evaluator<Interval> rates_, linear_;
    IntervalMatrix slope_;
};

// The boxes that are not yet decided, all of which lie outside the radius that is confirmed.
class Frontier {
public:
    Frontier(const TrapCore& core, int threads, Monitor& monitor)
        : core_(&core),
          n_(core.field->size),
          threads_(threads),
          monitor_(&monitor),
          boxes_(1, Box(n_, Interval(-1, 1) * (most_growth * core.radius))) {
        // The orthants of the first few coordinates, so that the first shell has work for each thread.
        for (int side = 0; side < std::min(n_, 4); ++side) {
            for (std::size_t k = boxes_.size(); k-- > 0;) boxes_.push_back(cut_off_half(boxes_[k], side));
        }
    }

    // The boxes that it took to confirm this radius; nothing if that fails or needs more than `budget`.
    // The frontier is of no use after a failure.
    std::optional<int> advance(double radius, int budget) {
        std::vector<std::vector<Box>> beyond(boxes_.size());
        std::atomic<int> spent{0};
        run_workers(std::ssize(boxes_), threads_, *monitor_, [&](WorkQueue& queue) {
            DescentTest descent(*core_);
            std::vector<Box> open;
            for (std::int64_t item = 0; queue.take(item);) {
                for (open = {boxes_[item]}; !open.empty() && spent <= budget;) {
                    monitor_->check();
                    Box z = open.back();
                    open.pop_back();
                    if (distance_from_origin(n_, z) >= radius) {
                        beyond[item].push_back(z);
                    } else if (reach_from_origin(n_, z) > 0.99 * core_->radius) {
                        const DescentTest::Outcome outcome = descent.test(z);
                        ++spent;
                        if (outcome.rises_at > core_->radius && outcome.rises_at < radius) spent = budget + 1;
                        if (!outcome.falls) open.insert(open.end(), {cut_off_half(z, outcome.side), z});
                    }
                }
            }
        });
        boxes_.clear();
        for (const std::vector<Box>& part : beyond) boxes_.insert(boxes_.end(), part.begin(), part.end());
        return spent <= budget ? std::optional(spent.load()) : std::nullopt;
    }

private:
    static Box cut_off_half(Box& z, int side) {
        Box upper = z;
        upper[side].lo = z[side].hi = z[side].mid();
        return upper;
    }

    const TrapCore* core_;
    int n_, threads_;
    Monitor* monitor_;
    std::vector<Box> boxes_;
};

}  // namespace

double widened_radius(const TrapCore& core, TrapEffort effort, Monitor& monitor) {
    double radius = core.radius;
    // About what the first shell takes, as measured with three and four states.
    const double first_shell = 8 * std::pow(4, core.field->size);
    if (core.field->size == 0 || effort.boxes < first_shell) return radius;
    Frontier frontier(core, effort.threads, monitor);
    for (int left = effort.boxes; radius * shell_ratio < most_growth * core.radius;) {
        const std::optional<int> spent = frontier.advance(radius * shell_ratio, left);
        if (!spent) break;
        const bool first = radius == core.radius;
        radius *= shell_ratio;
        left -= *spent;
        // After the first, which works its way in to the core, shells seldom get cheaper.
        if (!first && left < *spent) break;
    }
    return radius;
}

}  // namespace chemosweep
