#include "sweep/diagram.hpp"

#include <mutex>
#include <numeric>
#include <set>
#include <stdexcept>

#include "base/parallel.hpp"
#include "sweep/face_sweep.hpp"
#include "sweep/tile_proof.hpp"
#include "sweep/tiling.hpp"

namespace chemosweep {
namespace {

// The skeleton is thinned where its searches would pass this many boxes. Counting boxes, not seconds,
// keeps the result repeatable.
constexpr std::int64_t least_skeleton_cells = 49;
constexpr std::int64_t skeleton_boxes = 200000;

struct Share {
    int cells = 0;
    int sample = 0;  // the middle of the longest run in a row near the middle of the tile
    int sample_score = 0;
};

struct TileRecord {
    std::vector<int> extra_searches;
    std::vector<std::pair<int, std::int16_t>> shared_cells;  // what this tile found in those it does not own
    std::map<std::int16_t, Share> shares;
    int corrected = 0;
};

class DiagramSweep {
public:
    DiagramSweep(const System& system, Tiling tiling, std::span<std::int16_t> region, const DiagramOptions& options, Monitor& monitor)
 : system_(&system),
          tiling_(std::move(tiling)),
          region_(region),
          options_(options),
          monitor_(&monitor),
          records_(tiling_.count()) {}

    DiagramSummary run() {
        plan_skeleton();
        std::vector<std::int64_t> pending(tiling_.count());
        std::iota(pending.begin(), pending.end(), 0);
        for (; !pending.empty(); pending = disputed_tiles()) solve(pending);
        return summarise();
    }

private:
    void plan_skeleton() {
        SteadySolver solver(*system_, *monitor_);
        const Tile middle = tiling_.tile(tiling_.count() / 2);
        const int boxes =
            solver.solve(middle.parameters_at(Tile::cell(middle.rows() / 2, middle.columns() / 2))).boxes;
        tiling_.set_skeleton(
            std::clamp(skeleton_boxes / (boxes + 1), least_skeleton_cells, options_.skeleton_cells));
    }

    void solve(const std::vector<std::int64_t>& tiles) {
        monitor_->expect(std::ssize(tiles));
        run_workers(std::ssize(tiles), options_.threads, *monitor_, [&](WorkQueue& queue) {
            FaceSweep sweep(*system_, *monitor_);
            TileProof proof(*system_, *monitor_);
            Census census;
            for (std::int64_t item = 0; queue.take(item); monitor_->advance()) {
                Tile tile = tiling_.tile(tiles[item]);
                const std::vector<int>& extra = records_[tiles[item]].extra_searches;
                tile.skeleton.insert(tile.skeleton.end(), extra.begin(), extra.end());
                census.reset(tile);
                for (int face = 0; face < system_->faces(); ++face) sweep.run(tile, face, census);
                if (!options_.proved.empty()) prove(tiles[item], tile, census, proof);
                store(tiles[item], tile, census);
            }
        });
    }

    void prove(std::int64_t index, const Tile& tile, Census& census, TileProof& proof) {
        records_[index].corrected = proof.run(tile, census);
        const Tiling::Place place = tiling_.place(index);
        for (int row = 0; row < tiling_.owned_rows(place); ++row) {
            for (int cell = Tile::cell(row, 0); cell < Tile::cell(row, tiling_.owned_columns(place)); ++cell) {
                options_.proved[tiling_.offset(place, cell)] = proof.proved(cell);
            }
        }
    }

    std::int16_t number_of(const Signature& signature) {
        const std::scoped_lock lock(guard_);
        if (numbers_.size() >= INT16_MAX) throw std::length_error("the diagram has more than 32767 regions");
        return numbers_.try_emplace(signature, static_cast<std::int16_t>(numbers_.size())).first->second;
    }

    void store(std::int64_t index, const Tile& tile, const Census& census) {
        std::vector<std::int16_t> numbers(census.class_count(), -1);
        const auto code = [&](int cell) {
            const std::int32_t of_class = census.classes()[cell];
            if (of_class < 0) return static_cast<std::int16_t>(of_class);
            if (numbers[of_class] < 0) numbers[of_class] = number_of(census.signature(of_class));
            return numbers[of_class];
        };
        TileRecord& record = records_[index];
        record.shared_cells.clear();
        record.shares.clear();
        const Tiling::Place place = tiling_.place(index);
        const int rows = tiling_.owned_rows(place);
        for (int row = 0; row < tile.rows(); ++row) {
            const int end = Tile::cell(row, row < rows ? tiling_.owned_columns(place) : 0);
            for (int first = Tile::cell(row, 0), last = first; first < end; first = last) {
                while (last < end && census.classes()[last] == census.classes()[first]) ++last;
                const std::int16_t number = code(first);
                std::int16_t* out = &region_[tiling_.offset(place, first)];
                for (int k = 0; k < last - first; ++k) out[k * tiling_.column_stride()] = number;
                Share& share = record.shares[number];
                const int score = (last - first) * std::min(row + 1, rows - row);
                if (score > share.sample_score) share = {share.cells, (first + last) / 2, score};
                share.cells += last - first;
            }
            for (int cell = end; cell < Tile::cell(row, tile.columns()); ++cell)
                record.shared_cells.emplace_back(cell, code(cell));
        }
    }

    // Tiles that disagree about a shared cell search it, and are solved again. So are tiles that
    // lack a region which the plane beside them has. A branch thus crosses from tile to tile.
    std::vector<std::int64_t> disputed_tiles() {
        std::set<std::int64_t> disputed;
        const auto search = [&](std::int64_t index, int cell) {
            std::vector<int>& extra = records_[index].extra_searches;
            if (std::ranges::find(extra, cell) != extra.end()) return;
            extra.push_back(cell);
            disputed.insert(index);
        };
        for (std::int64_t index = 0; index < tiling_.count(); ++index) {
            monitor_->check();
            const Tiling::Place place = tiling_.place(index);
            for (const auto& [cell, code] : records_[index].shared_cells) {
                const std::int16_t owners = region_[tiling_.offset(place, cell)];
                if (code == owners || std::min(code, owners) == code_of(Status::unfinished)) continue;
                const bool below = Tile::row_of(cell) == tiling_.owned_rows(place);
                const bool beside = Tile::column_of(cell) == tiling_.owned_columns(place);
                search(index, cell);
                search(index + (below ? tiling_.across() : 0) + (beside ? 1 : 0),
                       Tile::cell(below ? 0 : Tile::row_of(cell), beside ? 0 : Tile::column_of(cell)));
            }
            for (const std::int64_t other : {index - tiling_.per_plane(), index + tiling_.per_plane()}) {
                if (other < 0 || other >= tiling_.count()) continue;
                for (const auto& [code, share] : records_[index].shares) {
                    if (code >= 0 && !records_[other].shares.contains(code)) search(other, share.sample);
                }
            }
        }
        return {disputed.begin(), disputed.end()};
    }

    // Threads met the signatures in any order, so the regions are numbered anew: simplest first.
    DiagramSummary summarise() {
        DiagramSummary summary;
        std::vector<DiagramRegion> found(numbers_.size());
        std::vector<std::pair<int, std::int64_t>> best(numbers_.size());
        for (std::int64_t index = 0; index < tiling_.count(); ++index) {
            summary.corrected += records_[index].corrected;
            for (const auto& [code, share] : records_[index].shares) {
                (code < 0 ? summary.unresolved[code] : found[code].cells) += share.cells;
                const std::pair<int, std::int64_t> merit(share.cells,
                                                         -std::abs((2 * index) - tiling_.count()));
                if (code < 0 || merit <= best[code]) continue;
                best[code] = merit;
                found[code].sample = tiling_.offset(tiling_.place(index), share.sample);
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
        constexpr std::int64_t chunk = 1 << 18;
        for_each_item((std::ssize(region_) + chunk - 1) / chunk, options_.threads, *monitor_, [&](std::int64_t item) {
            for (std::int16_t& code :
                 region_.subspan(item * chunk, std::min(chunk, std::ssize(region_) - (item * chunk)))) {
                code = code < 0 ? code : renumbered[code];
            }
        });
        return summary;
    }

    const System* system_;
    Tiling tiling_;
    std::span<std::int16_t> region_;
    DiagramOptions options_;
    Monitor* monitor_;
    std::vector<TileRecord> records_;
    std::mutex guard_;  // of numbers_
    std::map<Signature, std::int16_t> numbers_;
};

}  // namespace

DiagramSummary operating_diagram(const System& system, const std::vector<double>& parameters,
                                 const std::vector<Axis>& axes, std::span<std::int16_t> region, const DiagramOptions& options, Monitor& monitor) {
 return DiagramSweep(system, Tiling(axes, parameters), region, options, monitor).run();
}

}  // namespace chemosweep
