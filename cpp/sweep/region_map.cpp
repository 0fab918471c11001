#include "sweep/region_map.hpp"

#include <stdexcept>

#include "base/parallel.hpp"

namespace chemosweep {
namespace {

// Calls visit(first, count) for each run of equal values. Most rows are one run.
template <class Value, class Visit>
void for_each_run(const Value* values, std::int64_t stride, int size, const Visit& visit) {
    if (stride == 1 && std::equal(values + 1, values + size, values)) return visit(0, size);
    for (int first = 0, last = 0; first < size; first = last) {
        while (last < size && values[last * stride] == values[first * stride]) ++last;
        visit(first, last - first);
    }
}

void fill_strided(std::int16_t* values, std::int64_t stride, int count, std::int16_t number) {
    if (stride == 1) std::fill_n(values, count, number);
    for (int k = 0; k < count && stride != 1; ++k) values[k * stride] = number;
}

}  // namespace

std::int16_t RegionMap::number_of(const Signature& signature) {
    const std::scoped_lock lock(guard_);
    if (numbers_.size() >= INT16_MAX) throw std::length_error("the diagram has more than 32767 regions");
    return numbers_.try_emplace(signature, static_cast<std::int16_t>(numbers_.size())).first->second;
}

std::vector<std::int16_t> RegionMap::numbers(const Tile& tile, const Census& census) {
    std::vector<std::int16_t> of_class(census.class_count(), -1);
    std::vector<std::int16_t> result(tile.cell_count());
    for (int row = 0; row < tile.rows(); ++row) {
        const std::int32_t* classes = &census.classes()[Tile::cell(row, 0)];
        for_each_run(classes, 1, tile.columns(), [&](int first, int count) {
            const std::int32_t own = classes[first];
            if (own >= 0 && of_class[own] < 0) of_class[own] = number_of(census.signature(own));
            std::fill_n(&result[Tile::cell(row, first)], count,
                        own < 0 ? static_cast<std::int16_t>(own) : of_class[own]);
        });
    }
    return result;
}

void RegionMap::store(Tiling::Place place, const std::vector<std::int16_t>& numbers) {
    const std::int64_t stride = tiling_->columns().stride;
    for (int row = 0; row < tiling_->owned_rows(place); ++row) {
        const std::int16_t* from = &numbers[Tile::cell(row, 0)];
        std::int16_t* to = &region_[tiling_->offset(place, Tile::cell(row, 0))];
        for_each_run(from, 1, tiling_->owned_columns(place), [&](int first, int count) {
            fill_strided(to + (first * stride), stride, count, from[first]);
        });
    }
}

void RegionMap::fill(Tiling::Place place, std::int16_t number) {
    for (int row = 0; row < tiling_->owned_rows(place); ++row) {
        fill_strided(&region_[tiling_->offset(place, Tile::cell(row, 0))], tiling_->columns().stride,
                     tiling_->owned_columns(place), number);
    }
}

RegionMap::Shares RegionMap::shares(Tiling::Place place) const {
    Shares result;
    const int rows = tiling_->owned_rows(place);
    const std::int64_t stride = tiling_->columns().stride;
    for (int row = 0; row < rows; ++row) {
        const std::int16_t* values = &region_[tiling_->offset(place, Tile::cell(row, 0))];
        for_each_run(values, stride, tiling_->owned_columns(place), [&](int first, int count) {
            Share& share = result[values[first * stride]];
            const int score = count * std::min(row + 1, rows - row);
            if (score > share.sample_score)
                share = {share.cells, Tile::cell(row, first + (count / 2)), score};
            share.cells += count;
        });
    }
    return result;
}

DiagramSummary RegionMap::summarise(int threads, Monitor& monitor) {
    std::vector<Shares> by_tile(tiling_->count());
    for_each_item(tiling_->count(), threads, monitor,
                  [&](std::int64_t index) { by_tile[index] = shares(tiling_->place(index)); });
    DiagramSummary summary;
    std::vector<DiagramRegion> found(numbers_.size());
    std::vector<std::pair<int, std::int64_t>> best(numbers_.size());
    for (std::int64_t index = 0; index < tiling_->count(); ++index) {
        for (const auto& [code, share] : by_tile[index]) {
            (code < 0 ? summary.unresolved[code] : found[code].cells) += share.cells;
            const std::pair<int, std::int64_t> merit(share.cells, -std::abs((2 * index) - tiling_->count()));
            if (code < 0 || merit <= best[code]) continue;
            best[code] = merit;
            found[code].sample = tiling_->offset(tiling_->place(index), share.sample);
        }
    }
    std::vector<std::pair<Signature, std::int16_t>> order(numbers_.begin(), numbers_.end());
    std::ranges::stable_sort(order, {}, [](const auto& entry) { return entry.first.size(); });
    std::vector<std::int16_t> renumbered(numbers_.size());
    for (const auto& [signature, code] : order) {
        if (found[code].cells == 0) continue;
        renumbered[code] = static_cast<std::int16_t>(summary.regions.size());
        summary.regions.push_back({signature, found[code].cells, found[code].sample});
    }
    constexpr std::int64_t run = 256;
    for_each_batch(
        std::ssize(region_), 1024 * run, threads, monitor, [&](std::int64_t begin, std::int64_t end) {
            for (std::int64_t start = begin; start < end; start += run) {
                std::int16_t* values = &region_[start];
                for_each_run(values, 1, static_cast<int>(std::min(run, end - start)),
                             [&](int first, int count) {
                                 if (values[first] >= 0)
                                     fill_strided(values + first, 1, count, renumbered[values[first]]);
                             });
            }
        });
    return summary;
}

}  // namespace chemosweep
