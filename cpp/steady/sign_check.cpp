#include "steady/sign_check.hpp"

#include <deque>

#include "steady/bisection.hpp"
#include "tape/evaluator.hpp"

namespace chemosweep {
namespace {

// A part this small is a point but for rounding, and another cut decides nothing.
constexpr double smallest_part = 1e-12;

}  // namespace

SignCheck check_sign(const Formulas& formula, const std::vector<Interval>& box, bool strict,
                     const Monitor& monitor) {
    constexpr int most_boxes = 50000;
    Evaluator<Interval> value(formula.tape);
    value.set_parameters(std::span<const double>());
    // Breadth first, so that a counterexample is a plain point rather than one deep in a corner.
    std::deque<std::vector<Interval>> pending{box};
    for (int count = 0; count < most_boxes && !pending.empty(); ++count) {
        monitor.check();
        std::vector<Interval> part = std::move(pending.front());
        pending.pop_front();
        value.run(part.data());
        if (!value.hazards().discontinuous && (strict ? value[0].lo > 0 : value[0].lo >= 0)) continue;
        std::vector<double> middle;
        std::size_t widest = 0;
        const auto size = [&](std::size_t i) {
            return relative_width(part[i]) * (1 + decades(part[i])) *
                   std::pow(part[i].width() / (box[i].width() + underflow), 0.1);
        };
        for (std::size_t i = 0; i < part.size(); ++i) {
            middle.push_back(part[i].width() > 0 ? cut_point(part[i]) : part[i].lo);
            if (size(i) > size(widest)) widest = i;
        }
        // The middle, and then the middle of each side, since signs tend to fail at an edge.
        for (std::size_t trial = 0; trial <= 2 * part.size(); ++trial) {
            std::vector<double> point = middle;
            if (trial > 0) {
                const std::size_t i = (trial - 1) / 2;
                point[i] = trial % 2 == 1 ? part[i].lo : part[i].hi;
                if (point[i] == middle[i]) continue;
            }
            value.run(point.data());
            if (!value.hazards().any() && (strict ? value[0].hi <= 0 : value[0].hi < 0))
                return {false, point};
        }
        if (size(widest) < smallest_part) return {};
        pending.push_back(part);
        pending.back()[widest].lo = part[widest].hi = middle[widest];
        pending.push_back(std::move(part));
    }
    return {pending.empty(), {}};
}

}  // namespace chemosweep
