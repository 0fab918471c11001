#include "sweep/steady_values.hpp"

#include "steady/linearisation.hpp"

namespace chemosweep {

FaceObserver steady_value_observer(const System& system, const Formulas& formula, bool recovery,
                                   const std::vector<Layer>& layers, std::span<double> values) {
    return
        [&system, &formula, recovery, &layers, values](const Tiling& tiling, Tiling::Place place,
                                                       const Tile& tile, int face, const RootTable& table) {
            const FaceEquations& equations = system.equations(face);
            const int n = system.states();
            const std::size_t cells = values.size() / layers.size();
            Evaluator<double> evaluator(formula.tape);
            evaluator.set_parameters(std::span<const double>());
            StabilityJudge judge(system, face);
            std::vector<double> inputs(formula.tape.inputs);
            std::vector<Point> stable;
            for (int cell = 0; cell < Tile::cell(tiling.owned_rows(place), 0); ++cell) {
                if (Tile::column_of(cell) >= tiling.owned_columns(place)) continue;
                stable.clear();
                for (int slot = 0; slot < table.count(cell); ++slot) {
                    if (table.trait(cell, slot) == 0) stable.push_back(table.root(cell, slot));
                }
                // Two roots often share a state, and rounding must not decide their order.
                if (stable.size() > 1)
                    std::ranges::sort(stable, {}, [](const Point& x) {
                        Point rounded(x.size());
                        std::ranges::transform(x, rounded.begin(),
                                               [](double value) { return static_cast<float>(value); });
                        return rounded;
                    });
                for (int rank = 0; rank < std::ssize(stable); ++rank) {
                    const std::size_t layer =
                        std::ranges::find(layers, Layer(system.present_on(face), rank)) - layers.begin();
                    if (layer == layers.size()) continue;
                    const std::vector<double> parameters = tile.parameters_at(cell);
                    std::copy_n(equations.to_states(stable[rank]).begin(), n, inputs.begin());
                    std::ranges::copy(parameters, inputs.begin() + n);
                    if (recovery) {
                        judge.set_parameters(parameters);
                        const Spectrum spectrum = judge.spectrum(stable[rank], box_at(stable[rank]));
                        inputs.back() =
                            spectrum.eigenvalues.empty() ? 0 : -1 / spectrum.eigenvalues.front().real();
                    }
                    evaluator.run(inputs.data());
                    values[(layer * cells) + tiling.offset(place, cell)] = evaluator[0];
                }
            }
        };
}

}  // namespace chemosweep
