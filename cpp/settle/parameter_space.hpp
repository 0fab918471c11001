#pragma once

#include <array>
#include <vector>

#include "lanes/matrix.hpp"
#include "ode/flow.hpp"

namespace chemosweep {

// The values of up to three swept parameters.
using Place = std::array<double, 3>;

class ParameterSpace;

// The equations of one face for the lanes, as M x' = g(x), with the fixed parameters folded in. M is
// diagonal: 1/x for a per-capita rate, 0 for a total or an algebraic equation, and otherwise 1.
struct FacePencil {
    struct Invader {
        StateSet states;
        MatrixPattern block;  // among the outputs of `checks`
        int error = -1;       // for a single state, the output that bounds the error of its rate
    };

    FacePencil(const ParameterSpace& space, int face);

    int size;
    std::vector<int> states;                          // of each unknown
    StateSet factored, massless, species, is_signed;  // by unknown
    LaneProgram linear;                               // g, then its Jacobian
    MatrixPattern whole;
    std::vector<MatrixPattern> blocks;
    LaneProgram checks;  // the ends of the search box, then what the invaders need
    std::vector<Invader> invaders;
};

// A model with all but a few parameters fixed. Safe to share between threads.
class ParameterSpace {
public:
    // `ranges` holds every value that the swept parameters take. `start` is the model's own, with NaN for a
    // state that has none.
    ParameterSpace(const Flows& flows, std::vector<double> parameters, std::vector<int> swept,
                   const std::vector<Interval>& ranges, Point start);

    const Flows& flows() const { return *flows_; }
    const System& system() const { return flows_->system(); }
    const std::vector<double>& parameters() const { return parameters_; }
    const std::vector<Interval>& ranges() const { return ranges_; }
    const std::vector<int>& swept() const { return swept_; }
    const Point& start() const { return start_; }
    std::vector<double> parameters_at(const Place& place) const;
    const FacePencil& pencil(int face) const { return pencils_[face].get(*this, face); }

private:
    const Flows* flows_;
    std::vector<double> parameters_;
    std::vector<Interval> ranges_;
    std::vector<int> swept_;
    Point start_;
    std::vector<Lazy<FacePencil>> pencils_;
};

}  // namespace chemosweep
