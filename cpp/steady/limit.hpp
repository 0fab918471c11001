#pragma once

#include "linalg/small.hpp"
#include "tape/evaluator.hpp"

namespace chemosweep {

// Whether the first outputs tend to 0 at a point where they have no value, as x*log(x) does.
// box_at(distance) is the input at that distance from the point. This is evidence, never a proof.
template <class BoxAt>
bool tends_to_zero(Evaluator<Interval>& function, int outputs, const BoxAt& box_at) {
    // Both distances are far below what is told from 0, and any power above 0.06 falls by more than this.
    constexpr double far = 1e-50;
    constexpr double near = 1e-100;
    constexpr double fall = 1e-3;
    Point before(outputs);
    function.run(box_at(far).data());
    for (int k = 0; k < outputs; ++k) before[k] = function[k].mignitude();
    function.run(box_at(near).data());
    for (int k = 0; k < outputs; ++k) {
        if (!function[k].finite() || function[k].mignitude() > fall * before[k]) return false;
    }
    return true;
}

}  // namespace chemosweep
