#include "steady/system.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "steady/face_equations.hpp"
#include "steady/face_list.hpp"
#include "steady/lane_newton.hpp"
#include "steady/linearisation.hpp"
#include "steady/smoothness.hpp"

namespace chemosweep {
namespace {

// Bounds are widened by this share, since a steady state often lies on one: S = Sin at washout.
constexpr double bound_padding = 1e-6;
// The table has twice the slots that the faces need, up to 2 to this power.
constexpr int face_table_bits = 17;
// A weight that elimination leaves this small beside its terms has cancelled.
constexpr double cancelled_weight = 1e-11;

void validate(const SystemDescription& source) {
    const auto n = std::ssize(source.rates);
    const auto differential = static_cast<int>(n) - source.algebraic;
    bool valid = differential >= 1 && differential <= max_states && source.algebraic >= 0 &&
                 source.algebraic <= max_algebraic && source.parameters >= 0 &&
                 std::ssize(source.vanishing) == n && std::ssize(source.lower) == n &&
                 std::ssize(source.upper) == n && contains(states_below(differential), source.species);
    valid = valid && (!source.timed || source.parameters > 0) &&
            source.period.size() <= (source.timed ? 1 : 0) &&
            (source.pulse.empty() || (std::ssize(source.pulse) == differential && !source.period.empty()));
    for (const Total& total : source.totals)
        valid = valid && std::ssize(total.weights) == n && std::ssize(total.generic) == n;
    if (!valid) throw std::invalid_argument("the description of the system is inconsistent");
}

// The first way in which a state stays at 0 while these are absent, with a per-capita rate if any has one.
const Vanishing* vanishing_within(const std::vector<Vanishing>& ways, const StateSet& absent) {
    const Vanishing* found = nullptr;
    for (const Vanishing& way : ways) {
        if (contains(absent, way.absent) && (found == nullptr || found->per_capita.graph == nullptr))
            found = &way;
    }
    return found;
}

// One step of Gauss-Jordan elimination.
void clear_column(std::vector<std::vector<double>>& rows, std::size_t row, int column) {
    for (std::size_t other = 0; other < rows.size(); ++other) {
        const double factor = rows[other][column] / rows[row][column];
        for (std::size_t k = 0; k < rows[row].size() && other != row; ++k) {
            double& entry = rows[other][k];
            const double rest = entry - (factor * rows[row][k]);
            entry = std::fabs(rest) > cancelled_weight * std::fabs(entry) ? rest : 0;
        }
    }
}

std::vector<std::vector<double>> generic_weights(const std::vector<Total>& totals) {
    std::vector<std::vector<double>> rows;
    rows.reserve(totals.size());
    for (const Total& total : totals) rows.push_back(total.generic);
    return rows;
}

SystemDescription constraints_of(const SystemDescription& model, Graph& graph) {
    const int states = static_cast<int>(model.rates.size());
    const int first = states - model.algebraic;
    Exprs renamed;
    for (int state = 0; state < states; ++state)
        renamed.push_back(graph.variable(state < first ? state + model.algebraic : state - first));
    const auto last = [&](const Exprs& all) {
        return substitute({all.begin() + first, all.end()}, graph, renamed);
    };
    return {first + model.parameters,
            last(model.rates),
            last(model.lower),
            last(model.upper),
            0,
            std::vector<std::vector<Vanishing>>(model.algebraic)};
}

}  // namespace

struct System::Derived {
    Face face;
    Lazy<FaceEquations> equations;
    Lazy<Linearisation> linearisation;
    Lazy<FacePrograms> programs;
    Lazy<WrittenRates> written_rates;
};

System::System(const SystemDescription& source)
    : description_(source), faces_(std::size_t{1} << std::min(source.species.count() + 1, face_table_bits)) {
    validate(source);
    // One pass over the source graph for all.
    std::vector<Expr*> roots;
    for (Exprs* list : {&description_.rates, &description_.lower, &description_.upper, &description_.premises,
                        &description_.period, &description_.pulse}) {
        for (Expr& root : *list) roots.push_back(&root);
    }
    for (std::vector<Vanishing>& ways : description_.vanishing) {
        for (Vanishing& way : ways) {
            if (way.per_capita.graph != nullptr) roots.push_back(&way.per_capita);
        }
    }
    for (Total& total : description_.totals) {
        for (Expr& weight : total.weights) roots.push_back(&weight);
        roots.push_back(&total.value);
    }
    Exprs old;
    for (const Expr* root : roots) old.push_back(*root);
    for (std::size_t k = 0; const Expr& copy : substitute(old, graph_)) *roots[k++] = copy;

    for (int state = 0; state < states(); ++state) {
        const Node lower = description_.lower[state].node();
        if (lower.op != Op::constant || lower.value < 0) signed_ |= only(state);
    }
    Workbench bench(*this, all_states());
    premises_ = Tape(bench.import(description_.premises), {}, bench.parameters);
    if (algebraic() > 0)
        constraints_ = std::make_unique<const System>(constraints_of(description_, bench.graph));
    whole_face_ = face_with(all_states());
    if (whole_face_ < 0) throw std::invalid_argument("the totals depend on one another");
}

System::~System() {
    for (const std::atomic<const Derived*>& slot : faces_) delete slot.load();
}

bool System::is_positive_unknown(int state) const {
    return state >= differential() && !is_signed(state) && description_.lower[state].node().value > 0;
}

Expr System::per_capita(int state) const {
    const Vanishing* way = vanishing_within(description_.vanishing[state], only(state));
    return way != nullptr ? way->per_capita : Expr{};
}

StateSet System::closure(StateSet present) const {
    present = (present | ~species()) & all_states();
    for (bool grown = true; std::exchange(grown, false);) {
        for (int state = 0; state < states(); ++state) {
            if (contains(present, state) ||
                vanishing_within(description_.vanishing[state], ~present) != nullptr)
                continue;
            present |= only(state);
            grown = true;
        }
    }
    return present;
}

// As many as can be chosen. A species keeps its own equation where it can, and with it its accuracy when
// rare.
std::vector<int> System::pivots_within(const StateSet& present) const {
    std::vector<std::vector<double>> rows = generic_weights(description_.totals);
    std::vector<int> pivots;
    for (std::size_t row = 0; row < rows.size(); ++row) {
        int pivot = -1;
        for (int state = 0; state < states(); ++state) {
            if (!contains(present, state) || rows[row][state] == 0) continue;
            if (pivot < 0 || (per_capita(pivot).graph != nullptr && per_capita(state).graph == nullptr))
                pivot = state;
        }
        if (pivot < 0) continue;
        pivots.push_back(pivot);
        clear_column(rows, row, pivot);
    }
    return pivots;
}

// The number of a closed set of states, or -1 if the totals cannot all be met within it.
int System::enter(const StateSet& present) const {
    std::uint64_t hash = 0;
    for (int k = 0; k < StateSet::words; ++k)
        hash = (hash ^ (hash >> 29U) ^ present.word(k)) * 0x9e3779b97f4a7c15ULL;
    for (std::size_t probe = 0; probe < faces_.size(); ++probe) {
        const std::size_t number = ((hash >> 40U) + probe) % faces_.size();
        const Derived* known = faces_[number].load(std::memory_order_acquire);
        if (known == nullptr) {
            auto fresh = std::make_unique<Derived>();
            Face& face = fresh->face = {present, 0, 0, pivots_within(present)};
            if (face.pivots.size() < description_.totals.size()) return -1;
            for (const int pivot : face.pivots) face.eliminated |= only(pivot);
            for (int state = 0; state < states(); ++state) {
                const Vanishing* way =
                    vanishing_within(description_.vanishing[state], ~present | only(state));
                if (way != nullptr && way->per_capita.graph != nullptr) face.factored |= only(state);
            }
            face.factored &= present & ~face.eliminated;
            if (faces_[number].compare_exchange_strong(known, fresh.get())) known = fresh.release();
        }
        if (known->face.present == present) return static_cast<int>(number);
    }
    throw std::length_error("more than 131072 sets of species have been visited; load the model again");
}

int System::face_with(const StateSet& present) const {
    return closure(present) == present ? enter(present) : -1;
}

int System::face_around(const StateSet& present) const {
    StateSet closed = closure(present);
    for (int state = 0; !description_.totals.empty() && enter(closed) < 0; ++state) {
        const StateSet wider = closure(closed | only(state));
        if (pivots_within(wider).size() > pivots_within(closed).size()) closed = wider;
    }
    return enter(closed);
}

const Face& System::face(int number) const { return faces_[number].load()->face; }

const FaceEquations& System::equations(int face) const {
    return faces_[face].load()->equations.get(*this, face);
}

const Linearisation& System::linearisation(int face) const {
    return faces_[face].load()->linearisation.get(*this, face);
}

const FacePrograms& System::programs(int face) const {
    return faces_[face].load()->programs.get(*this, face);
}

const WrittenRates& System::written_rates(int face) const {
    return faces_[face].load()->written_rates.get(*this, face);
}

const FaceCatalogue& System::catalogue() const { return catalogue_.get(*this); }

const System& System::constraints() const { return *constraints_; }

Workbench::Workbench(const System& system, const StateSet& present)
    : system_(&system), zeros_(system.states()), next_variable_(system.states() + system.parameters()) {
    for (int state = 0; state < system.states(); ++state) {
        if (contains(present, state)) {
            states.push_back(state);
            unknowns.push_back(graph.variable(state));
        } else {
            zeros_[state] = graph.zero();
        }
    }
    for (int i = 0; i < system.parameters(); ++i) parameters.push_back(graph.variable(system.states() + i));
}

Exprs Workbench::equations_on(int face) {
    const Face& own = system_->face(face);
    const SystemDescription& model = system_->description();
    Exprs written;
    for (const int state : states) {
        written.push_back(
            contains(own.factored, state)
                ? vanishing_within(model.vanishing[state], ~own.present | only(state))->per_capita
                : model.rates[state]);
    }
    Exprs equations = import(written);
    const Exprs solved = solved_totals(own);
    for (std::size_t k = 0; k < solved.size(); ++k) {
        const auto i = std::ranges::find(states, own.pivots[k]) - states.begin();
        equations[i] = solved[k] - unknowns[i];
    }
    return equations;
}

// Each pivot as an expression of the other present states. The generic weights say which entries cancel.
Exprs Workbench::solved_totals(const Face& face) {
    const std::vector<Total>& totals = system_->description().totals;
    std::vector<std::vector<double>> generic = generic_weights(totals);
    std::vector<Exprs> rows;
    rows.reserve(totals.size());
    for (const Total& total : totals) rows.push_back(import(joined(total.weights, {total.value})));
    for (std::size_t row = 0; row < rows.size(); ++row) {
        const int pivot = face.pivots[row];
        const Expr divisor = rows[row][pivot];
        for (Expr& entry : rows[row]) entry = entry == divisor ? graph.one() : entry / divisor;
        clear_column(generic, row, pivot);
        for (std::size_t other = 0; other < rows.size(); ++other) {
            const Expr factor = rows[other][pivot];
            for (int k = 0; k <= system_->states() && other != row; ++k) {
                const bool cancels = k < system_->states() && generic[other][k] == 0;
                rows[other][k] = cancels ? graph.zero() : rows[other][k] - (factor * rows[row][k]);
            }
        }
    }
    Exprs solved;
    for (const Exprs& row : rows) {
        Expr others = graph.zero();
        for (std::size_t i = 0; i < states.size(); ++i) {
            if (!contains(face.eliminated, states[i])) others = others + (row[states[i]] * unknowns[i]);
        }
        solved.push_back(row.back() - others);
    }
    return solved;
}

Exprs Workbench::limits() {
    Exprs ends;
    for (const int state : states)
        ends.insert(ends.end(), {system_->description().lower[state], system_->description().upper[state]});
    ends = import(ends);
    for (std::size_t k = 0; k < ends.size(); k += 2) {
        ends[k] = ends[k] - (bound_padding * abs(ends[k]));
        ends[k + 1] = ends[k + 1] + (bound_padding * abs(ends[k + 1]));
    }
    return ends;
}

Exprs Workbench::fresh_variables(int count) {
    Exprs variables;
    for (int i = 0; i < count; ++i) variables.push_back(graph.variable(next_variable_++));
    return variables;
}

}  // namespace chemosweep
