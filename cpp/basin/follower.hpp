#pragma once

#include <deque>

#include "basin/recurrence.hpp"
#include "basin/site.hpp"

namespace chemosweep {

struct Start {
    Site* site;  // none for a start that is not to be followed
    int face;
    const double* states;
    std::int16_t fate;  // on return: an index into the site's attractors, or a negative status
    float time;
    bool underflowed = false;  // it is undecided, and a species has become too rare for a double
};

struct WorkCounts {
    std::int64_t steps = 0;
    std::int64_t switches = 0;
};

// Follows trajectories to their attractors, in lanes that are refilled as they arrive. One per thread.
//
// Each face has a block of lanes for the explicit method and one for the stiff method, and a
// trajectory moves between them as its stiffness changes. The lanes test the trapping regions at
// every step. Everything else is examined at checkpoints, which grow further apart with age.
class Follower {
public:
    // `parameters` spans the values of every site.
    Follower(const Flows& flows, const IntegrationSettings& settings, std::vector<Interval> parameters,
             Surveyor& surveyor, const Monitor& monitor);
    Follower(const Follower&) = delete;
    Follower& operator=(const Follower&) = delete;
    ~Follower();

    WorkCounts follow(std::span<Start> starts);

private:
    struct Job {
        Motion motion;
        Start* start;
        int age;        // at its last look for a cycle
        int candidate;  // the attractor that the last checkpoints found it at...
        int streak;     // ...and how many of them in a row
    };
    struct Block;
    struct Pool;

    void follow_face(Pool& pool, std::span<Start* const> starts);
    void launch(Pool& pool, std::span<Start* const> starts);
    void refill(Block& block);
    void load_site(Block& block, int lane, Site& site, int face);
    void advance(Block& block, Block& other);
    void attend(Block& block, Block& other, int lane);
    void finish(Block& block, int lane, int fate);
    std::optional<int> examine(Job& job);
    std::optional<int> recognise(Job& job, bool last);
    double strictness_needed(const Job& job);
    bool has_converged(const Job& job, const Attractor& attractor) const;

    const Flows* flows_;
    IntegrationSettings settings_;
    std::vector<Interval> parameters_;
    Surveyor* surveyor_;
    const Monitor* monitor_;
    const Kernels* kernels_;
    RecurrenceFinder recurrence_;
    std::map<int, std::unique_ptr<Pool>> pools_;
    std::deque<Job> jobs_;
    std::vector<Job*> spare_;
    WorkCounts counts_;
};

}  // namespace chemosweep
