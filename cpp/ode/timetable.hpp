#pragma once

#include "ode/forcing.hpp"

namespace chemosweep {

// Finds the switches of a model in time. Interval arithmetic shows that there is none in between, however
// short a pulse may be. One per thread.
class Timetable {
public:
    explicit Timetable(const Forcing& forcing);

    // Those of the model.
    void set_parameters(std::span<const double> values);
    // NaN if the model has none.
    double period() const { return period_; }

    // The end of the stretch that begins at `time`, which is `limit` at the latest.
    double stretch_from(double time, double limit);
    // The model's parameters, and then the modes of that stretch.
    const std::vector<double>& parameters() const { return parameters_; }

private:
    enum class Verdict : std::uint8_t { unchanged, rounding, open };

    Verdict judge(Interval times);
    bool has_changed(double time);
    double mode_at(int index) const { return std::isfinite(modes_[index]) ? modes_[index] : 0; }

    const Forcing* forcing_;
    int first_mode_;
    Evaluator<double> modes_, period_formula_;
    Evaluator<Interval> over_, at_;
    std::vector<double> parameters_;
    double period_ = 0;
};

// Whether two times differ by no more than the rounding of a formula for them.
inline bool is_same_time(double a, double b) { return std::fabs(a - b) <= 16 * epsilon * std::fabs(a); }

}  // namespace chemosweep
