#include "sweep/census.hpp"

#include "base/vectorised.hpp"

namespace chemosweep {

void Census::reset(const Tile& tile, const StateSet& species) {
    species_ = species;
    tile_ = &tile;
    classes_.assign(tile.cell_count(), 0);
    members_.assign(1, {});
    adjacent_.emplace();
    failures_.clear();
}

void Census::fail(int cell, Status status) {
    classes_[cell] = code_of(status);
    failures_.push_back(cell);
}

Signature Census::signature(int of_class) const {
    Signature result;
    for (const auto& [present, trait] : members_[of_class]) {
        const Stability decided = trait == 0 ? Stability::stable : Stability::unstable;
        result.emplace_back(present, trait == without_jacobian ? Stability::undecided : decided);
    }
    std::ranges::sort(result);
    return result;
}

// Two things must hold. The steady states that no species of the face can invade keep the parity of
// their number (the index theorem; Hofbauer 1990), unless one has left the search box or been missed.
// And one bifurcation at most lies between the cells, or a region could hide between two of them.
bool Census::explains(StateSet present, int a, int b, int more_roots) const {
    constexpr int changes_in_one_bifurcation = 3;  // a steady state changes its trait, and one is born
    int saturated = more_roots;
    int changes = std::abs(more_roots);
    if (a != b) {
        const Trait own = trait_bits(present, species_);
        Members inside;
        for (const auto& [inner, trait] : members_[a]) {
            if ((inner & ~present) == 0) inside.emplace_back(inner, trait & own);
        }
        for (const auto& [inner, trait] : members_[b]) {
            if ((inner & ~present) != 0) continue;
            const auto twin = std::ranges::find(inside, std::pair(inner, trait & own));
            if (twin != inside.end()) {
                inside.erase(twin);
                continue;
            }
            ++changes;
            saturated += (trait & own) == 0 ? 1 : 0;
        }
        changes += static_cast<int>(inside.size());
        saturated += static_cast<int>(std::ranges::count(inside, 0U, &Members::value_type::second));
    }
    return saturated % 2 == 0 && changes <= changes_in_one_bifurcation;
}

bool Census::explains_absence(StateSet present) {
    if (!adjacent_) {
        adjacent_.emplace();
        for_each_boundary(*tile_, classes_.data(), classes_.data(), [&](int a, int b) {
            if (!failed(a) && !failed(b)) adjacent_->emplace(classes_[a], classes_[b]);
        });
    }
    return std::ranges::all_of(*adjacent_,
                               [&](auto pair) { return explains(present, pair.first, pair.second, 0); });
}

void Census::correct(int cell, const Signature& signature) {
    Members members;
    for (const auto& [present, stability] : signature) {
        const Trait decided = stability == Stability::stable ? 0 : unstable_within_face;
        members.emplace_back(present, stability == Stability::undecided ? without_jacobian : decided);
    }
    classes_[cell] = static_cast<std::int32_t>(std::ranges::find(members_, members) - members_.begin());
    if (classes_[cell] == class_count()) members_.push_back(members);
}

void Census::add_face(StateSet present, std::span<const Trait> traits) {
    for (Members& members : members_) {
        for (const Trait trait : traits) members.emplace_back(present, trait);
    }
}

CHEMOSWEEP_VECTORISED void Census::add_face(StateSet present, const RootTable& table) {
    std::map<std::pair<std::int32_t, std::uint64_t>, std::int32_t> successors;
    adjacent_.reset();
    const auto successor = [&](std::int32_t before, int cell) {
        if (before < 0) return before;
        const auto [entry, fresh] = successors.try_emplace({before, table.patterns()[cell]}, before);
        if (fresh && table.count(cell) > 0) {
            entry->second = class_count();
            Members members = members_[before];
            for (int slot = 0; slot < table.count(cell); ++slot)
                members.emplace_back(present, table.trait(cell, slot));
            members_.push_back(std::move(members));
        }
        return entry->second;
    };
    const std::uint64_t* patterns = table.patterns().data();
    std::int32_t* classes = classes_.data();
    for (int row = 0; row < tile_->rows(); ++row) {
        const int end = Tile::cell(row, tile_->columns());
        for (int first = Tile::cell(row, 0); first < end;) {
            const std::int32_t before = classes[first];
            const std::uint64_t pattern = patterns[first];
            std::uint64_t differences = 0;
            for (int cell = first; cell < end; ++cell)
                differences |=
                    (patterns[cell] ^ pattern) | static_cast<std::uint32_t>(classes[cell] ^ before);
            int last = differences == 0 ? end : first;
            while (last < end && classes[last] == before && patterns[last] == pattern) ++last;
            std::fill(classes + first, classes + last, successor(before, first));
            first = last;
        }
    }
}

}  // namespace chemosweep
