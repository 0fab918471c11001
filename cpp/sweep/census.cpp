#include "sweep/census.hpp"

namespace chemosweep {

void Census::reset(const Tile& tile) {
    tile_ = &tile;
    classes_.assign(tile.cell_count(), 0);
    members_.assign(1, {});
    in_use_.assign(1, 0);
    failures_.clear();
}

void Census::fail(int cell, Status status) {
    classes_[cell] = code_of(status);
    failures_.push_back(cell);
}

Signature Census::signature(int of_class) const {
    Signature result;
    for (const auto& [present, trait] : members_[of_class]) result.emplace_back(present, trait != 0);
    std::ranges::sort(result);
    return result;
}

std::vector<std::uint8_t> Census::saturated_parities(StateSet present) const {
    std::vector<std::uint8_t> parities(members_.size());
    for (const int index : in_use_) {
        for (const auto& [inner, trait] : members_[index]) {
            if ((inner & ~present) == 0 && (trait & present) == 0) parities[index] ^= 1U;
        }
    }
    return parities;
}

bool Census::all_alike(const std::vector<std::uint8_t>& parities) const {
    return std::ranges::all_of(in_use_, [&](int index) { return parities[index] == parities[in_use_.front()]; });
}

void Census::add_face(StateSet present, const RootTable& table) {
    std::map<std::pair<std::int32_t, std::uint64_t>, std::int32_t> successors;
    in_use_.clear();
    const auto successor = [&](std::int32_t before, int cell) {
        if (before < 0) return before;
        const auto [entry, fresh] = successors.try_emplace({before, table.patterns()[cell]}, before);
        if (fresh && table.count(cell) > 0) {
            entry->second = class_count();
            Members members = members_[before];
            for (int slot = 0; slot < table.count(cell); ++slot) members.emplace_back(present, table.trait(cell, slot));
            members_.push_back(std::move(members));
        }
        if (fresh) in_use_.push_back(entry->second);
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
            for (int cell = first; cell < end; ++cell) differences |= (patterns[cell] ^ pattern) | static_cast<std::uint32_t>(classes[cell] ^ before);
            int last = differences == 0 ? end : first;
            while (last < end && classes[last] == before && patterns[last] == pattern) ++last;
            std::fill(classes + first, classes + last, successor(before, first));
            first = last;
        }
    }
}

}  // namespace chemosweep
