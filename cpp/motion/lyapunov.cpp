#include "motion/lyapunov.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "ode/fleet.hpp"
#include "steady/bisection.hpp"

namespace chemosweep {
namespace {

constexpr int pairs = lane_count / 2;
// The distance within a pair, in units of the attractor's range, is far above the error of a step.
constexpr double pair_distance = 1e-5;
constexpr IntegrationSettings pair_settings{.rtol = 1e-9, .atol = 1e-11};
// It is restored after about a turn. The first rounds only find the direction that grows fastest.
constexpr double steps_per_round = 150, most_steps_per_round = 5000;
constexpr int settling_rounds = 100, measured_rounds = 500;

class Pairs {
public:
    Pairs(const Flow& flow, const std::vector<double>& parameters, const Attractor::Extent& extent)
        : flow_(&flow),
          fleet_(flow, pair_settings, as_ranges(parameters)),
          motions_(lane_count, Motion(flow.size)),
          unit_(flow.size) {
        Point scale(flow.size);
        for (int i = 0; i < flow.size; ++i) {
            const Interval range(extent.minimum[flow.states[i]], extent.maximum[flow.states[i]]);
            scale[i] = range.magnitude() + negligible;
            unit_[i] = contains(flow.logarithmic, i) ? 1 : range.width() + (1e-3 * scale[i]);
        }
        fleet_.confine(scale);
        for (int lane = 0; lane < lane_count; ++lane) {
            fleet_.set_parameters(lane, parameters);
            Point x = extent.points[(lane / 2) * extent.points.size() / pairs];
            for (int i = 0; i < flow.size; ++i) {
                if (contains(flow.logarithmic, i)) x[flow.states[i]] = std::max(x[flow.states[i]], underflow);
            }
            motions_[lane].x = flow.from_states(x);
            for (int i = 0; i < flow.size - flow.algebraic; ++i)
                motions_[lane].x[i] +=
                    (lane % 2) * pair_distance * unit_[i] * (1.5 + std::sin(lane + (7 * i)));
        }
    }

    // For so long or, with no duration, for a round's steps. False after a fault.
    bool advance(double duration, const Monitor& monitor) {
        std::array<Motion*, lane_count> pointers{};
        for (int lane = 0; lane < lane_count; ++lane) pointers[lane] = &motions_[lane];
        fleet_.launch(pointers);
        for (int lane = 0; lane < lane_count; ++lane) {
            motions_[lane].t_end = duration > 0 ? duration : largest;
            motions_[lane].checkpoint = duration > 0 ? most_steps_per_round : steps_per_round;
            fleet_.load(lane, motions_[lane]);
        }
        for (std::uint32_t busy = ~0U; busy != 0; monitor.check()) {
            for (std::uint32_t due = fleet_.step(busy); due != 0; due &= due - 1) {
                const int lane = std::countr_zero(due);
                fleet_.of(lane).store(lane, motions_[lane]);
                if (fleet_.of(lane).fault(lane) != Status::ok || motions_[lane].t < duration) return false;
                busy &= ~(1U << lane);
            }
        }
        return true;
    }

    double mean_time() const {
        return std::accumulate(motions_.begin(), motions_.end(), 0.0,
                               [](double sum, const Motion& own) { return sum + own.t; }) /
               lane_count;
    }

    // Returns the logarithm by which the distance had grown.
    double restore(int pair) {
        const Point& first = motions_[2 * static_cast<std::size_t>(pair)].x;
        Point& second = motions_[(2 * pair) + 1].x;
        double sum = underflow;
        for (int i = 0; i < flow_->size; ++i) sum += std::pow((second[i] - first[i]) / unit_[i], 2);
        const double growth = std::sqrt(sum) / pair_distance;
        for (int i = 0; i < flow_->size; ++i) second[i] = first[i] + ((second[i] - first[i]) / growth);
        return std::log(growth);
    }

    Point states(int pair) const { return flow_->to_states(motions_[2 * static_cast<std::size_t>(pair)].x); }

private:
    const Flow* flow_;
    Fleet fleet_;
    std::vector<Motion> motions_;
    Point unit_;
};

}  // namespace

std::vector<Point> measure_lyapunov_exponent(const Flows& flows, const std::vector<double>& parameters,
                                             Attractor& attractor, const Monitor& monitor) {
    const Flow& flow = flows.deep(flows.system().face_with(attractor.present));
    Pairs scout(flow, parameters, *attractor.extent);
    if (!scout.advance(0, monitor)) return {};
    const double duration = scout.mean_time();
    Pairs all(flow, parameters, *attractor.extent);
    std::array<double, pairs> exponents{};
    const double measured = measured_rounds * duration;
    for (int round = -settling_rounds; round < measured_rounds; ++round) {
        if (!all.advance(duration, monitor)) return {};
        for (int pair = 0; pair < pairs; ++pair)
            exponents[pair] += all.restore(pair) * (round < 0 ? 0 : 1 / measured);
    }
    const auto extent = std::make_shared<Attractor::Extent>(*attractor.extent);
    extent->lyapunov = std::accumulate(exponents.begin(), exponents.end(), 0.0) / pairs;
    double variance = 0;
    for (const double own : exponents) variance += std::pow(own - extent->lyapunov, 2) / (pairs - 1);
    // On a torus the distance grows in proportion to the time, which a finite run takes for an exponent.
    const double shear = std::log(1 + (static_cast<double>(measured_rounds) / settling_rounds)) / measured;
    extent->lyapunov_error = (3 * std::sqrt(variance / pairs)) + shear;
    attractor.extent = extent;
    std::vector<Point> ends;
    ends.reserve(pairs);
    for (int pair = 0; pair < pairs; ++pair) ends.push_back(all.states(pair));
    return ends;
}

}  // namespace chemosweep
