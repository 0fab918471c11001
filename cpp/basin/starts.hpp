#pragma once

#include "linalg/small.hpp"
#include "sweep/grid.hpp"
#include "tape/evaluator.hpp"
#include "tape/formulas.hpp"

namespace chemosweep {

// The starts of a sweep: the same number at each site, that is at each set of parameter values.
//
// `formulas` gives each state, and then how far each total is from being met. Its state inputs are
// the state axes or, if there are `samples`, the coordinates of one sample.
class StartGrid {
public:
    StartGrid(int states, StateSet is_signed, std::vector<double> parameters, const std::vector<Axis>& axes,
              const Formulas& formulas, std::span<const double> samples = {});

    std::int64_t sites() const { return sites_; }
    std::int64_t starts_per_site() const { return per_site_; }
    // With the strides of the sites.
    const std::vector<Axis>& site_axes() const { return site_axes_; }
    const std::vector<Axis>& state_axes() const { return state_axes_; }
    std::vector<double> parameters_at(std::int64_t site) const;
    std::vector<Interval> parameter_ranges() const;
    // Where a start lies in an array over all the axes.
    std::int64_t offset(std::int64_t site, std::int64_t start) const;

    // Evaluates starts. One per thread.
    class Reader {
    public:
        explicit Reader(const StartGrid& grid);

        void set_site(std::span<const double> parameters) {
            std::ranges::copy(parameters, inputs_.begin() + grid_->states_);
        }
        // False if the start is outside the domain: negative, undefined, or at odds with a total.
        bool read(std::int64_t start, double* x);

    private:
        const StartGrid* grid_;
        Evaluator<double> formulas_;
        std::vector<double> inputs_;
    };

private:
    int states_;
    StateSet signed_;
    std::vector<double> parameters_;
    const Formulas* formulas_;
    std::span<const double> samples_;
    std::vector<Axis> site_axes_, state_axes_;
    std::vector<std::int64_t> site_strides_, state_strides_;  // in the array over all the axes
    std::int64_t sites_, per_site_;
};

}  // namespace chemosweep
