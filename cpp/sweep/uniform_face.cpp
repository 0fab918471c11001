#include "sweep/uniform_face.hpp"

namespace chemosweep {
namespace {

// A proof that needs more rectangles than this costs as much as solving the cells.
constexpr int most_halvings = 2;

struct UniformProof {
    bool holds(Rectangle area, const Knowledge& known, int halvings) {
        const Knowledge refined = prover->refine(known, tile->parameters_over(area));
        if (!refined.open.empty()) {
            return halvings < most_halvings && area.cells() > 1 &&
                   std::ranges::all_of(area.halves(tile->is_longer_down(area)),
                                       [&](Rectangle half) { return holds(half, refined, halvings + 1); });
        }
        std::vector<Trait> own;
        own.reserve(refined.roots.size());
        for (const Knowledge::Branch& root : refined.roots)
            own.push_back(trait_of(root.invaders, root.stable, species));
        std::ranges::sort(own);
        if (!traits) traits = own;
        return own == *traits;
    }

    BoxProver* prover;
    const Tile* tile;
    StateSet species;
    std::optional<std::vector<Trait>> traits{};
};

}  // namespace

std::optional<std::vector<Trait>> uniform_traits(FaceProver& tools, const Tile& tile,
                                                 const StateSet& species) {
    tools.prover.names_invaders = true;
    UniformProof proof{&tools.prover, &tile, species};
    return proof.holds(tile.whole(), tools.prover.begin(tile.parameters_over(tile.whole())), 0)
               ? proof.traits
               : std::nullopt;
}

}  // namespace chemosweep
