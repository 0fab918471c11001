#include "ode/fleet.hpp"

#include <bit>
#include <cmath>

namespace chemosweep {

void Fleet::set_parameters(int lane, std::span<const double> values) {
    for (Stepper& stepper : steppers_) stepper.set_parameters(lane, values);
}

void Fleet::confine(const Point& scale) {
    for (Stepper& stepper : steppers_) stepper.confine(scale);
}

void Fleet::load(int lane, const Motion& motion) {
    absolute_[lane] = motion.absolute;
    on_second_ ^= changing_ & (1U << lane);
    changing_ &= ~(1U << lane);
    steppers_[contains(on_second_, lane) ? 1 : 0].load(lane, motion);
}

void Fleet::change_method(int lane) {
    of(lane).store(lane, passing_);
    passing_.t_end = of(lane).flight().t_end.at[lane];
    passing_.checkpoint = of(lane).flight().checkpoint.at[lane];
    passing_.strictness = 1;
    passing_.absolute = absolute_[lane];
    load(lane, passing_);
}

std::uint32_t Fleet::step(std::uint32_t wanted) {
    for (std::uint32_t rest = changing_ & wanted; rest != 0; rest &= rest - 1)
        change_method(std::countr_zero(rest));
    std::uint32_t due = 0;
    for (const int which : {0, 1}) {
        const std::uint32_t own = wanted & (which == 0 ? ~on_second_ : on_second_);
        if (own != 0) due |= steppers_[which].step(own) & own;
    }
    for (std::uint32_t rest = due; rest != 0; rest &= rest - 1) {
        const int lane = std::countr_zero(rest);
        if (!of(lane).wants_other_method(lane)) continue;
        changing_ |= 1U << lane;
        const LaneFlight& flight = of(lane).flight();
        if (flight.t.at[lane] < flight.t_end.at[lane] && flight.steps.at[lane] < flight.checkpoint.at[lane] &&
            of(lane).fault(lane) == Status::ok)
            due &= ~(1U << lane);
    }
    return due;
}

}  // namespace chemosweep
