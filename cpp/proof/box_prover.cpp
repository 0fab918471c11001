#include "proof/box_prover.hpp"

#include "linalg/hurwitz.hpp"
#include "steady/bisection.hpp"
#include "tape/calculus.hpp"

namespace chemosweep {
namespace {

// What is left after this many boxes goes to the halves of the parameter box, which start from there.
constexpr int box_budget = 40;
constexpr std::size_t most_open_boxes = 150;
// A side this narrow that still fails holds a singular root, which no further cut isolates.
constexpr double narrowest_side = 1e-9;

bool reads_any(Expr expression, const Exprs& variables) {
    return std::ranges::any_of(reachable({expression}), [&](int id) {
        return std::ranges::find(variables, id, &Expr::id) != variables.end();
    });
}

std::optional<bool> all_positive(std::span<const Interval> tests) {
    if (std::ranges::any_of(tests, [](Interval test) { return test.hi < 0; })) return false;
    return std::ranges::all_of(tests, [](Interval test) { return test.lo > 0; }) ? std::optional(true)
                                                                                 : std::nullopt;
}

}  // namespace

SweptEquations::SweptEquations(const System& system, int face, std::array<int, 2> swept) {
    FaceAlgebra algebra(system, face);
    const Exprs& x = algebra.unknowns;
    const int n = algebra.size();
    Exprs axes;
    for (const int index : swept)
        axes.push_back(index >= 0 ? algebra.parameters[index] : algebra.fresh_variables(1).front());
    drift = Tape(jacobian(algebra.equations, axes), x, algebra.parameters);

    Exprs values;
    for (const FaceAlgebra::Block& block : algebra.blocks()) {
        const int first = static_cast<int>(values.size());
        values = joined(values, hurwitz_tests(characteristic_polynomial(block.matrix, algebra.graph)));
        if (block.invaders != 0)
            invasions.push_back({block.invaders, first, static_cast<int>(values.size()) - first});
    }
    stability_tests = static_cast<int>(values.size());
    const Exprs limits = algebra.limits();
    for (int i = 0; i < n; ++i) {
        values.insert(values.end(), {x[i] - limits[2 * i], limits[(2 * i) + 1] - x[i]});
        // Its equation is linear, holds no other unknown, and is solved by the bound.
        Exprs at_bound(system.states());
        at_bound[algebra.states[i]] = algebra.import({system.description().upper[algebra.states[i]]}).front();
        const bool solved = substitute({algebra.equations[i]}, algebra.graph, at_bound).front().is_zero();
        Exprs others = x;
        others.erase(others.begin() + i);
        if (solved && !reads_any(algebra.slopes[i * (n + 1)], x) && !reads_any(algebra.equations[i], others))
            pinned |= only(i);
    }
    tests = Tape(values, x, algebra.parameters);
    const Exprs change = algebra.fresh_variables(n + 2);
    test_slopes = Tape(derivative(values, joined(x, axes), change), joined(x, change), algebra.parameters);
}

BoxProver::BoxProver(const System& system, int face, const SweptEquations& swept,
                     std::array<int, 2> parameters)
    : system_(&system),
      face_(face),
      equations_(&system.equations(face)),
      swept_(&swept),
      parameters_(parameters),
      n_(equations_->size),
      narrower_(equations_->residual),
      smoothness_(system, face),
      over_box_(*equations_),
      at_centre_(*equations_),
      limits_(equations_->limits),
      drift_(swept.drift),
      tests_(swept.tests),
      tests_at_centre_(swept.tests),
      test_slopes_(swept.test_slopes) {}

Knowledge BoxProver::ignorance(std::span<const Interval> parameters) {
    limits_.set_parameters(parameters);
    Box domain(n_);
    for (int i = 0; i < n_; ++i) domain[i] = {limits_[2 * i].lo, limits_[(2 * i) + 1].hi};
    return {{}, {domain}};
}

Knowledge BoxProver::begin(std::span<const Interval> parameters) {
    Knowledge nothing = ignorance(parameters);
    smoothness_.set_parameters(parameters);
    all_smooth_ = smoothness_.smooth_throughout(nothing.open.front());
    return nothing;
}

Knowledge BoxProver::refine(const Knowledge& known, std::span<const Interval> parameters) {
    if (!premises_hold(*system_, parameters)) return ignorance(parameters);
    std::vector<double> centre;
    for (const Interval range : parameters) centre.push_back(std::clamp(range.mid(), range.lo, range.hi));
    for (const int axis : {0, 1})
        offsets_[axis] =
            parameters_[axis] < 0 ? 0 : parameters[parameters_[axis]] - centre[parameters_[axis]];
    narrower_.set_parameters(parameters);
    over_box_.set_parameter_box(parameters);
    at_centre_.set_parameters(centre);
    tests_at_centre_.set_parameters(centre);
    for (Evaluator<Interval>* tape : {&drift_, &tests_, &test_slopes_}) tape->set_parameters(parameters);

    Knowledge result{known.roots, {}};
    const Box domain = ignorance(parameters).open.front();
    if (!all_smooth_) smoothness_.set_parameters(parameters);
    std::vector<Box> pending;
    for (Box box : known.open) {
        if (!overlap(n_, box, domain)) continue;
        for (int i = 0; i < n_; ++i) box[i] = intersect(box[i], domain[i]);
        pending.push_back(box);
    }
    for (int budget = box_budget + (2 * static_cast<int>(pending.size())); !pending.empty(); --budget) {
        Box box = pending.back();
        pending.pop_back();
        const Outcome outcome = examine(box, result);
        if (outcome == Outcome::done) continue;
        if (outcome == Outcome::stuck || budget < 0 ||
            pending.size() + result.open.size() > most_open_boxes) {
            result.open.push_back(box);
            continue;
        }
        pending.push_back(box);
        pending.back()[side_].lo = box[side_].hi = cut_point(box[side_]);
        pending.push_back(box);
    }
    return result;
}

BoxProver::Outcome BoxProver::examine(Box& box, Knowledge& result) {
    if (std::any_of(box.begin(), box.begin() + n_, [](Interval side) { return !side.finite(); }))
        return Outcome::stuck;
    if (!narrower_.narrow(box.data())) return Outcome::done;
    const bool linear = over_box_.linearise(box);
    side_ = side_to_cut(n_, box, [&](int i, int j) { return over_box_.slope(i, j); });
    const Outcome otherwise =
        n_ == 0 || relative_width(box[side_]) < narrowest_side || parameters_dominate(box)
            ? Outcome::stuck
            : Outcome::divisible;
    if (!linear) return otherwise;
    const bool regular = over_box_.regular();
    if (!over_box_.contract(box)) return Outcome::done;
    const Outcome outcome = regular ? resolve_regular(box, result) : Outcome::divisible;
    return outcome == Outcome::divisible ? otherwise : outcome;
}

// Cutting a box is useless once the parameters spread every equation more than its sides do.
bool BoxProver::parameters_dominate(const Box& box) {
    drift_.run(centre(n_, box).data());
    double share = 0;
    for (int i = 0; i < n_; ++i) {
        double own = 0;
        for (int j = 0; j < n_; ++j) own = std::max(own, over_box_.slope(i, j).magnitude() * box[j].width());
        const double theirs = (drift_[2 * i].magnitude() * offsets_[0].width()) +
                              (drift_[(2 * i) + 1].magnitude() * offsets_[1].width());
        share += theirs / (own + theirs + underflow);
    }
    return share > 0.12 * n_;
}

// For each parameter value the box holds at most one root.
BoxProver::Outcome BoxProver::resolve_regular(Box& box, Knowledge& result) {
    Point x = centre(n_, box);
    at_centre_.converge(x);
    const std::optional<Box> at_centre = at_centre_.enclose(x);
    std::optional<Box> enclosure = at_centre ? over_box_.enclose(x) : std::nullopt;
    if (!enclosure) return Outcome::divisible;
    // One branch runs through both enclosures and the box, if together they hold at most one root.
    const Box both = hull(n_, *enclosure, *at_centre);
    if (!over_box_.at_most_one_root(hull(n_, box, both))) return Outcome::divisible;
    if (!overlap(n_, box, *enclosure) || is_of_smaller_face(*system_, face_, *enclosure))
        return Outcome::done;
    for (const Knowledge::Branch& known : result.roots) {
        if (!overlap(n_, known.enclosure, *enclosure)) continue;
        return over_box_.at_most_one_root(hull(n_, known.enclosure, *enclosure)) ? Outcome::done
                                                                                 : Outcome::stuck;
    }
    const std::optional<bool> stable = judge(*at_centre, *enclosure);
    if (stable) {
        result.roots.push_back({*enclosure, *stable, invaders_});
        return Outcome::done;
    }
    if (!overlap(n_, box, *enclosure)) return Outcome::done;
    for (int i = 0; i < n_; ++i) box[i] = intersect(box[i], (*enclosure)[i]);
    return Outcome::stuck;
}

// Nothing unless the root is inside the search box and has one stability throughout. Tightens the enclosure.
std::optional<bool> BoxProver::judge(const Box& at_centre, Box& enclosure) {
    const StateSet zeros = over_box_.pin_zeros(enclosure, equations_->factored);
    if (!all_smooth_ && !smoothness_.smooth_throughout(enclosure)) return std::nullopt;
    std::vector<Interval> tests(swept_->tests.outputs.size());
    tests_.run(enclosure.data());
    if (tests_.hazards().any()) return std::nullopt;
    for (int k = 0; k < std::ssize(tests); ++k) tests[k] = tests_[k];
    if (const std::optional<bool> stable = verdict(tests, zeros)) return stable;

    // The root's slopes along the parameters, by the implicit function theorem.
    if (!over_box_.linearise(enclosure) || over_box_.kinked()) return std::nullopt;
    drift_.run(enclosure.data());
    if (drift_.hazards().any()) return std::nullopt;
    std::array<Box, 2> slopes;
    Box tighter = at_centre;
    for (const int axis : {0, 1}) {
        Box right(n_);
        for (int i = 0; i < n_; ++i) right[i] = -drift_[(2 * i) + axis];
        const std::optional<Box> slope = over_box_.solve(right);
        if (!slope) return std::nullopt;
        slopes[axis] = *slope;
        for (int i = 0; i < n_; ++i) tighter[i] = tighter[i] + (slopes[axis][i] * offsets_[axis]);
    }
    for (int i = 0; i < n_; ++i) enclosure[i] = intersect(enclosure[i], tighter[i]);

    tests_at_centre_.run(at_centre.data());
    std::vector<Interval> along(tests.size());
    for (int k = 0; k < std::ssize(tests); ++k) along[k] = tests_at_centre_[k];
    for (const int axis : {0, 1}) {
        std::vector<Interval> inputs(enclosure.begin(), enclosure.begin() + n_);
        inputs.insert(inputs.end(), slopes[axis].begin(), slopes[axis].begin() + n_);
        inputs.insert(inputs.end(), {axis == 0 ? 1.0 : 0.0, axis == 1 ? 1.0 : 0.0});
        test_slopes_.run(inputs.data());
        // A kink here comes from a test alone, which is still continuous, so its hull of slopes serves.
        if (test_slopes_.hazards().discontinuous) return std::nullopt;
        for (int k = 0; k < std::ssize(tests); ++k) along[k] = along[k] + (test_slopes_[k] * offsets_[axis]);
    }
    for (int k = 0; k < std::ssize(tests); ++k) tests[k] = intersect(tests[k], along[k]);
    return verdict(tests, zeros);
}

std::optional<bool> BoxProver::verdict(const std::vector<Interval>& tests, StateSet zeros) {
    for (int i = 0; i < n_; ++i) {
        const Interval* depth = &tests[swept_->stability_tests + (2 * i)];
        const bool above = depth[0].lo > 0 || (contains(zeros, i) && depth[0].lo >= 0);
        if (!above || !(depth[1].lo >= 0 || contains(swept_->pinned, i))) return std::nullopt;
    }
    const auto stability = std::span(tests).first(swept_->stability_tests);
    if (!std::ranges::all_of(stability, &Interval::finite)) return std::nullopt;
    invaders_ = 0;
    for (const auto& [states, first, count] : swept_->invasions) {
        const std::optional<bool> resists = all_positive(stability.subspan(first, count));
        if (!resists && names_invaders) return std::nullopt;
        if (resists == false) invaders_ |= states;
    }
    return all_positive(stability);
}

}  // namespace chemosweep
