#pragma once

#include "ode/flow.hpp"

namespace chemosweep {

// The flow on one face with the totals taken out, and with every species as its logarithm.
class OrbitField : public Coordinates {
public:
    // As the only free parameter: mu in the added term -mu (u - centre). It follows the model's parameters,
    // and the centre follows it.
    static constexpr int damping = -1;

    OrbitField(const System& system, int on_face, const std::vector<int>& free_parameters)
        : OrbitField(system, on_face, free_parameters, FlowAlgebra(system, on_face, true, true)) {}

    int face;
    StateSet present;
    StateSet nonnegative;   // the coordinates that are neither signed nor logarithms
    std::vector<int> free;  // the place of each among the parameters
    std::vector<int> absent;
    std::vector<std::vector<int>> invading_blocks;  // of `absent`
    int switch_count = 0;

    // The slopes, their Jacobian with a further column for each free parameter, and the first entry of each
    // invading block.
    LaneProgram linear;
    Tape slopes;
    Tape all_states;  // of the whole model
    Tape invasion;    // the Jacobian of the absent states
    // What changes sign at each kink or jump, and its Jacobian with the same columns.
    Tape switches, switch_slopes;

private:
    OrbitField(const System& system, int on_face, const std::vector<int>& free_parameters,
               FlowAlgebra&& algebra);
};

// Evaluates a field at single points. One per thread.
class FieldReader {
public:
    explicit FieldReader(const OrbitField& field);

    void set_parameters(std::span<const double> values);
    const std::vector<double>& parameters() const { return parameters_; }

    Point slope(const double* u) { return first(slopes_, u, field_->size); }
    Point states(const double* u) { return first(states_, u, field_->model_states); }
    Point switches(const double* u) { return first(switches_, u, field_->switch_count); }
    const Evaluator<double>& switch_slopes(const double* u) { return run(switch_slopes_, u); }
    const Evaluator<double>& invasion(const double* u) { return run(invasion_, u); }

private:
    // Most tapes are not run at most parameters, so each takes them over when it is.
    struct Part {
        Evaluator<double> tape;
        bool stale = true;
    };

    const Evaluator<double>& run(Part& part, const double* u) const;
    Point first(Part& part, const double* u, int count) const;

    const OrbitField* field_;
    std::vector<double> parameters_;
    Part slopes_, states_, invasion_, switches_, switch_slopes_;
};

}  // namespace chemosweep
