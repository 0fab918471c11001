#include "basin/identity.hpp"

#include <numeric>
#include <set>
#include <stdexcept>
#include <tuple>

namespace chemosweep {
namespace {

using Member = std::pair<std::int64_t, int>;

// A state that changes sign has no size of its own near zero, and takes its largest anywhere.
Point floors_of(const std::vector<std::vector<Attractor>>& by_site) {
    Box range;
    for (const auto& list : by_site) {
        for (const Attractor& attractor : list) {
            if (range.empty()) range = Box(static_cast<int>(attractor.state.size()));
            for (int i = 0; i < range.size(); ++i) range[i] = hull(range[i], attractor.state[i]);
        }
    }
    Point floor(range.size());
    for (int i = 0; i < range.size(); ++i) floor[i] = range[i].lo < 0 ? range[i].magnitude() : 0;
    return floor;
}

int nearest_alike(const std::vector<Attractor>& list, const Attractor& to, const Point& floor) {
    int best = -1;
    for (int k = 0; k < std::ssize(list); ++k) {
        if (list[k].alike(to) && (best < 0 || list[k].distance(to, floor) < list[best].distance(to, floor)))
            best = k;
    }
    return best;
}

template <class Visit>
void for_site_and_neighbours(std::int64_t site, const std::vector<Axis>& axes, const Visit& visit) {
    visit(site);
    for (const Axis& axis : axes) {
        const std::int64_t position = site / axis.stride % axis.size();
        if (position > 0) visit(site - axis.stride);
        if (position + 1 < axis.size()) visit(site + axis.stride);
    }
}

}  // namespace

Identities::Identities(const std::vector<std::vector<Attractor>>& by_site, const std::vector<Axis>& axes,
                       const Continuity& continuous) {
    const Point floor = floors_of(by_site);
    first.push_back(0);
    for (const auto& list : by_site) first.push_back(first.back() + std::ssize(list));
    identity.assign(first.back(), -1);
    const auto attractor = [&](Member member) -> const Attractor& {
        return by_site[member.first][member.second];
    };

    // Each branch is flooded, and then takes the first identity that none of its rivals has.
    constexpr int in_branch = -2;
    for (std::int64_t origin = 0; origin < std::ssize(by_site); ++origin) {
        for (int index = 0; index < std::ssize(by_site[origin]); ++index) {
            if (of(origin, index) != -1) continue;
            std::vector<Member> branch{{origin, index}};
            std::set<int> rivals;
            identity[first[origin] + index] = in_branch;
            for (std::size_t next = 0; next < branch.size(); ++next) {
                const Member member = branch[next];
                for_site_and_neighbours(member.first, axes, [&](std::int64_t site) {
                    const auto known = std::span(identity).subspan(first[site], by_site[site].size());
                    rivals.insert(known.begin(), known.end());
                    if (std::ranges::find(known, in_branch) != known.end()) return;
                    const int match = nearest_alike(by_site[site], attractor(member), floor);
                    if (match < 0 || known[match] != -1 ||
                        nearest_alike(by_site[member.first], by_site[site][match], floor) != member.second)
                        return;
                    if (!continuous(member.first, attractor(member), site, by_site[site][match])) return;
                    known[match] = in_branch;
                    branch.emplace_back(site, match);
                });
            }
            const Member example = branch[branch.size() / 2];
            int chosen = -1;
            for (int id = 0; id < std::ssize(examples); ++id) {
                if (rivals.contains(id) || !attractor(examples[id]).alike(attractor(example))) continue;
                if (chosen < 0 || attractor(examples[id]).distance(attractor(example)) <
                                      attractor(examples[chosen]).distance(attractor(example)))
                    chosen = id;
            }
            if (chosen < 0) {
                chosen = static_cast<int>(examples.size());
                examples.push_back(example);
            }
            for (const auto& [site, k] : branch) identity[first[site] + k] = chosen;
        }
    }

    // Numbered by face, as signatures are.
    std::vector<int> order(examples.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, {}, [&](int id) {
        const Attractor& example = attractor(examples[id]);
        return std::tuple(example.present, example.kind, example.stable != true,
                          example.extent ? example.extent->maximum : example.point());
    });
    std::vector<int> rank(order.size());
    const std::vector<Member> unordered = examples;
    for (int k = 0; k < std::ssize(order); ++k) {
        rank[order[k]] = k;
        examples[k] = unordered[order[k]];
    }
    for (int& id : identity) id = rank[id];
}

Identities identify(const System& system, const StartGrid& grid,
                    const std::vector<std::vector<Attractor>>& by_site, Monitor& monitor) {
    // Neighbouring steady states that differ by less need no check for a jump between them.
    constexpr double small_change = 0.05;
    const Flows flows(system);
    Surveyor surveyor(flows, {}, {}, monitor);
    Identities identities(by_site, grid.site_axes(),
                          [&](std::int64_t here, const Attractor& a, std::int64_t there, const Attractor& b) {
                              monitor.check();
                              return a.extent || a.distance(b) < small_change ||
                                     surveyor.connected(a, grid.parameters_at(here), b,
                                                        grid.parameters_at(there));
                          });
    if (identities.examples.size() > INT16_MAX)
        throw std::length_error("there are more than 32767 attractors");
    return identities;
}

void apply_identities(const Identities& identities, const StartGrid& grid, std::span<std::int16_t> fate,
                      const Monitor& monitor) {
    for (std::int64_t site = 0; site < grid.sites(); ++site) {
        const int* identity = identities.identity.data() + identities.first[site];
        const int attractors = static_cast<int>(identities.first[site + 1] - identities.first[site]);
        bool unchanged = true;
        for (int own = 0; own < attractors; ++own) unchanged &= identity[own] == own;
        for (std::int64_t start = 0; start < grid.starts_per_site() && !unchanged; ++start) {
            if (start % 65536 == 0) monitor.check();
            std::int16_t& code = fate[grid.offset(site, start)];
            if (code >= 0) code = static_cast<std::int16_t>(identity[code]);
        }
    }
}

}  // namespace chemosweep
