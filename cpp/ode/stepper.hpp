#pragma once

#include <optional>

#include "base/status.hpp"
#include "ode/flow.hpp"

namespace chemosweep {

struct IntegrationSettings {
    double rtol = 1e-6;
    double atol = 1e-9;
    double t_max = 0;                 // 0: from the model's own time scales
    std::optional<int> integrator{};  // among those of the kernels; without one, the first two take turns

    // A trajectory starts with the first of these, and changes over whenever it asks to. Only the second
    // solves algebraic equations as they stand.
    std::array<int, 2> integrators(const Flow& flow) const {
        return {integrator.value_or(flow.algebraic > 0 ? 1 : 0), integrator.value_or(1)};
    }
};

// All that is needed to take a trajectory out of a lane and continue it in another.
struct Motion {
    Motion() = default;
    explicit Motion(int size) : u(size), slope(size), x(size) {}

    Point u, slope, x;
    double t = 0, h = 0, t_end = 0, steps = 0, checkpoint = 0;
    double strictness = 0;            // divides the tolerances
    StateSet relative_only;           // coordinates that have no absolute tolerance
    const Point* absolute = nullptr;  // if set, the tolerance of each coordinate in place of those
};

// A block of lanes that all use one method on one face. One per thread.
class Stepper {
public:
    // `parameters` spans every value that a lane will be given.
    Stepper(const Flow& flow, const IntegrationSettings& settings, int integrator,
            std::span<const Interval> parameters, const Kernels& kernels = active_kernels());

    // For parameters that leave the ranges given so far.
    void guard_signs(std::span<const Interval> parameters);

    void set_parameters(std::span<const double> values);
    void set_parameters(int lane, std::span<const double> values);
    void set_parameter(int lane, int index, double value);

    // The absolute tolerance becomes a share of this size of each coordinate. No step then takes a state that
    // is not signed further below 0 than that, as a long one might, across the pole of a Monod term.
    void confine(const Point& scale);

    // Readies up to lane_count motions whose x holds their starting states, the k-th with the
    // parameters of lane k. Trajectories in flight are not disturbed.
    void launch(std::span<Motion* const> motions);

    void load(int lane, const Motion& motion);
    // A species that starts at 0 needs an absolute tolerance to leave it, and loses that here once it
    // has. True if any did.
    bool note_new_species(Motion& motion) const;
    // Takes over only the end, the checkpoint and the tolerances.
    void revise(int lane, const Motion& motion);
    void set_checkpoint(int lane, double steps) { flight_.checkpoint.at[lane] = steps; }
    void store(int lane, Motion& motion) const;
    // Leaves a lane making steps of length zero.
    void idle(int lane);

    // Attempts one step in each wanted lane, and returns those that ask for attention. The others hold
    // nothing of use afterwards.
    std::uint32_t step(std::uint32_t wanted = ~0U);

    bool is_stiff() const { return integrator_->needs_jacobian; }
    void limit_step(int lane, double length) { flight_.h.at[lane] = std::min(flight_.h.at[lane], length); }

    Status fault(int lane) const;
    bool wants_other_method(int lane) const { return flight_.unsuited.at[lane] >= flight_.switch_after; }
    // The coordinates at share `theta` of the step that the lane has just made from `before`.
    Point interpolate(int lane, const Point& before, double theta) const;

    const LaneFlight& flight() const { return flight_; }

private:
    void prepare();

    const Flow* flow_;
    const Kernels* kernels_;
    IntegrationSettings settings_;
    const Integrator* integrator_;
    double per_coordinate_;  // errors are judged by their mean square
    double first_step_share_;
    bool stale_ = true;  // parameters have changed since the prologues ran
    LaneMachine rates_;
    LaneMachine jacobian_;
    std::vector<Coordinate> coordinates_;
    std::vector<Lanes> work_;
    std::optional<LaneMatrix> matrix_;
    Point absolute_;  // tolerance of each coordinate
    LaneFlight flight_{};
};

}  // namespace chemosweep
