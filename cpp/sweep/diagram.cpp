#include "sweep/diagram.hpp"

#include <numeric>
#include <set>

#include "base/parallel.hpp"
#include "steady/face_list.hpp"
#include "sweep/face_sweep.hpp"
#include "sweep/refinement.hpp"
#include "sweep/tile_proof.hpp"

namespace chemosweep {
namespace {

// The skeleton is thinned where its searches would pass this many boxes. Counting boxes, not seconds,
// keeps the result repeatable.
constexpr std::int64_t skeleton_boxes = 200000;
constexpr std::int64_t least_skeleton_cells = 49;
constexpr std::int64_t least_proved_cells = 8 * Tile::side * Tile::side;

// 0 if the searches run out of work, in the middle of the grid and at a second point.
std::int64_t affordable_skeleton(const System& system, std::vector<double> parameters,
                                 const std::vector<Axis>& axes, std::int64_t wanted, const Monitor& monitor) {
    double cells = 1;
    for (const Axis& axis : axes) {
        parameters[axis.variable] = axis.values[axis.size() / 2];
        cells *= axis.size();
    }
    SteadySolver solver(system, monitor);
    const SteadyStates middle = solver.solve(parameters);
    if (middle.exhausted() && cells > 2 && solver.solve(generic_point(parameters, axes)).exhausted())
        return 0;
    return std::min(std::max(skeleton_boxes / (middle.boxes + 1), least_skeleton_cells), wanted);
}

class DiagramSweep {
public:
    DiagramSweep(const System& system, std::span<const int> faces, const Tiling& tiling, RegionMap& map,
                 const DiagramOptions& options, Monitor& monitor)
        : system_(&system),
          faces_(faces),
          tiling_(&tiling),
          map_(&map),
          options_(&options),
          monitor_(&monitor),
          records_(tiling.count()) {}

    // Returns how many cells the proof corrected.
    std::int64_t run() {
        for (const std::int64_t offset : options_->searches) {
            const auto [index, cell] = tiling_->locate(offset);
            records_[index].extra_searches.push_back(cell);
        }
        std::vector<std::int64_t> all(tiling_->count());
        std::iota(all.begin(), all.end(), 0);
        const bool proving = !options_->proved.empty();
        for (std::vector<std::int64_t> pending = all; !pending.empty(); pending = disputed_tiles())
            solve(pending, proving);
        std::int64_t corrected = 0;
        for (const TileRecord& record : records_) corrected += record.corrected;
        return corrected;
    }

private:
    // Smaller grids have few tiles without a boundary. The whole grid decides, so that its blocks agree with
    // it.
    bool has_many_tiles() const { return tiling_->whole_plane() >= least_proved_cells; }

    struct TileRecord {
        std::vector<int> extra_searches;
        std::vector<std::pair<int, std::int16_t>> shared_cells;  // what it found in those it does not own
        RegionMap::Shares shares;
        int corrected = 0;
    };

    void solve(const std::vector<std::int64_t>& tiles, bool proving) {
        monitor_->expect(std::ssize(tiles));
        run_workers(std::ssize(tiles), options_->threads, *monitor_, [&](WorkQueue& queue) {
            FaceSweep sweep(*system_, *monitor_);
            TileProof proof(*system_, *monitor_);
            const FaceObserver observe = options_->make_observer ? options_->make_observer() : nullptr;
            Census census;
            for (std::int64_t item = 0; queue.take(item); monitor_->advance()) {
                TileRecord& record = records_[tiles[item]];
                const Tiling::Place place = tiling_->place(tiles[item]);
                Tile tile = tiling_->tile(place);
                tile.searches = record.extra_searches;
                sweep.begin(tile, census);
                for (const int face : faces_) {
                    if (!observe && !proving && has_many_tiles() && sweep.prove_uniform(face)) continue;
                    const RootTable* roots = sweep.run(face);
                    if (observe && roots != nullptr) observe(*tiling_, place, tile, face, *roots);
                }
                if (proving) record.corrected = prove(place, tile, census, proof);
                store(record, place, map_->numbers(tile, census));
            }
        });
    }

    int prove(Tiling::Place place, const Tile& tile, Census& census, TileProof& proof) {
        int corrected = 0;
        proof.run(tile, faces_, census);
        for (int row = 0; row < tiling_->owned_rows(place); ++row) {
            for (int cell = Tile::cell(row, 0); cell < Tile::cell(row, tiling_->owned_columns(place));
                 ++cell) {
                options_->proved[tiling_->offset(place, cell)] = proof.proved(cell);
                if (proof.corrected(cell)) ++corrected;
            }
        }
        return corrected;
    }

    void store(TileRecord& record, Tiling::Place place, const std::vector<std::int16_t>& numbers) {
        map_->store(place, numbers);
        if (tiling_->planes().size() > 1) record.shares = map_->shares(place);
        record.shared_cells.clear();
        for (int row = 0; row < place.rows; ++row) {
            const int first =
                Tile::cell(row, row < tiling_->owned_rows(place) ? tiling_->owned_columns(place) : 0);
            for (int cell = first; cell < Tile::cell(row, place.columns); ++cell)
                record.shared_cells.emplace_back(cell, numbers[cell]);
        }
    }

    // Tiles that disagree about a shared cell search it, and are solved again. So are tiles that lack
    // a region which the plane beside them has. A branch thus crosses from tile to tile.
    std::vector<std::int64_t> disputed_tiles() {
        std::set<std::int64_t> disputed;
        const auto search = [&](std::int64_t index, int cell) {
            std::vector<int>& extra = records_[index].extra_searches;
            if (std::ranges::find(extra, cell) != extra.end()) return;
            extra.push_back(cell);
            disputed.insert(index);
        };
        for (std::int64_t index = 0; index < tiling_->count(); ++index) {
            monitor_->check();
            const Tiling::Place place = tiling_->place(index);
            for (const auto& [cell, code] : records_[index].shared_cells) {
                const std::int16_t owners = map_->at(place, cell);
                if (code == owners || std::min(code, owners) == code_of(Status::unfinished)) continue;
                search(index, cell);
                std::apply(search, tiling_->locate(tiling_->offset(place, cell)));
            }
            for (const std::int64_t other : {index - tiling_->per_plane(), index + tiling_->per_plane()}) {
                if (other < 0 || other >= tiling_->count()) continue;
                for (const auto& [code, share] : records_[index].shares) {
                    if (code >= 0 && !records_[other].shares.contains(code)) search(other, share.sample);
                }
            }
        }
        return {disputed.begin(), disputed.end()};
    }

    const System* system_;
    std::span<const int> faces_;
    const Tiling* tiling_;
    RegionMap* map_;
    const DiagramOptions* options_;
    Monitor* monitor_;
    std::vector<TileRecord> records_;
};

}  // namespace

std::vector<double> generic_point(std::vector<double> parameters, const std::vector<Axis>& axes) {
    for (double share = 0.4721; const Axis& axis : axes)
        parameters[axis.variable] = std::lerp(axis.values.front(), axis.values.back(), share += 0.0137);
    return parameters;
}

std::vector<int> swept_faces(const System& system, std::span<const double> parameters, bool proving,
                             const Monitor& monitor) {
    if (system.species().count() > most_swept_species) throw OutOfReach("it has too many species");
    // A proof must also cover the parameters at which two species tie.
    std::vector<int> faces = proving ? every_face(system) : possible_faces(system, parameters, monitor);
    for (const int face : faces) {
        if (system.present_on(face).count() > small_states) throw OutOfReach("it has too many states");
    }
    return faces;
}

DiagramSummary operating_diagram(const System& system, const std::vector<double>& parameters,
                                 const std::vector<Axis>& axes, std::span<std::int16_t> region,
                                 const DiagramOptions& options, Monitor& monitor) {
    const std::vector<int> faces =
        swept_faces(system, generic_point(parameters, axes), !options.proved.empty(), monitor);
    const std::int64_t skeleton =
        affordable_skeleton(system, parameters, axes, options.skeleton_cells, monitor);
    if (skeleton == 0) {
        std::ranges::fill(region, code_of(Status::unfinished));
        std::ranges::fill(options.proved, false);
        return {{}, {{code_of(Status::unfinished), std::ssize(region)}}};
    }
    const Tiling tiling(axes, parameters, skeleton, options.block);
    RegionMap map(tiling, region);
    std::int64_t corrected = 0;
    if (options.refine && options.proved.empty() && options.searches.empty() && worth_refining(tiling)) {
        refine_diagram(system, faces, parameters, tiling, map, options.threads, monitor);
    } else {
        corrected = DiagramSweep(system, faces, tiling, map, options, monitor).run();
    }
    DiagramSummary summary = map.summarise(options.threads, monitor);
    summary.corrected = corrected;
    return summary;
}

}  // namespace chemosweep
