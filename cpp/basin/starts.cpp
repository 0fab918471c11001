#include "basin/starts.hpp"

namespace chemosweep {
namespace {

// Totals are typed to a few digits, and a start such as Sin - x1 - x2 can miss zero by a rounding.
constexpr double total_tolerance = 1e-6;
constexpr double rounding_tolerance = 8 * epsilon;

// Calls visit(k, position along axis k), for the axes of a row-major array.
template <class Visit>
void unravel(const std::vector<Axis>& axes, std::int64_t index, const Visit& visit) {
    if (axes.empty()) return;
    for (std::size_t k = 0; k + 1 < axes.size(); ++k) {
        // A 64-bit division would cost as much as an integration step.
        const std::int64_t position =
            index <= UINT32_MAX && axes[k].stride <= UINT32_MAX
                ? static_cast<std::uint32_t>(index) / static_cast<std::uint32_t>(axes[k].stride)
                : index / axes[k].stride;
        index -= position * axes[k].stride;
        visit(k, position);
    }
    visit(axes.size() - 1, index);
}

}  // namespace

StartGrid::StartGrid(int states, StateSet is_signed, std::vector<double> parameters,
                     const std::vector<Axis>& axes, const Formulas& formulas, std::span<const double> samples)
    : states_(states),
      signed_(is_signed),
      parameters_(std::move(parameters)),
      formulas_(&formulas),
      samples_(samples) {
    for (const Axis& axis : axes) {
        (axis.variable < states ? state_axes_ : site_axes_).push_back(axis);
        (axis.variable < states ? state_strides_ : site_strides_).push_back(axis.stride);
    }
    sites_ = lay_out(site_axes_);
    per_site_ = samples.empty() ? lay_out(state_axes_) : std::ssize(samples) / states;
}

std::vector<double> StartGrid::parameters_at(std::int64_t site) const {
    std::vector<double> values = parameters_;
    unravel(site_axes_, site, [&](std::size_t k, std::int64_t at) {
        values[site_axes_[k].variable - states_] = site_axes_[k].values[at];
    });
    return values;
}

std::vector<Interval> StartGrid::parameter_ranges() const {
    std::vector<Interval> ranges(parameters_.begin(), parameters_.end());
    for (const Axis& axis : site_axes_)
        ranges[axis.variable - states_] = hull(axis.values.front(), axis.values.back());
    return ranges;
}

std::int64_t StartGrid::offset(std::int64_t site, std::int64_t start) const {
    if (site_axes_.empty()) return start;
    std::int64_t sum = 0;
    unravel(site_axes_, site, [&](std::size_t k, std::int64_t at) { sum += at * site_strides_[k]; });
    unravel(state_axes_, start, [&](std::size_t k, std::int64_t at) { sum += at * state_strides_[k]; });
    return sum;
}

StartGrid::Reader::Reader(const StartGrid& grid)
    : grid_(&grid), formulas_(grid.formulas_->tape), inputs_(grid.formulas_->tape.inputs) {
    formulas_.set_parameters(std::span<const double>());
    set_site(grid.parameters_);
}

bool StartGrid::Reader::read(std::int64_t start, double* x) {
    const int n = grid_->states_;
    const std::vector<Axis>& axes = grid_->state_axes_;
    unravel(axes, start,
            [&](std::size_t k, std::int64_t at) { inputs_[axes[k].variable] = axes[k].values[at]; });
    if (!grid_->samples_.empty()) std::copy_n(&grid_->samples_[start * n], n, inputs_.begin());
    formulas_.run(inputs_.data());
    double norm = 0;
    for (int i = 0; i < n; ++i) norm += std::fabs(x[i] = formulas_[i]);
    bool inside = std::isfinite(norm);
    for (int i = 0; i < n; ++i) {
        if (x[i] >= 0 || contains(grid_->signed_, i)) continue;
        inside &= x[i] >= -rounding_tolerance * norm;
        x[i] = 0;
    }
    for (int k = n; k < grid_->formulas_->size(); ++k) inside &= std::fabs(formulas_[k]) <= total_tolerance;
    return inside;
}

}  // namespace chemosweep
