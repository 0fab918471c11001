#pragma once

#include "continuation/cycle_problem.hpp"
#include "continuation/special_point.hpp"
#include "periodic/orbit_tests.hpp"

namespace chemosweep {

struct OrbitEvent {
    PointKind kind;
    int test;
    int station;
};

// A branch of orbits over one parameter, or a curve of their bifurcations over two.
struct OrbitPath {
    std::vector<OrbitStation> stations;
    std::vector<OrbitEvent> events{};  // of a branch
    std::array<CycleEnding, 2> endings{};
    std::array<StateSet, 2> dying{};  // at an end by extinction
};

// Follows a path. On a curve one test is `held` at zero, by a search across the surface of the orbits: only
// two slopes of that test are needed then, however many states the model has.
class OrbitTracer final : public ContinuationProblem<OrbitStation> {
public:
    explicit OrbitTracer(const OrbitCorrector& corrector, int held = -1);

    // The guess has a tangent and, on a curve, a direction across. Its solution is at right angles to the
    // first.
    bool start_at(OrbitStation guess);
    const OrbitStation& first() const { return first_; }
    // Along the tangent, away from its `origin` or, with none, both ways.
    OrbitPath trace(std::optional<CycleEnding> origin);

    bool stable_only = false;  // it ends, as part of a `cascade`, soon after it has lost its stability

private:
    const OrbitStation& depart(double& /*length*/) override { return path_.stations.back(); }
    std::optional<Step> attempt(const OrbitStation& from, double length) override;
    Arrival arrive(const OrbitStation& from, OrbitStation& to) override;
    bool record(std::vector<Event> events, OrbitStation to) override;
    std::optional<OrbitStation> between(const OrbitStation& a, const OrbitStation& b, double share) override;
    std::optional<OrbitStation> estimate(const OrbitStation& a, const OrbitStation& b, double share) override;
    double progress(const OrbitStation& from, const OrbitStation& at) override;
    int tests() const override;
    double value(const OrbitStation& at, int test) override { return value_of_test(at, test); }
    bool counts(const OrbitStation& a, const OrbitStation& b, int test) override;
    std::optional<OrbitStation> dip(const OrbitStation& a, const OrbitStation& b, int test) override;
    bool confirms(const OrbitStation& zero, int test) override;

    std::optional<int> settle(OrbitStation& at, const Vector& normal) const;
    std::optional<int> hold(OrbitStation& at, const Vector& normal, const Vector& across) const;
    bool orient(OrbitStation& at) const;
    double strain(const OrbitStation& from, const OrbitStation& guess, const OrbitStation& to);
    bool halves_meet(const OrbitStation& from, const OrbitStation& to) const;
    std::pair<StateSet, double> fading(const OrbitStation& at) const;
    OrbitPath leg(double sign);

    const OrbitCorrector* corrector_;
    int held_;
    OrbitStation first_;
    OrbitPath path_;
    bool left_first_ = false;
};

}  // namespace chemosweep
