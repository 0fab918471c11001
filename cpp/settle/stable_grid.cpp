#include "settle/stable_grid.hpp"

#include <cmath>

namespace chemosweep {
namespace {

// Two roots this close, relative to each unknown, are one.
constexpr double same_node = 1e-5;
// Enough to fill the lanes, and few enough to stay in the cache.
constexpr std::size_t steps_at_once = 512;

RootFate fate_of(const Verdict& verdict) {
    if (!verdict.stable) return verdict.has_jacobian ? RootFate::doubtful : RootFate::no_jacobian;
    if (*verdict.stable) return RootFate::stable;
    return verdict.invaders != 0 ? RootFate::invaded : RootFate::unstable;
}

}  // namespace

Point unknowns_on(const StateSet& present, const Point& all) {
    Point unknowns(present.count());
    for (int state = 0, i = 0; state < all.size(); ++state) {
        if (contains(present, state)) unknowns[i++] = all[state];
    }
    return unknowns;
}

StableGrid::StableGrid(const ParameterSpace& space, CellGrid grid, RootTools& tools, Point typical, bool open)
    : scale(std::move(typical)),
      space_(&space),
      grid_(std::move(grid)),
      tools_(&tools),
      first_(grid_.cells(), -1),
      open_(grid_.cells(), static_cast<char>(open)) {}

std::span<const double> StableGrid::unknowns(int node) const {
    const std::size_t end = node + 1 < std::ssize(nodes_) ? nodes_[node + 1].first_value : values_.size();
    return {values_.data() + nodes_[node].first_value, values_.data() + end};
}

Point StableGrid::states(int node) const {
    const StateSet& present = space_->system().present_on(nodes_[node].face);
    const double* value = unknowns(node).data();
    Point all(scale.size());
    for (int state = 0; state < all.size(); ++state) all[state] = contains(present, state) ? *value++ : 0;
    return all;
}

std::vector<Point> StableGrid::stable_states(int cell) const {
    std::vector<Point> found;
    for_nodes(cell, RootFate::stable, [&](int node) { found.push_back(states(node)); });
    return found;
}

bool StableGrid::is_empty(int cell) const {
    bool empty = true;
    for_nodes(cell, RootFate::stable, [&](int) { empty = false; });
    return empty;
}

void StableGrid::open(int cell) {
    if (std::exchange(open_[cell], 1) != 0) return;
    grid_.for_neighbours(cell, [&](int other) {
        for_nodes(other, RootFate::stable, [&](int node) { frontier_.push_back(node); });
    });
}

int StableGrid::find(int face, int cell, const Point& x) const {
    for (int node = first_[cell]; node >= 0; node = nodes_[node].next) {
        if (nodes_[node].face != face) continue;
        const FacePencil& pencil = space_->pencil(face);
        const std::span<const double> known = unknowns(node);
        bool same = true;
        for (int i = 0; i < pencil.size && same; ++i) {
            const double gap = std::fabs(x[i] - known[i]);
            same = gap <= same_node * std::fabs(x[i]) ||
                   gap <= zero_share * same_node * scale[pencil.states[i]] ||
                   (contains(pencil.is_signed, i) &&
                    gap <= signed_zero_share * same_node * scale[pencil.states[i]]);
        }
        if (same) return node;
    }
    return -1;
}

int StableGrid::add(int face, int cell, const Point& x, RootFate fate) {
    const auto node = static_cast<int>(nodes_.size());
    nodes_.push_back({face, cell, std::exchange(first_[cell], node), fate, values_.size()});
    values_.insert(values_.end(), x.begin(), x.end());
    return node;
}

void StableGrid::store(int node, const Point& x) {
    std::ranges::copy(x, values_.data() + nodes_[node].first_value);
}

void StableGrid::certify(int node) {
    Node& own = nodes_[node];
    const std::span<const double> x = unknowns(node);
    const std::optional<SteadyState> state =
        tools_->solver.confirm(own.face, space_->parameters_at(grid_.place(own.cell)), {x.begin(), x.end()},
                               own.fate == RootFate::stable);
    own.fate = state ? fate_of(state->verdict) : RootFate::doubtful;
    if (!state) return;
    store(node, state->root.x);
    if (own.fate == RootFate::invaded) invaders_[node] = state->verdict.invaders;
    if (own.fate == RootFate::stable) certified_.insert(own.face);
}

void StableGrid::try_offers(std::span<Offer> offers) {
    std::map<int, std::vector<Walk*>> by_face;
    for (Offer& offer : offers) by_face[offer.face].push_back(&offer.walk);
    for (auto& [face, walks] : by_face) {
        tools_->walker.walk(face, walks, scale);
        std::erase_if(walks, [](const Walk* walk) { return walk->fate != RootFate::found; });
        tools_->walker.judge(face, walks, scale);
    }
}

bool StableGrid::accept(Offer& offer, bool certify_anyway) {
    if (offer.walk.fate < RootFate::doubtful) return false;
    offer.node = find(offer.face, offer.cell, offer.walk.x);
    if (offer.node >= 0) return false;
    offer.node = add(offer.face, offer.cell, offer.walk.x, offer.walk.fate);
    if (certify_anyway || offer.walk.fate == RootFate::doubtful || !certified_.contains(offer.face))
        certify(offer.node);
    if (nodes_[offer.node].fate != RootFate::stable) return false;
    frontier_.push_back(offer.node);
    return true;
}

void StableGrid::adopt(std::span<Offer> offers) {
    try_offers(offers);
    for (Offer& offer : offers) {
        certified_.insert(offer.face);
        accept(offer, false);
    }
}

int StableGrid::enter(int cell, const SteadyState& state) {
    int node = find(state.face, cell, state.root.x);
    if (node < 0) node = add(state.face, cell, state.root.x, RootFate::doubtful);
    store(node, state.root.x);
    nodes_[node].fate = fate_of(state.verdict);
    if (nodes_[node].fate == RootFate::stable) frontier_.push_back(node);
    return node;
}

void StableGrid::spread() {
    while (!frontier_.empty()) {
        std::ranges::sort(frontier_);
        frontier_.erase(std::ranges::unique(frontier_).begin(), frontier_.end());
        std::map<StateSet, std::vector<Step>> by_face;
        std::vector<Step>* steps = nullptr;
        int face = -1;
        for (const int node : std::exchange(frontier_, {})) {
            const Node& own = nodes_[node];
            if (std::exchange(face, own.face) != own.face)
                steps = &by_face[space_->system().present_on(face)];
            for (int direction = 0; direction < grid_.directions() && own.fate == RootFate::stable;
                 ++direction) {
                const int cell = own.link[direction] == untried ? grid_.neighbour(own.cell, direction) : -1;
                if (cell >= 0 && is_open(cell)) steps->push_back({node, direction, cell});
            }
        }
        for (const auto& [present, own] : by_face) {
            for (std::size_t first = 0; first < own.size(); first += steps_at_once) {
                take_steps(nodes_[own.front().node].face,
                           std::span(own).subspan(first, std::min(steps_at_once, own.size() - first)));
            }
        }
    }
}

// It is predicted from the step that led to the node or, failing that, from one beside it.
Walk StableGrid::walk_of(const Step& step) const {
    const Node& node = nodes_[step.node];
    const std::span<const double> x = unknowns(step.node);
    Walk walk{{x.begin(), x.end()}, grid_.place(node.cell), {}};
    const int axis = step.direction / 2;
    walk.to = walk.from;
    walk.to[axis] = grid_.axes()[axis].values[grid_.position(step.cell, axis)];
    int behind = node.link[step.direction ^ 1];
    int ahead = step.node;
    for (int side = 0; side < grid_.directions() && (behind < 0 || ahead < 0); ++side) {
        behind = side / 2 == axis ? -1 : node.link[side];
        ahead = behind < 0 ? -1 : nodes_[behind].link[step.direction];
    }
    if (behind < 0 || ahead < 0) return walk;
    double ratio = 1;
    if (ahead == step.node) {
        const double before = grid_.axes()[axis].values[grid_.position(nodes_[behind].cell, axis)];
        ratio = (walk.to[axis] - walk.from[axis]) / (walk.from[axis] - before);
    }
    walk.velocity = Point(walk.x.size());
    const double* const later = unknowns(ahead).data();
    const double* const earlier = unknowns(behind).data();
    for (int i = 0; i < walk.x.size(); ++i) walk.velocity[i] = ratio * (later[i] - earlier[i]);
    return walk;
}

void StableGrid::take_steps(int face, std::span<const Step> steps) {
    std::vector<Walk> walks;
    std::vector<Walk*> pointers;
    walks.reserve(steps.size());
    pointers.reserve(steps.size());
    for (const Step& step : steps) pointers.push_back(&walks.emplace_back(walk_of(step)));
    tools_->walker.walk(face, pointers, scale);

    pointers.clear();
    const auto first_new = static_cast<int>(nodes_.size());
    std::vector<int> reached(steps.size(), -1);
    for (std::size_t k = 0; k < steps.size(); ++k) {
        if (walks[k].fate != RootFate::found) continue;
        reached[k] = find(face, steps[k].cell, walks[k].x);
        if (reached[k] >= 0) continue;
        reached[k] = add(face, steps[k].cell, walks[k].x, RootFate::found);
        pointers.push_back(&walks[k]);
    }
    tools_->walker.judge(face, pointers, scale);
    for (int node = first_new; const Walk* walk : pointers) {
        nodes_[node].fate = walk->fate;
        store(node, walk->x);
        if (walk->fate == RootFate::invaded) invaders_[node] = walk->changed;
        if (walk->fate == RootFate::doubtful) certify(node);
        if (nodes_[node].fate == RootFate::stable) frontier_.push_back(node);
        ++node;
    }

    for (std::size_t k = 0; k < steps.size(); ++k) {
        const auto [node, direction, cell] = steps[k];
        const int other = reached[k];
        const RootFate fate = other < 0 ? walks[k].fate : nodes_[other].fate;
        // Past a fold a long stride can land on another branch, which has a link of its own there.
        const bool joined = fate == RootFate::stable && (nodes_[other].link[direction ^ 1] < 0 ||
                                                         nodes_[other].link[direction ^ 1] == node);
        nodes_[node].link[direction] = joined ? other : ended;
        if (joined) {
            nodes_[other].link[direction ^ 1] = node;
        } else {
            ends.push_back({node, cell, fate == RootFate::stable ? RootFate::lost : fate,
                            fate == RootFate::invaded ? invaders_[other] : walks[k].changed});
        }
    }
}

}  // namespace chemosweep
