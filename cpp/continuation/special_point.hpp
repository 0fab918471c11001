#pragma once

#include <limits>

#include "base/named_enum.hpp"
#include "continuation/curve_problem.hpp"

namespace chemosweep {

CHEMOSWEEP_NAMED_ENUM(PointKind, transcritical, fold, hopf, branch, cusp, bogdanov_takens, bautin, zero_hopf,
                      double_hopf, double_transcritical, fold_transcritical, cycle_fold, period_doubling,
                      torus, cycle_transcritical, cycle_branch, homoclinic)

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

struct SpecialPoint {
    PointKind kind;
    int face;
    std::vector<double> parameters;  // all of them
    Point states;                    // of the whole model
    Point scale{};                   // of each state on the curve
    TestFunction test{};             // that found it
    StateSet invaders = 0;
    double frequency = not_a_number;
    double l1 = not_a_number;
};

// Positioned at a point of a curve. Its kind is left for the caller to set.
SpecialPoint point_on(const System& system, const CurveEquations& equations, const CurvePoint& at,
                      std::vector<double> parameters);
bool same_states(const SpecialPoint& a, const SpecialPoint& b);

// Something that continuation could not settle, of which the user must be warned.
struct Remark {
    int face;                        // -1 if it concerns no one face
    std::vector<double> parameters;  // all of them
    const char* text;                // what is said of the steady state there
    bool of_cycles = false;          // or of the cycles
};

}  // namespace chemosweep
