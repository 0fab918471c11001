#include "periodic/invasion.hpp"

#include "linalg/long_product.hpp"

namespace chemosweep {
namespace {

// Levels of a trace. At the first it acts on nothing, however much it grows. The second is for species that
// are no logarithms, and for rates such as log(x) that have no value at 0.
constexpr double idle_level = -1e4, trace_level = -300;

// The absent species that bring one another in.
std::vector<StateSet> blocks_of(const System& system, int face) {
    const StateSet present = system.present_on(face);
    std::vector<StateSet> blocks;
    StateSet taken = present;
    for (int state = 0; state < system.differential(); ++state) {
        if (contains(taken, state)) continue;
        StateSet& block = blocks.emplace_back(only(state));
        const StateSet brought =
            system.per_capita(state).graph != nullptr ? block : system.closure(present | block);
        for (int other = state + 1; other < system.differential(); ++other) {
            if (contains(brought & ~taken, other) && contains(system.closure(present | only(other)), state))
                block |= only(other);
        }
        taken |= block;
    }
    return blocks;
}

// Each period of an orbit takes one trip for all the species that have a per-capita rate, and one for each
// other species.
class Traces {
public:
    Traces(const System& system, int face, double level) : blocks_(blocks_of(system, face)), level_(level) {
        for (const StateSet& block : blocks_) {
            std::vector<int>& own = members_.emplace_back();
            for (int state = 0; state < system.differential(); ++state) {
                if (contains(block, state)) own.push_back(state);
            }
            if (system.per_capita(own.front()).graph != nullptr) together_ |= block;
            faces_.push_back(
                contains(together_, block) ? -1 : system.face_around(system.present_on(face) | block));
        }
        shared_face_ = system.face_around(system.present_on(face) | together_);
    }

    void add_trips(const InvasionQuery& query, std::vector<Trip>& trips) const {
        const Orbit& orbit = *query.orbit;
        for (int j = 0; j < orbit.points() && together_ != 0; ++j) {
            Trip& trip = trips.emplace_back(orbit.trip(*query.setting, j));
            trip.face = shared_face_;
            for (int state = 0; state < trip.levels.size(); ++state) {
                if (contains(together_, state)) trip.levels[state] = level_;
            }
        }
        for (std::size_t b = 0; b < blocks_.size(); ++b) {
            for (int j = 0; j < orbit.points() && faces_[b] >= 0; ++j) {
                for (const int seeded : members_[b]) {
                    Trip& trip = trips.emplace_back(orbit.trip(*query.setting, j));
                    trip.face = faces_[b];
                    for (const int state : members_[b]) trip.size[state] = std::exp(trace_level);
                    trip.levels[seeded] = trace_level;
                }
            }
        }
    }

    void read(InvasionQuery& query, const Trip* trips) const {
        const int points = query.orbit->points();
        const std::span shared(trips, together_ != 0 ? points : 0);
        trips += shared.size();
        query.invasions.clear();
        for (std::size_t b = 0; b < blocks_.size(); ++b) {
            const std::vector<int>& members = members_[b];
            if (faces_[b] < 0) {
                double growth = 0;
                for (const Trip& trip : shared)
                    growth += std::max(trip.levels[members.front()], 2 * idle_level) - level_;
                query.invasions.push_back({blocks_[b], {growth}});
                continue;
            }
            const int n = static_cast<int>(members.size());
            std::vector<Matrix> periods(points, Matrix(n, n));
            std::vector<Factor> factors;
            for (Matrix& own : periods) {
                for (int column = 0; column < n; ++column, ++trips) {
                    for (int row = 0; row < n; ++row)
                        own(row, column) = std::exp(std::max(trips->levels[members[row]] - trace_level,
                                                             row == column ? trace_level : absent_level));
                }
                factors.push_back({own.entries().data(), n});
            }
            query.invasions.push_back({blocks_[b], log_eigenvalues(n, factors, true)});
        }
    }

private:
    std::vector<StateSet> blocks_;
    std::vector<std::vector<int>> members_;
    std::vector<int> faces_;  // of each block's trips; -1 where they are shared
    StateSet together_;
    int shared_face_;
    double level_;
};

void judge_at(PeriodMap& map, std::span<InvasionQuery> queries, double tolerance, double level) {
    std::map<int, Traces> by_face;
    std::vector<Trip> trips;
    std::vector<std::size_t> ends;
    for (const InvasionQuery& query : queries) {
        by_face.try_emplace(query.orbit->face, map.system(), query.orbit->face, level)
            .first->second.add_trips(query, trips);
        ends.push_back(trips.size());
    }
    map.advance(trips, tolerance);
    for (std::size_t k = 0, first = 0; k < queries.size(); first = ends[k++]) {
        const std::span own = std::span(trips).subspan(first, ends[k] - first);
        queries[k].failed =
            std::ranges::any_of(own, [](const Trip& trip) { return trip.status != Status::ok; });
        if (!queries[k].failed) {
            by_face.at(queries[k].orbit->face).read(queries[k], own.data());
        } else if (level == idle_level) {
            judge_at(map, queries.subspan(k, 1), tolerance, trace_level);
        }
    }
}

}  // namespace

void judge_invasions(PeriodMap& map, std::span<InvasionQuery> queries, double tolerance) {
    judge_at(map, queries, tolerance, idle_level);
}

}  // namespace chemosweep
