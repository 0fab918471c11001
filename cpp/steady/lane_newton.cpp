#include "steady/lane_newton.hpp"

#include "base/vectorised.hpp"
#include "linalg/hurwitz.hpp"
#include "tape/calculus.hpp"

namespace chemosweep {
namespace {

// A step this short, relative to each unknown, leaves an error near its square.
constexpr double quick_tolerance = 1e-7;
constexpr int quick_iterations = 7;
constexpr double careful_tolerance = 1e-9;
constexpr int careful_iterations = 14;
// A root that rounding moves by more than this share is close to a fold or to a smaller face.
constexpr double well_conditioned = 1e-9;

// A NaN in the last value carries through to the result.
Expr least(const Exprs& values, Graph& graph) {
    Expr result = values.empty() ? graph.one() : values.front();
    for (std::size_t i = 1; i < values.size(); ++i) result = apply(Op::min, result, values[i]);
    return result;
}

struct TestGroup {
    Trait trait;  // if any test is negative
    Exprs tests;
};

// The invading blocks, then all blocks within the face as one group.
std::vector<TestGroup> test_groups(FaceAlgebra& algebra, const StateSet& species) {
    std::vector<TestGroup> groups;
    TestGroup inner{unstable_within_face, {}};
    for (const FaceAlgebra::Block& block : algebra.blocks()) {
        const Exprs tests = hurwitz_tests(characteristic_polynomial(block.matrix, algebra.graph));
        if (block.invaders != 0) {
            groups.push_back({trait_bits(block.invaders, species), tests});
        } else {
            inner.tests = joined(inner.tests, tests);
        }
    }
    groups.push_back(inner);
    return groups;
}

Expr trait_of(const std::vector<TestGroup>& groups, Graph& graph) {
    Expr trait = graph.zero();
    for (const TestGroup& group : groups) {
        const Expr own =
            apply(Op::select, least(group.tests, graph), graph.zero(), graph.constant(group.trait));
        const bool needed_only_if_saturated = group.trait == unstable_within_face && !trait.is_zero();
        trait = needed_only_if_saturated ? apply(Op::select, -trait, own, trait) : trait + own;
    }
    return trait;
}

Expr margin_of(const std::vector<TestGroup>& groups, Expr trait, FaceAlgebra& algebra, const Exprs& errors) {
    Graph& graph = algebra.graph;
    Exprs margins;
    Expr poison = graph.zero();
    for (const TestGroup& group : groups) {
        const Exprs bounds = error_bounds(group.tests, algebra.unknowns, errors);
        Exprs lower;
        Exprs upper;
        for (std::size_t i = 0; i < bounds.size(); ++i) {
            lower.push_back(group.tests[i] - (4 * bounds[i]));
            upper.push_back(group.tests[i] + (4 * bounds[i]));
            poison = poison + bounds[i];
        }
        const Expr margin = apply(Op::max, least(lower, graph), -least(upper, graph));
        const Expr invaded =
            (trait - graph.constant(0.5)) * (graph.constant(unstable_within_face - 0.5) - trait);
        margins.push_back(
            group.trait == unstable_within_face ? apply(Op::select, invaded, graph.one(), margin) : margin);
    }
    return apply(Op::select, graph.constant(largest) - poison, least(margins, graph), graph.zero());
}

// Species are left out at the lower end, where the caller knows how small is zero.
Expr depth_in_box(FaceAlgebra& algebra, StateSet species, const Exprs& slack) {
    const Exprs limits = algebra.limits();
    Exprs depths;
    for (int i = 0; i < algebra.size(); ++i) {
        const Expr x = algebra.unknowns[i];
        if (!contains(species, algebra.states[i])) depths.push_back(x + slack[i] - limits[2 * i]);
        depths.push_back(limits[(2 * i) + 1] - x);
    }
    return least(depths, algebra.graph);
}

}  // namespace

Trait trait_bits(const StateSet& states, const StateSet& species) {
    Trait bits = 0;
    for (int state = 0, rank = 0; rank < species.count(); ++state) {
        if (contains(species, state)) bits |= (contains(states, state) ? 1U : 0U) << rank++;
    }
    return bits;
}

FacePrograms::FacePrograms(const System& system, int face) {
    FaceAlgebra algebra(system, face);
    const Exprs& x = algebra.unknowns;
    const Exprs linear = joined(algebra.equations, algebra.slopes);
    const Exprs exact(x.size(), algebra.graph.zero());
    const std::vector<TestGroup> groups = test_groups(algebra, system.species());
    const Expr trait = trait_of(groups, algebra.graph);
    newton = LaneProgram(linear, x, algebra.parameters);
    classify = LaneProgram(joined(linear, {trait, depth_in_box(algebra, system.species(), exact)}), x,
                           algebra.parameters);

    Exprs residual = error_bounds(algebra.equations, x, exact);
    for (int i = 0; i < algebra.size(); ++i) residual[i] = residual[i] + abs(algebra.equations[i]);
    residual_error = LaneProgram(joined(residual, algebra.slopes), x, algebra.parameters);

    const Exprs errors = algebra.fresh_variables(algebra.size());
    certify = LaneProgram(
        {trait, depth_in_box(algebra, system.species(), errors), margin_of(groups, trait, algebra, errors)},
        joined(x, errors), algebra.parameters);
}

LaneNewton::LaneNewton(const System& system, int face)
    : equations_(&system.equations(face)),
      kernels_(&active_kernels()),
      parameters_(system.parameters()),
      floor_(equations_->size),
      newton_(system.programs(face).newton, *kernels_),
      classify_(system.programs(face).classify, *kernels_),
      residual_error_(system.programs(face).residual_error, *kernels_),
      certify_(system.programs(face).certify, *kernels_) {
    for (int i = 0; i < equations_->size; ++i) {
        if (contains(system.species(), equations_->states[i])) species_.push_back(i);
    }
    result_.norm = &norm_;
}

void LaneNewton::set_parameters(std::span<const double> values) {
    newton_.set_parameters(values);
    classify_.set_parameters(values);
}

std::uint32_t LaneNewton::lanes_within(double tolerance) const {
    return kernels_->above(length_, -1) & ~kernels_->above(length_, tolerance);
}

CHEMOSWEEP_VECTORISED const LaneNewton::Result& LaneNewton::quick(std::uint32_t wanted_lanes) {
    classify_.prepare();
    for (int iteration = 0; iteration < quick_iterations; ++iteration) {
        kernels_->newton_step(classify_.body(), scale(), length_, norm_);
        if ((kernels_->above(length_, quick_tolerance) & wanted_lanes) == 0) break;
    }
    const int n = equations_->size;
    const Lanes* x = result_.x = classify_.inputs();
    Lanes depth = classify_.output((n * (n + 1)) + 1);
    for (const int i : species_) {
        const double floor = floor_[i];
        for (int lane = 0; lane < lane_count; ++lane)
            depth.at[lane] = std::min(depth.at[lane], x[i].at[lane] - (floor * norm_.at[lane]));
    }
    const Lanes& trait = classify_.output(n * (n + 1));
    for (int lane = 0; lane < lane_count; ++lane)
        result_.trait[lane] = static_cast<std::int32_t>(trait.at[lane]);
    result_.settled = lanes_within(quick_tolerance);
    result_.inside = result_.settled & kernels_->above(depth, -underflow);
    return result_;
}

void LaneNewton::iterate_carefully() {
    newton_.prepare();
    Lanes first{};
    Lanes shortest{};
    fill(shortest, infinity);
    result_.smooth = ~0U;
    for (int iteration = 0; iteration < careful_iterations; ++iteration) {
        kernels_->newton_step(newton_.body(), scale(), length_, norm_);
        if (iteration == 0) first = length_;
        for (int lane = 0; lane < lane_count; ++lane) {
            shortest.at[lane] = std::min(shortest.at[lane], length_.at[lane]);
            if (iteration == 1 && !(length_.at[lane] <= (0.25 * first.at[lane]) + careful_tolerance))
                result_.smooth &= ~(1U << lane);
        }
        if (kernels_->above(length_, careful_tolerance) == 0) break;
    }
    result_.settled = lanes_within(careful_tolerance);
    // Steps that shrank and yet never settled are those of a double root, or of a zero unknown.
    result_.doubtful = ~result_.settled & ~kernels_->above(shortest, 1e-4);
    result_.inside = result_.unjudged = 0;
}

void LaneNewton::bound_errors() {
    const int n = equations_->size;
    for (LaneMachine* machine : {&residual_error_, &certify_}) {
        std::copy_n(newton_.inputs(), n, machine->inputs());
        for (int i = 0; i < parameters_; ++i) machine->parameter(i) = newton_.parameter(i);
        machine->prepare();
    }
    kernels_->inverse_bound(residual_error_.body(), n, certify_.inputs() + n);
    certify_.run();
}

const LaneNewton::Result& LaneNewton::careful() {
    iterate_carefully();
    bound_errors();
    const int n = equations_->size;
    const Lanes* x = result_.x = newton_.inputs();
    const Lanes* error = certify_.inputs() + n;
    for (int lane = 0; lane < lane_count; ++lane) {
        if (!contains(result_.settled, lane)) continue;
        const auto floor = [&](int i) { return floor_[i] * norm_.at[lane]; };
        bool outside = !(certify_.output(1).at[lane] >= 0);
        bool doubtful = false;
        if (!(certify_.output(2).at[lane] > 0)) result_.unjudged |= 1U << lane;
        for (const int i : species_) {
            const double zero = (4 * error[i].at[lane]) + floor(i);
            outside |= x[i].at[lane] < -zero;
            doubtful |= x[i].at[lane] <= zero;
        }
        for (int i = 0; i < n; ++i)
            doubtful |= !(error[i].at[lane] <= well_conditioned * (std::fabs(x[i].at[lane]) + floor(i)));
        if (!outside) (doubtful ? result_.doubtful : result_.inside) |= 1U << lane;
        result_.trait[lane] = static_cast<Trait>(certify_.output(0).at[lane]);
    }
    return result_;
}

}  // namespace chemosweep
