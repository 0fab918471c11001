#pragma once

#include <memory>
#include <vector>

#include "base/lazy.hpp"
#include "base/limits.hpp"
#include "tape/tape.hpp"

namespace chemosweep {

// One invariant face, as the algebra in Python found it.
struct FaceDescription {
    StateSet present = 0;
    StateSet factored = 0;    // the equation is the per-capita rate
    StateSet eliminated = 0;  // the equation is (what the totals leave for the state) - (the state)
    Exprs equations;          // one per present state
};

// A model's equations, in a graph whose variables are the states and then the parameters.
struct SystemDescription {
    int parameters = 0;
    Exprs rates;
    Exprs per_capita;  // no graph where a state has none
    Exprs lower, upper;
    std::vector<FaceDescription> faces;  // by rising `present`, so each follows those inside it
    Exprs premises{};                    // of the parameters: the faces hold only where all are positive
};

class FaceEquations;
class FacePrograms;
class Linearisation;
struct WrittenRates;

// A model, and what the solvers derive from it on demand. Safe to share between threads.
class System {
public:
    explicit System(const SystemDescription& source);
    System(const System&) = delete;
    System& operator=(const System&) = delete;
    ~System();

    int states() const { return static_cast<int>(description_.rates.size()); }
    int parameters() const { return description_.parameters; }
    int faces() const { return static_cast<int>(description_.faces.size()); }
    StateSet all_states() const { return (1U << states()) - 1; }
    StateSet species() const { return species_; }
    StateSet present_on(int face) const { return description_.faces[face].present; }
    StateSet signed_states() const { return signed_; }
    bool is_signed(int state) const { return contains(signed_, state); }

    // The face on which exactly these states are present, or -1.
    int face_with(StateSet present) const;
    // The smallest face on which at least these states are present.
    int face_around(StateSet present) const;

    // To be read or copied from, never extended: other threads may be reading too.
    const SystemDescription& description() const { return description_; }

    const FaceEquations& equations(int face) const;
    const Linearisation& linearisation(int face) const;
    const FacePrograms& programs(int face) const;
    const WrittenRates& written_rates(int face) const;
    const Tape& premises() const { return premises_; }

private:
    struct Derived;

    Graph graph_;
    SystemDescription description_;
    Tape premises_;
    StateSet species_ = 0;
    StateSet signed_ = 0;
    std::vector<Derived> derived_;
};

// A private graph in which to derive further expressions, with the states outside `present` at 0.
class Workbench {
public:
    Workbench(const System& system, StateSet present);

    Exprs import(const Exprs& source) { return substitute(source, graph, zeros_); }
    // Variables that are neither states nor parameters.
    Exprs fresh_variables(int count);

    Graph graph;
    std::vector<int> states;  // those present
    Exprs unknowns;           // their variables
    Exprs parameters;

private:
    Exprs zeros_;
    int next_variable_;
};

}  // namespace chemosweep
