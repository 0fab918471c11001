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
    std::vector<int> fates(std::span<Point> starts, bool strict);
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
    Follower follower_, strict_follower_;
    AlgebraicSolver constraints_;
    Site site_;
    int retries_ = 0;
};

// Whether a fate is known to be another than this attractor.
inline bool is_tipped(int fate, int home) {
    return fate != home && (fate >= 0 || fate == code_of(Status::diverged));
}

// A search is made as a map is. The `strict` settings then pin down what it has found.
constexpr IntegrationSettings searching{1e-6, 1e-12}, pinning{1e-9, 1e-14};

}  // namespace chemosweep
