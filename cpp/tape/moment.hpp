#pragma once

// The moments m_k(a), the integral of t^k exp(a t) for t from 0 to 1. m_0(a) is (exp(a) - 1)/a without
// its cancellation near 0, and m_(k+1) is the derivative of m_k. All are positive and rise with a.

#include "tape/interval.hpp"

namespace chemosweep {

double moment(double a, int order);
Interval moment(Interval a, int order);

}  // namespace chemosweep
