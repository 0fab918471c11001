#include "continuation/damping.hpp"

#include <numbers>

namespace chemosweep {
namespace {

// Limits of effort: beyond them the cycles of a homotopy hardly ever come back to the model.
constexpr int most_damping_steps = 100, most_damping_intervals = 200;
constexpr double strongest_damping = 10;  // times the focus's rate
// The damping is resolved to this share of that rate. About a centre it stays below, and changes sign by
// chance.
constexpr double finest_damping = 1e-10;
// The coarsest mesh damps by a fifth of this share by itself.
constexpr double mesh_damping = 5e-9;
constexpr double damping_accuracy = 1e-5;
// A spiral is slow while a turn changes its logarithm by less than this, and by less than this share of what
// the other modes lose.
constexpr double slow_turn = 0.1, slow_share = 0.5;
// Loops lie so close that the surface through them is flat between.
constexpr double loop_step = 0.1;
constexpr double focus_amplitude = 3e-3;

class Homotopy final : public CycleProblem {
public:
    using Drift = DampedCycles::Drift;

    // `rate` is the modulus of the focus's eigenvalue.
    Homotopy(Collocation& solver, double rate)
        : CycleProblem(solver, {{0, 0.2 * rate, infinity, finest_damping * rate / damping_accuracy}},
                       damping_accuracy),
          rate_(rate) {
        rule.most_steps = most_damping_steps;
        rule.shortest = 1e-5;
        rule.precision = 1e-4;
    }

    std::vector<PeriodicOrbit> undamped_cycles(const CriticalFocus& focus, double growth) {
        const std::optional<double> length = leave(focus, {growth});
        if (!length) return {};
        if (latest_.orbit.free[0] * growth <= 0) found_.push_back(latest_.orbit);
        follow(*this, *length);
        return found_;
    }

    Drift drift(const CycleStation& guess, bool backwards) {
        drift_.emplace();
        rule.longest = loop_step;
        std::optional<double> length = enter(guess);
        // The first mesh is that of a trajectory, and its error may outweigh the damping.
        for (int round = 0; round < 2 && length; ++round) {
            length = enter(depart(*length));
        }
        if (!length || !is_slow(latest_) || std::fabs(latest_.orbit.free[0]) < mesh_damping * rate_)
            return {};
        if ((latest_.orbit.free[0] < 0) != backwards) latest_.tangent.scale(-1);
        drift_->loops.push_back(latest_.orbit);
        follow(*this, *length);
        return *drift_;
    }

private:
    // The largest multiplier is that of the spiral itself.
    static bool is_slow(const CycleStation& at) {
        const std::vector<Complex>& within = at.multipliers.within;
        const double turn =
            std::max(std::fabs(at.orbit.free[0]) * at.orbit.period, std::fabs(within.front().real()) / 4);
        return turn < slow_turn && within.front().imag() == 0 &&
               (within.size() < 2 || turn < -slow_share * within[1].real());
    }

    int tests() const override { return 1; }
    double value(const CycleStation& at, int /*test*/) override { return at.orbit.free[0]; }
    bool counts(const CycleStation& a, const CycleStation& b, int /*test*/) override {
        return std::fabs(a.orbit.free[0] - b.orbit.free[0]) > finest_damping * rate_;
    }

    Arrival arrive(const CycleStation& from, CycleStation& to) override {
        const std::optional<CycleEnding> end = ending(from, to, 1, focus_amplitude);
        const bool astray = std::fabs(to.orbit.free[0]) > strongest_damping * rate_ ||
                            to.orbit.intervals() > most_damping_intervals;
        if (drift_ && end == CycleEnding::hopf) drift_->end = Drift::focus;
        if (end == CycleEnding::hopf) return Arrival::last;
        // With no steady state to linger at, a rest of the damping says nothing.
        return astray || ending(from, to, 1e-3, 0) ? Arrival::refused : Arrival::go_on;
    }

    bool record(std::vector<Event> events, CycleStation to) override {
        for (const Event& event : events) found_.push_back(event.station.orbit);
        latest_ = std::move(to);
        if (!drift_) return true;
        const bool slow = is_slow(latest_);
        if (!found_.empty() || !slow) drift_->end = found_.empty() ? Drift::fast : Drift::cycle;
        if (!found_.empty() || slow) drift_->loops.push_back(found_.empty() ? latest_.orbit : found_.front());
        return found_.empty() && slow;
    }

    double rate_;
    std::vector<PeriodicOrbit> found_;
    std::optional<Drift> drift_;
};

}  // namespace

Collocation& DampedCycles::solver(int face, std::vector<double> parameters, const Point& centre) {
    parameters.push_back(0);
    parameters.insert(parameters.end(), centre.begin(), centre.end());
    return solvers_.on(face, parameters);
}

std::vector<PeriodicOrbit> DampedCycles::about(int face, const std::vector<double>& parameters,
                                               const Point& states) {
    HopfAnalyser& analyser = analysers_.try_emplace(face, *system_, face).first->second;
    analyser.move_to(states, parameters);
    std::vector<PeriodicOrbit> found;
    for (const Complex eigenvalue : analyser.spectrum()) {
        // On a large system each homotopy takes seconds, so a focus must turn faster than it decays.
        const double slowest_turn = system_->states() > small_states ? std::fabs(eigenvalue.real()) : 0;
        if (!(eigenvalue.imag() > slowest_turn)) continue;
        const CriticalFocus focus(solvers_.field(face), states, analyser.eigenvector(eigenvalue),
                                  eigenvalue.imag());
        std::ranges::move(Homotopy(solver(face, parameters, focus.centre), std::abs(eigenvalue))
                              .undamped_cycles(focus, eigenvalue.real()),
                          std::back_inserter(found));
    }
    return found;
}

DampedCycles::Drift DampedCycles::drift(int face, const std::vector<double>& parameters, PeriodicOrbit turn,
                                        bool backwards) {
    turn.free = {};
    const Point centre = turn.mean();
    CycleStation guess{turn, {turn.values, Vector(turn.intervals())}};
    for (std::size_t k = 0; k < turn.values.size(); ++k)
        guess.tangent.values[k] -= centre[static_cast<int>(k % turn.size)];
    return Homotopy(solver(face, parameters, centre), 2 * std::numbers::pi / turn.period)
        .drift(guess, backwards);
}

}  // namespace chemosweep
