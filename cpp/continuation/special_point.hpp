#pragma once

#include <limits>

#include "continuation/curve_equations.hpp"
#include "linalg/dense.hpp"

namespace chemosweep {

// Mirrors KINDS in python/chemosweep/analysis/bifurcation_point.py.
enum class PointKind : std::uint8_t {
    transcritical,
    fold,
    hopf,
    branch,
    cusp,
    bogdanov_takens,
    bautin,
    zero_hopf,
    double_hopf,
    double_transcritical,
    fold_transcritical,
    cycle_fold,
    period_doubling,
    torus,
};

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

struct SpecialPoint {
    PointKind kind;
    int face;
    std::vector<double> parameters;  // all of them
    Point states;                    // of the whole model
    Vector unit{};                   // the scale of each unknown on the curve
    TestFunction test{};             // that found it
    StateSet invaders = 0;
    double frequency = not_a_number;
    double l1 = not_a_number;
};

}  // namespace chemosweep
