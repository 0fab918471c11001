#pragma once

#include <optional>

#include "base/monitor.hpp"
#include "tape/formulas.hpp"

namespace chemosweep {

struct SignCheck {
    bool proved = false;
    std::optional<std::vector<double>> counterexample;  // a point at which the sign is proved wrong
};

// Whether a formula is positive (or, unless `strict`, zero) throughout a box, by branch and bound.
// The work is bounded, so neither may be established.
SignCheck check_sign(const Formulas& formula, const std::vector<Interval>& box, bool strict,
                     const Monitor& monitor);

}  // namespace chemosweep
