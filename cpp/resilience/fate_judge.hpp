#pragma once

#include "basin/follower.hpp"
#include "steady/algebraic.hpp"

namespace chemosweep {

// Says where starts end, at one set of parameter values. One per thread.
class FateJudge {
public:
    FateJudge(const Flows& flows, const Vector& parameters, std::vector<Attractor> known, Monitor& monitor);
    FateJudge(const FateJudge&) = delete;
    FateJudge& operator=(const FateJudge&) = delete;
    ~FateJudge() = default;

    // For each start an index into `attractors`, or a negative status. Fills in its algebraic unknowns.
    std::vector<int> fates(std::span<Point> starts);
    // All that are known, stable or not.
    std::vector<Point> steady_states() const;
    // Every start this close to a stable steady state is proved to return, where each state counts in units
    // of its `scale`. 0 if there is no proof.
    double proved_distance(int attractor, const Point& scale);

    const System& system() const { return flows_->system(); }
    const Site& site() const { return site_; }

    std::vector<Attractor> attractors;  // those given, and then any others that a start has reached

private:
    int number_of(int at_site);

    const Flows* flows_;
    Surveyor surveyor_;
    Follower follower_;
    AlgebraicSolver constraints_;
    Site site_;
};

// Whether a fate is known to be another than this attractor.
inline bool is_tipped(int fate, int home) {
    return fate != home && (fate >= 0 || fate == code_of(Status::diverged));
}

// Tighter than for a map, since the starts are close to a boundary by design.
constexpr IntegrationSettings judging{1e-8, 1e-12};

}  // namespace chemosweep
