#include "steady/face_list.hpp"

#include <algorithm>
#include <functional>
#include <numeric>
#include <set>

#include "linalg/small.hpp"
#include "steady/bisection.hpp"
#include "tape/calculus.hpp"
#include "tape/narrower.hpp"

namespace chemosweep {
namespace {

constexpr std::size_t most_faces = std::size_t{1} << small_species;
// With up to this many species the faces are so few that all are searched.
constexpr int unpruned_species = 5;
// A surplus that needs more is left to the search of its faces.
constexpr int most_surplus_boxes = 20000;

StateSet states_read(const System& system, const Exprs& roots) {
    StateSet read;
    for (const int id : reachable(roots)) {
        const Node& node = roots.front().graph->node(id);
        if (node.op == Op::variable && node.tag < system.states()) read |= only(node.tag);
    }
    return read;
}

// Matches each species with a state that its per-capita rate reads (Kuhn 1955).
class Matching {
public:
    explicit Matching(const System& system) : reads_(system.states()), owner_(system.states()) {
        for (int state = 0; state < system.states(); ++state) {
            if (system.per_capita(state).graph == nullptr) continue;
            matched_ |= only(state);
            const StateSet read = states_read(system, {system.per_capita(state)});
            for (int other = 0; other < system.states(); ++other) {
                if (contains(read, other)) reads_[state].push_back(other);
            }
        }
    }

    // Whether any set that violates Hall's condition, among those found, meets the predicate.
    bool any_surplus(const StateSet& present, const std::function<bool(const StateSet&)>& holds) {
        std::ranges::fill(owner_, -1);
        for (int state = 0; state < std::ssize(reads_); ++state) {
            StateSet visited;
            if (contains(present & matched_, state) && !augment(state, visited) && holds(visited))
                return true;
        }
        return false;
    }

private:
    bool augment(int species, StateSet& visited) {
        visited |= only(species);
        for (const bool displacing : {false, true}) {
            for (const int state : reads_[species]) {
                const int rival = owner_[state];
                if (rival >= 0 && !(displacing && !contains(visited, rival) && augment(rival, visited)))
                    continue;
                owner_[state] = species;
                return true;
            }
        }
        return false;
    }

    StateSet matched_;
    std::vector<std::vector<int>> reads_;
    std::vector<int> owner_;
};

// From the smallest face outwards, one species at a time, and never beyond one that is `impossible`.
std::vector<int> faces_but(const System& system, const std::function<bool(const StateSet&)>& impossible) {
    std::vector<StateSet> kept{system.closure(0)};
    std::set<StateSet> seen(kept.begin(), kept.end());
    for (std::size_t next = 0; next < kept.size(); ++next) {
        for (int state = 0; state < system.states(); ++state) {
            if (contains(kept[next], state)) continue;
            const StateSet wider = system.closure(kept[next] | only(state));
            if (seen.insert(wider).second && !impossible(wider)) kept.push_back(wider);
        }
        if (kept.size() > most_faces || seen.size() > 2 * most_faces)
            throw OutOfReach("too many sets of its species could live together");
    }
    std::ranges::sort(kept);
    std::vector<int> faces;
    for (const StateSet& present : kept) {
        if (const int face = system.face_with(present); face >= 0) faces.push_back(face);
    }
    return faces;
}

// Some combination of the equations has no slope in the middle of the box, so its mean-value form is tight.
bool combination_excludes(int n, const Box& box, const Evaluator<Interval>& over_box,
                          Evaluator<Interval>& at_point) {
    Square middle(n);
    Point widths(n);
    for (int j = 0; j < n; ++j) {
        widths[j] = box[j].width();
        for (int i = 0; i < n; ++i) middle[i][j] = over_box[(n * (i + 1)) + j].mid();
    }
    const Point x = centre(n, box);
    at_point.run(x.data());
    const Square combinations = eliminating_combinations(n, middle, widths);
    for (int row = 0; row < n; ++row) {
        Interval value;
        for (int j = 0; j < n; ++j) {
            Interval slope;
            for (int i = 0; i < n; ++i)
                slope = slope + (Interval(combinations[row][i]) * over_box[(n * (i + 1)) + j]);
            value = value + (Interval(combinations[row][j]) * at_point[j]) + (slope * (box[j] - x[j]));
        }
        if (value.finite() && value.mignitude() > 0) return true;
    }
    return false;
}

}  // namespace

Surplus::Surplus(const System& system, const StateSet& species) : size(species.count()) {
    Exprs rates;
    for (int state = 0; state < system.states(); ++state) {
        if (contains(species, state)) rates.push_back(system.per_capita(state));
    }
    Workbench bench(system, states_read(system, rates));
    const Exprs equations = bench.import(rates);
    const Exprs unknowns =
        joined(bench.unknowns, bench.fresh_variables(size - static_cast<int>(bench.unknowns.size())));
    residual = Tape(equations, unknowns, bench.parameters);
    linear = Tape(joined(equations, jacobian(equations, unknowns)), unknowns, bench.parameters);
    limits = Tape(bench.limits(), {}, bench.parameters);
}

bool Surplus::has_no_root(std::span<const double> parameters, const Monitor& monitor) const {
    Narrower narrower(residual);
    Evaluator<Interval> ends(limits);
    Evaluator<Interval> over_box(linear);
    Evaluator<Interval> at_point(residual);
    narrower.set_parameters(parameters);
    for (Evaluator<Interval>* tape : {&ends, &over_box, &at_point}) tape->set_parameters(parameters);
    std::vector<Box> pending(1, Box(size));
    for (int i = 0; 2 * i < std::ssize(limits.outputs); ++i) {
        pending[0][i] = {ends[2 * i].lo, ends[(2 * i) + 1].hi};
        if (!pending[0][i].finite() || pending[0][i].empty()) return false;
    }
    for (int count = 0; !pending.empty(); ++count) {
        monitor.check();
        if (count > most_surplus_boxes || narrower.undefined()) return false;
        Box box = std::move(pending.back());
        pending.pop_back();
        if (!narrower.narrow(box.data())) continue;
        over_box.run(box.data());
        bool smooth = !over_box.hazards().discontinuous;
        for (int k = 0; k < size * (size + 1); ++k) smooth &= over_box[k].finite();
        if (smooth && combination_excludes(size, box, over_box, at_point)) continue;
        const int side = side_to_cut(size, box, [&](int i, int j) { return over_box[(size * (i + 1)) + j]; });
        constexpr double at_root = 1e-10;  // a relative width
        if (relative_width(box[side]) < at_root) return false;
        pending.push_back(box);
        pending.back()[side].lo = box[side].hi = cut_point(box[side]);
        pending.push_back(std::move(box));
    }
    return true;
}

FaceCatalogue::FaceCatalogue(const System& system) {
    Matching matching(system);
    std::set<StateSet> found;
    const auto note = [&](const StateSet& species) {
        found.insert(species);
        return true;
    };
    try {
        faces = faces_but(system, [&](const StateSet& present) {
            return system.species().count() > unpruned_species && matching.any_surplus(present, note);
        });
    } catch (const OutOfReach&) {
        within_reach = false;
        return;
    }
    for (const StateSet& species : found) surpluses.try_emplace(species, system, species);
}

std::vector<int> possible_faces(const System& system, std::span<const double> parameters,
                                const Monitor& monitor) {
    const FaceCatalogue& catalogue = system.catalogue();
    if (!catalogue.within_reach) throw OutOfReach("too many sets of its species could live together");
    std::map<StateSet, bool> excluded;
    for (const auto& [species, surplus] : catalogue.surpluses)
        excluded[species] = surplus.has_no_root(parameters, monitor);
    if (std::ranges::all_of(excluded, [](const auto& entry) { return entry.second; })) return catalogue.faces;
    Matching matching(system);
    return faces_but(system, [&](const StateSet& present) {
        const auto rules_out = [&](const auto& entry) {
            return entry.second && contains(present, entry.first);
        };
        return std::ranges::any_of(excluded, rules_out) ||
               matching.any_surplus(present, [&](const StateSet& species) {
                   if (!excluded.contains(species))
                       excluded[species] = Surplus(system, species).has_no_root(parameters, monitor);
                   return excluded[species];
               });
    });
}

std::vector<int> every_face(const System& system) {
    return faces_but(system, [](const StateSet&) { return false; });
}

}  // namespace chemosweep
