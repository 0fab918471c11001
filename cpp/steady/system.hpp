#pragma once

#include <atomic>
#include <optional>
#include <vector>

#include "base/lazy.hpp"
#include "base/state_set.hpp"
#include "tape/graph.hpp"
#include "tape/tape.hpp"

namespace chemosweep {

// A state's rate is zero wherever these states, itself among them, are absent.
struct Vanishing {
    StateSet absent;
    Expr per_capita;  // on such faces; no graph if it has none
};

// A conserved sum of states.
struct Total {
    Exprs weights;
    Expr value;
    std::vector<double> generic;  // the weights at parameters that have no relation to one another
};

// A model's equations, in a graph whose variables are the states and then the parameters. The algebraic
// unknowns count as the last states, and their rates are the expressions that must be zero.
struct SystemDescription {
    int parameters = 0;
    Exprs rates;
    Exprs lower, upper;
    StateSet species;
    std::vector<std::vector<Vanishing>> vanishing;  // by state
    std::vector<Total> totals{};
    Exprs premises{};  // of the parameters: the faces hold only where all are positive
    int algebraic = 0;
    bool timed = false;  // the last parameter is time: see ode/forcing.hpp
    Exprs period{};      // one, if the equations repeat
    Exprs pulse{};       // if there is one: the new value of each differential state
};

// An invariant face.
struct Face {
    StateSet present;
    StateSet factored;        // the equation is the per-capita rate
    StateSet eliminated;      // the equation is (what the totals leave for the state) - (the state)
    std::vector<int> pivots;  // the state that each total determines
};

class FaceEquations;
class FacePrograms;
class Linearisation;
struct FaceCatalogue;
struct WrittenRates;

// A model, and what the solvers derive from it on demand. Safe to share between threads.
//
// A face gets its number when it is first asked for. The numbers have no order, and may differ from run
// to run, so whatever reaches a result is ordered by the states present.
class System {
public:
    explicit System(const SystemDescription& source);
    System(const System&) = delete;
    System& operator=(const System&) = delete;
    ~System();

    int states() const { return static_cast<int>(description_.rates.size()); }
    int algebraic() const { return description_.algebraic; }
    int differential() const { return states() - algebraic(); }
    int parameters() const { return description_.parameters; }
    bool is_periodic() const { return !description_.period.empty(); }
    // Too large to count on a search for every steady state.
    bool is_large() const { return states() > small_states || species().count() > small_species; }

    StateSet all_states() const { return states_below(states()); }
    const StateSet& species() const { return description_.species; }
    const StateSet& signed_states() const { return signed_; }
    bool is_signed(int state) const { return contains(signed_, state); }
    // An algebraic unknown that its bounds keep above 0.
    bool is_positive_unknown(int state) const;
    // The g with x' = x*g on every face; no graph where there is none.
    Expr per_capita(int state) const;

    // These states, and all that do not stay at 0 beside them.
    StateSet closure(StateSet present) const;
    // The face on which exactly these states are present, or -1.
    int face_with(const StateSet& present) const;
    // The smallest face on which at least these states are present.
    int face_around(const StateSet& present) const;
    int whole_face() const { return whole_face_; }
    // Every number of a face is below this.
    int face_capacity() const { return static_cast<int>(faces_.size()); }
    const Face& face(int number) const;
    const StateSet& present_on(int number) const { return face(number).present; }

    // To be read or copied from, never extended: other threads may be reading too.
    const SystemDescription& description() const { return description_; }

    const FaceEquations& equations(int face) const;
    const Linearisation& linearisation(int face) const;
    const FacePrograms& programs(int face) const;
    const WrittenRates& written_rates(int face) const;
    const FaceCatalogue& catalogue() const;
    const Tape& premises() const { return premises_; }
    // The algebraic equations as a system of their own. Its parameters are the other states, and then these.
    const System& constraints() const;

private:
    struct Derived;

    std::vector<int> pivots_within(const StateSet& present) const;
    int enter(const StateSet& present) const;

    Graph graph_;
    SystemDescription description_;
    Tape premises_;
    StateSet signed_;
    // A hash table that only grows, and needs no lock.
    mutable std::vector<std::atomic<const Derived*>> faces_;
    int whole_face_ = 0;
    Lazy<FaceCatalogue> catalogue_;
    std::unique_ptr<const System> constraints_;
};

// A private graph in which to derive further expressions, with the states outside `present` at 0.
class Workbench {
public:
    Workbench(const System& system, const StateSet& present);

    Exprs import(const Exprs& source) { return substitute(source, graph, zeros_); }
    // One for each present state of the face, which must be that of this bench.
    Exprs equations_on(int face);
    // The search box, as the lower and then the upper end of each unknown.
    Exprs limits();
    // Variables that are neither states nor parameters.
    Exprs fresh_variables(int count);

    Graph graph;
    std::vector<int> states;  // those present
    Exprs unknowns;           // their variables
    Exprs parameters;

protected:
    const System* system_;

private:
    Exprs solved_totals(const Face& face);

    Exprs zeros_;
    int next_variable_;
};

}  // namespace chemosweep
