#pragma once

#include "settle/inocula.hpp"
#include "settle/settler.hpp"
#include "settle/stable_grid.hpp"

namespace chemosweep {

// Finds stable steady states without listing faces, and hands each to a grid to spread.
//
// Trials start all over the grid, until many in a row have brought nothing new. Where a branch ends, Newton's
// method is tried on the faces that its end points to, and a trial is started from it.
class StableSearch {
public:
    struct Effort {
        int least_trials;
        // Those that must bring nothing, for each branch that only a trial could find.
        int trials_per_find;
    };

    StableSearch(StableGrid& grid, Monitor& monitor, int threads = 1);
    StableSearch(const StableSearch&) = delete;
    StableSearch& operator=(const StableSearch&) = delete;
    ~StableSearch();

    // The scale for a grid of which nothing is known.
    void guess_scale();
    // Lets the scale follow the stable states found so far.
    void update_scale();

    void scatter(Effort effort);
    // Until no end is left that might lead to a further branch.
    void follow_ends();

    // Whether the cell beyond holds what an exchange of stability would lead to: the same states with an
    // invader added, or in place of one of them, or without those that vanished.
    bool is_explained(const StableGrid::End& end) const;
    int scattered_cell(int number) const;
    // A trial from a point, from beside it, or from the start of this number.
    std::optional<Trial> trial_at(int cell, const Point& x);
    std::optional<Trial> trial_beside(int cell, const Point& x);
    std::optional<Trial> numbered_trial(int cell, std::uint64_t number);
    // Follows the trials to their ends, and returns how many branches they added. One that ends at no stable
    // state is left resting, restless or failed.
    int run(std::vector<Trial>& trials);

    int trials() const { return trials_; }
    // Whether a cell has more stable states than are kept, which ends the search.
    bool overflowed() const { return overflowed_; }
    bool met_ambiguity() const { return inocula_.met_ambiguity(); }

    std::vector<Trial> unsettled;  // of those that scatter() started

private:
    using EndKind = std::tuple<StateSet, RootFate, StateSet>;

    std::optional<Trial> trial_from(int cell, std::optional<Point> start) const;
    void integrate(const std::vector<Trial*>& trials);
    void keep_unsettled(std::vector<Trial>& round);
    int finish(std::vector<Trial*>& trials);
    bool go_on(Trial& trial, const StableGrid::Offer& offer);

    StableGrid::Offer guess_on(const StateSet& present, int cell, const Point& x) const;
    void cross_faces(const std::vector<StableGrid::End>& ends, bool exchanging);

    StableGrid* grid_;
    const System* system_;
    Monitor* monitor_;
    int threads_;
    Inocula inocula_;
    std::vector<std::unique_ptr<Settler>> settlers_;  // one for each thread
    int trials_ = 0;
    double steps_ = 0;
    double settling_time_ = infinity;  // the shortest that a round's median trial took to arrive
    bool overflowed_ = false;
    std::size_t followed_ends_ = 0;
    std::map<EndKind, int> tried_;
};

// Adds to a list that may be incomplete the stable steady states that a search finds. `start` is as for
// ParameterSpace.
void add_stable_states(const Flows& flows, const std::vector<double>& parameters, const Point& start,
                       StableSearch::Effort effort, Monitor& monitor, std::vector<SteadyState>& found);

// For an answer that stands alone, and for one that later trajectories will add to.
constexpr StableSearch::Effort thorough_search{512, 400}, quick_search{64, 32};

}  // namespace chemosweep
