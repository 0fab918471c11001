#pragma once

#include <array>
#include <cstdint>
#include <span>

#include "ode/stepper.hpp"

namespace chemosweep {

// A block of lanes in which each trajectory changes method by itself. One per thread.
class Fleet {
public:
    // `parameters` spans every value that a lane will be given.
    Fleet(const Flow& flow, const IntegrationSettings& settings, std::span<const Interval> parameters)
        : steppers_{Stepper(flow, settings, settings.integrators(flow)[0], parameters),
                    Stepper(flow, settings, settings.integrators(flow)[1], parameters)},
          passing_(flow.size) {}

    // These five are as for a Stepper.
    void set_parameter(int lane, int index, double value) {
        for (Stepper& stepper : steppers_) stepper.set_parameter(lane, index, value);
    }
    void set_parameters(int lane, std::span<const double> values);
    void confine(const Point& scale);
    void launch(std::span<Motion* const> motions) { steppers_[0].launch(motions); }
    void load(int lane, const Motion& motion);

    // Gives a lane the first method again, for the next trajectory that is loaded.
    void restart(int lane) {
        on_second_ &= ~(1U << lane);
        changing_ &= ~(1U << lane);
    }
    void set_checkpoint(int lane, double steps) {
        steppers_[contains(on_second_, lane) ? 1 : 0].set_checkpoint(lane, steps);
    }

    void limit_stiff_step(int lane, double length) {
        Stepper& own = steppers_[contains(on_second_, lane) ? 1 : 0];
        if (own.is_stiff()) own.limit_step(lane, length);
    }

    // Attempts one step in each wanted lane. Returns those that have reached their checkpoint, their end or a
    // fault.
    std::uint32_t step(std::uint32_t wanted);
    const Stepper& of(int lane) const { return steppers_[contains(on_second_, lane) ? 1 : 0]; }

private:
    void change_method(int lane);

    std::array<Stepper, 2> steppers_;
    std::uint32_t on_second_ = 0, changing_ = 0;
    Motion passing_;
    std::array<const Point*, lane_count> absolute_{};
};

}  // namespace chemosweep
