#include "ode/timetable.hpp"

#include <numeric>

namespace chemosweep {
namespace {

// Near time 0, the resolution is that at this share of the time that is asked for.
constexpr double least_time = 1e-9;
// Intervals cannot tell that a test such as sin(t)^2 + cos(t)^2 - 1 stays at 0. After so many boxes without a
// switch, the least box is widened.
constexpr int boxes_per_widening = 4096;
// An enclosure this few times as wide as at a single time holds only rounding.
constexpr double rounding_widths = 4;

}  // namespace

Timetable::Timetable(const Forcing& forcing)
    : forcing_(&forcing),
      first_mode_(forcing.model().parameters()),
      modes_(forcing.mode_values),
      period_formula_(forcing.period),
      over_(forcing.tests),
      at_(forcing.tests),
      parameters_(first_mode_ + forcing.modes()) {}

void Timetable::set_parameters(std::span<const double> values) {
    std::copy_n(values.begin(), first_mode_, parameters_.begin());
    modes_.set_parameters(values);
    period_formula_.set_parameters(values);
    period_ = forcing_->model().is_periodic() ? period_formula_[0] : std::numeric_limits<double>::quiet_NaN();
}

bool Timetable::has_changed(double time) {
    modes_.run(&time);
    for (int k = 0; k < forcing_->modes(); ++k) {
        if (mode_at(k) != parameters_[first_mode_ + k]) return true;
    }
    return false;
}

Timetable::Verdict Timetable::judge(Interval times) {
    over_.run(&times);
    Verdict verdict = Verdict::unchanged;
    for (int k = 0; k < forcing_->modes(); ++k) {
        const Interval test = over_[k];
        const double mode = parameters_[first_mode_ + k];
        const bool within = forcing_->counts[k] ? test.lo >= mode && test.hi < mode + 1
                                                : (mode > 0 ? test.lo >= 0 : test.hi < 0);
        if (within || test.empty()) continue;
        if (const Interval middle = times.mid(); verdict == Verdict::unchanged) at_.run(&middle);
        if (!(test.width() <= rounding_widths * at_[k].width())) return Verdict::open;
        verdict = Verdict::rounding;
    }
    return verdict;
}

double Timetable::stretch_from(double time, double limit) {
    if (forcing_->modes() == 0) return limit;
    modes_.run(&time);
    for (int k = 0; k < forcing_->modes(); ++k) parameters_[first_mode_ + k] = mode_at(k);
    over_.set_parameters(parameters_);
    at_.set_parameters(parameters_);
    const double near_zero = least_time * (limit - time);
    double resolution = 4 * epsilon;
    double length = limit - time;
    for (int boxes = 1; time < limit; ++boxes) {
        resolution *= boxes % boxes_per_widening == 0 ? 16 : 1;
        const double least = resolution * std::max(std::fabs(time), near_zero);
        length = std::max(length, least);
        double end = std::min(time + length, limit);
        const Verdict verdict = judge({time, end});
        if (verdict == Verdict::open && length > least) {
            length /= 4;
            continue;
        }
        if (verdict != Verdict::unchanged && has_changed(end)) {
            while (end - time > epsilon * std::max(std::fabs(end), near_zero)) {
                const double middle = std::midpoint(time, end);
                (has_changed(middle) ? end : time) = middle;
            }
            return is_same_time(end, limit) ? limit : end;
        }
        time = end;
        length *= 2;
    }
    return limit;
}

}  // namespace chemosweep
