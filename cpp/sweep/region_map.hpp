#pragma once

#include <map>
#include <mutex>

#include "base/monitor.hpp"
#include "sweep/census.hpp"
#include "sweep/tiling.hpp"

namespace chemosweep {

struct DiagramRegion {
    Signature signature;
    std::int64_t cells = 0;
    std::int64_t sample = 0;  // the offset of a cell well inside
};

struct DiagramSummary {
    std::vector<DiagramRegion> regions;
    std::map<int, std::int64_t> unresolved;  // cells by status
    std::int64_t corrected = 0;              // cells at which the proof overruled the sweep
};

// The array of regions while it is being filled. Threads may write to different tiles at once.
class RegionMap {
public:
    struct Share {
        int cells = 0;
        int sample = 0;  // the middle of a long run of cells, near the middle of the tile
        int sample_score = 0;
    };
    using Shares = std::map<std::int16_t, Share>;

    RegionMap(const Tiling& tiling, std::span<std::int16_t> region) : tiling_(&tiling), region_(region) {}

    // A provisional number, until summarise().
    std::int16_t number_of(const Signature& signature);
    // The number of each cell of a solved tile, owned or not.
    std::vector<std::int16_t> numbers(const Tile& tile, const Census& census);

    std::int16_t at(Tiling::Place place, int cell) const { return region_[tiling_->offset(place, cell)]; }
    // These write the cells that the rectangle owns.
    void store(Tiling::Place place, const std::vector<std::int16_t>& numbers);
    void fill(Tiling::Place place, std::int16_t number);

    Shares shares(Tiling::Place place) const;
    // Threads met the signatures in any order, so the regions are numbered anew: simplest first.
    DiagramSummary summarise(int threads, Monitor& monitor);

private:
    const Tiling* tiling_;
    std::span<std::int16_t> region_;
    std::mutex guard_;  // of numbers_
    std::map<Signature, std::int16_t> numbers_;
};

}  // namespace chemosweep
