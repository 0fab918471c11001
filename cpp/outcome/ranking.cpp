#include "outcome/ranking.hpp"

#include <algorithm>
#include <cmath>
#include <deque>

namespace chemosweep {
namespace {

// A later state is chosen only if it parts the rivals better by this much, as a logarithm.
constexpr double better_parting = 0.05;
// Differences below this share are rounding.
constexpr double least_parting = 1e-9;

// Stable nodes of one cell that have the same face and condition.
using Rivals = std::vector<int>;

class Ranking {
public:
    Ranking(const StableGrid& grid, std::vector<Identity>& identities)
        : grid_(&grid), identities_(&identities), crowd_of_(identities.size(), -1) {
        Rivals rivals;
        for (int node = 0; node < std::ssize(identities); ++node) {
            if (grid.nodes()[node].fate != RootFate::stable || crowd_of_[node] >= 0) continue;
            rivals.clear();
            grid.for_nodes(grid.nodes()[node].cell, RootFate::stable, [&](int other) {
                if (face_of(other) == face_of(node) &&
                    identities[other].condition == identities[node].condition)
                    rivals.push_back(other);
            });
            if (rivals.size() < 2) continue;
            for (const int rival : rivals) crowd_of_[rival] = static_cast<int>(crowds_.size());
            crowds_.push_back(rivals);
        }
    }

    void run(std::span<const RankHint> hints, bool whole) {
        if (whole) choose_rules();
        std::deque<int> ranked;
        for (const auto& [node, rank] : hints) {
            if (rank.state < 0 || (*identities_)[node].condition >= 0) continue;
            const Rank rule = rules_.try_emplace(face_of(node), rank).first->second;
            if (rule.state == rank.state && rule.levels == rank.levels && give(node, rank))
                ranked.push_back(node);
        }
        spread(ranked, true);
        for (const Rivals& rivals : crowds_) {
            if (const Rank* rule = rule_of(rivals); rule != nullptr && rule->levels == std::ssize(rivals))
                spread(fill(rivals, *rule), true);
        }
        ranked.clear();
        for (int node = 0; node < std::ssize(*identities_); ++node) {
            if (rank_of(node).state >= 0) ranked.push_back(node);
        }
        spread(ranked, false);
        for (const Rivals& rivals : crowds_) {
            if (const Rank* rule = rule_of(rivals)) spread(fill(rivals, *rule), false);
        }
        for (const Rivals& rivals : crowds_) {
            if (rule_of(rivals) != nullptr) continue;
            for (const int node : rivals) rank_of(node) = {};
            fill(rivals, {parting_state({&rivals}), 0, static_cast<int>(rivals.size())});
        }
    }

private:
    int face_of(int node) const { return grid_->nodes()[node].face; }
    Rank& rank_of(int node) { return (*identities_)[node].rank; }

    const Rank* rule_of(const Rivals& rivals) const {
        const auto rule = rules_.find(face_of(rivals.front()));
        const bool applies = rule != rules_.end() && (*identities_)[rivals.front()].condition < 0 &&
                             rule->second.levels >= std::ssize(rivals);
        return applies ? &rule->second : nullptr;
    }

    void choose_rules() {
        std::map<int, std::vector<const Rivals*>> by_face;
        for (const Rivals& rivals : crowds_) {
            if ((*identities_)[rivals.front()].condition < 0)
                by_face[face_of(rivals.front())].push_back(&rivals);
        }
        for (const auto& [face, crowds] : by_face) {
            rules_[face] = {parting_state(crowds), 0,
                            static_cast<int>(std::ranges::max(crowds, {}, &Rivals::size)->size())};
        }
    }

    // The state in which the closest two rivals differ by the largest share, in the geometric mean.
    int parting_state(const std::vector<const Rivals*>& crowds) const {
        const int n = grid_->space().system().differential();
        Point score(n);
        for (const Rivals* rivals : crowds) {
            Point least(n, 1);
            for (std::size_t a = 1; a < rivals->size(); ++a) {
                const Point x = grid_->states((*rivals)[a]);
                for (std::size_t b = 0; b < a; ++b) {
                    const Point y = grid_->states((*rivals)[b]);
                    for (int i = 0; i < n; ++i) {
                        const double size =
                            std::fabs(x[i]) + std::fabs(y[i]) + (signed_zero_share * grid_->scale[i]);
                        least[i] = std::min(least[i], std::fabs(x[i] - y[i]) / size);
                    }
                }
            }
            for (int i = 0; i < n; ++i)
                score[i] += std::log(least[i] + least_parting) / static_cast<double>(crowds.size());
        }
        const double best = std::ranges::max(score);
        return static_cast<int>(
            std::ranges::find_if(score, [&](double own) { return !(own < best - better_parting); }) -
            score.begin());
    }

    // False if the node has a rank, or a rival has this one.
    bool give(int node, Rank rank) {
        const auto holds_it = [&](int rival) { return rank_of(rival) == rank; };
        if (rank_of(node).state >= 0 ||
            (crowd_of_[node] >= 0 && std::ranges::any_of(crowds_[crowd_of_[node]], holds_it)))
            return false;
        rank_of(node) = rank;
        return true;
    }

    // The free levels, in order. Of fewer rivals than levels, the last gets the highest. Returns those it
    // ranked.
    std::deque<int> fill(Rivals rivals, Rank rule) {
        std::ranges::sort(rivals, {}, [&](int node) { return grid_->states(node)[rule.state]; });
        std::deque<int> ranked;
        for (const int node : rivals) {
            const bool last = node == rivals.back();
            for (int k = 0; k < rule.levels; ++k) {
                rule.level = last ? rule.levels - 1 - k : k;
                if (give(node, rule)) ranked.push_back(node);
            }
        }
        return ranked;
    }

    // Breadth first, and if `among_rivals` only from crowd to crowd.
    void spread(std::deque<int> queue, bool among_rivals) {
        for (; !queue.empty(); queue.pop_front()) {
            const int node = queue.front();
            if (among_rivals && crowd_of_[node] < 0) continue;
            for (const int other : grid_->nodes()[node].link) {
                if (other < 0 || grid_->nodes()[other].fate != RootFate::stable ||
                    (*identities_)[other].condition >= 0)
                    continue;
                if ((!among_rivals || crowd_of_[other] >= 0) && give(other, rank_of(node)))
                    queue.push_back(other);
            }
        }
    }

    const StableGrid* grid_;
    std::vector<Identity>* identities_;
    std::vector<Rivals> crowds_;
    std::vector<int> crowd_of_;  // by node
    std::map<int, Rank> rules_;  // by face: the state and the number of levels
};

}  // namespace

std::vector<Identity> identities_of(const StableGrid& grid, FormulaReader& conditions,
                                    std::span<const RankHint> hints, bool whole) {
    const ParameterSpace& space = grid.space();
    std::vector<Identity> identities(grid.nodes().size());
    for (int node = 0; node < std::ssize(identities); ++node) {
        const StableGrid::Node& own = grid.nodes()[node];
        identities[node].present = space.system().present_on(own.face);
        if (own.fate < RootFate::no_jacobian || conditions.empty()) continue;
        identities[node].condition = conditions.first_that_holds(
            std::array{grid.states(node)}, space.parameters_at(grid.grid().place(own.cell)));
    }
    Ranking(grid, identities).run(hints, whole);
    return identities;
}

}  // namespace chemosweep
