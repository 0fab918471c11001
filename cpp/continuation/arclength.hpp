#pragma once

// Pseudo-arclength continuation (Keller 1977): step control, and the location of events. What a point
// is, and how it is corrected, is left to the problem, so one parameter or two makes no difference here.

#include <cstdint>
#include <limits>
#include <optional>
#include <vector>

#include "linalg/roots.hpp"

namespace chemosweep {

// Lengths are in the problem's own norm.
struct StepRule {
    double shortest, longest;
    double shrink;     // divides a step that was refused
    double precision;  // of an event, as a share of its step
    int most_steps;
};

enum class Arrival : std::uint8_t { go_on, last, refused };

template <class Station>
class ContinuationProblem {
public:
    struct Step {
        Station station;
        double growth;  // for the next step
    };
    struct Event {
        Station station;
        int test;  // which is zero there
    };

    explicit ContinuationProblem(StepRule steps) : rule(steps) {}
    ContinuationProblem(const ContinuationProblem&) = default;
    ContinuationProblem& operator=(const ContinuationProblem&) = default;
    virtual ~ContinuationProblem() = default;

    // The station from which to go on, readied for a step. It may shorten that step.
    virtual const Station& depart(double& length) = 0;
    // Predicts and corrects. Nothing, if Newton's method fails or the path turns too sharply.
    virtual std::optional<Step> attempt(const Station& from, double length) = 0;
    // A last resort once no step is short enough.
    virtual std::optional<Station> recover(const Station& /*from*/, double& /*length*/) {
        return std::nullopt;
    }
    // Sees each new station first, and may move it back to where the path ends.
    virtual Arrival arrive(const Station& from, Station& to) = 0;
    // Takes the events of a step, in order, and then its end. False if one of them ends the path.
    virtual bool record(std::vector<Event> events, Station to) = 0;

    // The station at this share of a step.
    virtual std::optional<Station> between(const Station& a, const Station& b, double share) = 0;
    // What stands in for it where Newton's method fails.
    virtual std::optional<Station> estimate(const Station& /*a*/, const Station& /*b*/, double /*share*/) {
        return std::nullopt;
    }
    // How far `at` lies beyond `from`, along the tangent there.
    virtual double progress(const Station& from, const Station& at) = 0;

    virtual int tests() const = 0;
    virtual double value(const Station& at, int test) = 0;
    // Such a test is positive within the domain.
    virtual bool is_limit(int /*test*/) const { return false; }
    // Whether a change of sign over a step is more than rounding.
    virtual bool counts(const Station& a, const Station& b, int test) = 0;
    // A place between a and b where the test may have the other sign, though it has one sign at both.
    virtual std::optional<Station> dip(const Station& /*a*/, const Station& /*b*/, int /*test*/) {
        return std::nullopt;
    }
    // The zero of a test, where it cannot be located as that of a smooth function.
    virtual std::optional<Station> singular_zero(const Station& /*a*/, const Station& /*b*/, int /*test*/) {
        return std::nullopt;
    }
    // The check of a located zero, by another route than its test.
    virtual bool confirms(const Station& /*zero*/, int /*test*/) { return true; }

    StepRule rule;
};

// The zero of a function that has opposite signs at the two ends of a step.
template <class Station, class Function>
std::optional<Station> locate(ContinuationProblem<Station>& problem, const Station& a, const Station& b,
                              const Function& function) {
    std::optional<Station> last;
    const double share = find_root(function(a), function(b), problem.rule.precision, [&](double at) {
        last = problem.between(a, b, at);
        return last ? function(*last) : std::numeric_limits<double>::quiet_NaN();
    });
    return last ? last : problem.estimate(a, b, share);
}

template <class Station>
auto events_between(ContinuationProblem<Station>& problem, const Station& a, const Station& b) {
    std::vector<typename ContinuationProblem<Station>::Event> events;
    for (int test = 0; test < problem.tests(); ++test) {
        const auto value = [&](const Station& at) { return problem.value(at, test); };
        const auto add = [&](const Station& left, const Station& right) {
            std::optional<Station> zero = problem.singular_zero(left, right, test);
            if (!zero) zero = locate(problem, left, right, value);
            if (zero && problem.confirms(*zero, test)) events.push_back({std::move(*zero), test});
        };
        const double first = value(a);
        const double second = value(b);
        const bool limit = problem.is_limit(test);
        if (limit ? second < 0 : (first > 0) != (second > 0) && std::isfinite(first + second)) {
            if (problem.counts(a, b, test)) add(a, b);
        } else if (const std::optional<Station> bottom = problem.dip(a, b, test)) {
            add(a, *bottom);
            if (!limit) add(*bottom, b);
        }
    }
    std::ranges::stable_sort(events, {},
                             [&](const auto& event) { return problem.progress(a, event.station); });
    return events;
}

template <class Station>
std::optional<Station> advance(ContinuationProblem<Station>& problem, const Station& from, double& length) {
    while (length >= problem.rule.shortest) {
        if (auto step = problem.attempt(from, length)) {
            length = std::min(length * step->growth, problem.rule.longest);
            return std::move(step->station);
        }
        length /= problem.rule.shrink;
    }
    return problem.recover(from, length);
}

// Goes on until the problem says that the path has ended. False if it was lost before that.
template <class Station>
bool follow(ContinuationProblem<Station>& problem, double length) {
    for (int step = 0; step < problem.rule.most_steps; ++step) {
        const Station& from = problem.depart(length);
        std::optional<Station> to = advance(problem, from, length);
        if (!to) return false;
        const Arrival arrival = problem.arrive(from, *to);
        if (arrival == Arrival::refused) return true;
        auto events = events_between(problem, from, *to);
        if (!problem.record(std::move(events), std::move(*to)) || arrival == Arrival::last) return true;
    }
    return false;
}

}  // namespace chemosweep
