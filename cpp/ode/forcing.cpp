#include "ode/forcing.hpp"

#include <numbers>

namespace chemosweep {
namespace {

// A rarer species passes the pulse at this size, in proportion. The product of two is still a double.
constexpr double least_pulsed_level = -345;
// Of a state, what rounding may leave below 0.
constexpr double pulse_rounding = 1e-12;

// Replaces each switch in time by its mode.
class Freezer {
public:
    Freezer(Graph& graph, int states, int time) : graph_(&graph), states_(states), time_(time) {}

    Exprs frozen(const Exprs& roots) {
        Exprs result;
        for (const Image& image : transform<Image>(
                 roots, [&](Expr old, const std::array<Image, 3>& x) { return image_of(old, x); }))
            result.push_back(image.frozen);
        return result;
    }

    Exprs variables, values, tests;  // of the modes
    std::vector<bool> counts;

private:
    struct Image {
        Expr frozen, exact;
        bool reads_time = false, reads_state = false;

        bool is_timer() const { return reads_time && !reads_state; }
    };

    static Image joined(Op op, const Image& a, const Image& b, const Image& c) {
        return {apply(op, a.frozen, b.frozen, c.frozen), apply(op, a.exact, b.exact, c.exact),
                a.reads_time || b.reads_time || c.reads_time,
                a.reads_state || b.reads_state || c.reads_state};
    }
    static Image joined(Op op, const Image& a, const Image& b) { return joined(op, a, b, Image()); }
    static Image negated(const Image& a) { return joined(Op::neg, a, Image()); }

    Image mode_of(const Image& test, bool counting) {
        std::size_t k = 0;
        while (k < tests.size() && (tests[k] != test.frozen || counts[k] != counting)) ++k;
        if (k == tests.size()) {
            variables.push_back(graph_->variable(time_ + 1 + static_cast<int>(k)));
            values.push_back(counting ? apply(Op::floor, test.exact)
                                      : apply(Op::select, test.exact, graph_->one(), -graph_->one()));
            tests.push_back(test.frozen);
            counts.push_back(counting);
        }
        return {variables[k], values[k], true, false};
    }

    Image image_of(Expr old, const std::array<Image, 3>& x) {
        const Node node = old.node();
        if (arity(node.op) == 0) {
            const bool variable = node.op == Op::variable;
            return {old, old, variable && node.tag == time_, variable && node.tag < states_};
        }
        const auto& [a, b, c] = x;
        if (is_choice(node.op) && a.is_timer()) return joined(Op::select, mode_of(a, false), b, c);
        const Image plain = joined(node.op, a, b, c);
        if (!plain.is_timer()) return plain;
        switch (node.op) {
            case Op::min: return joined(Op::select, mode_of(joined(Op::sub, a, b), false), b, a);
            case Op::max: return joined(Op::select, mode_of(joined(Op::sub, a, b), false), a, b);
            case Op::abs: return joined(Op::select, mode_of(a, false), a, negated(a));
            case Op::floor: return mode_of(a, true);
            case Op::ceil: return negated(mode_of(negated(a), true));
            case Op::mod: return joined(Op::sub, a, joined(Op::mul, b, mode_of(joined(Op::div, a, b), true)));
            // The others are smooth. A stop at each of their peaks and fronts lets no step pass one unseen.
            case Op::sin:
            case Op::cos: {
                const Expr quarter = graph_->constant(std::numbers::pi / 2);
                mode_of(joined(Op::div, a, {quarter, quarter}), true);
                return plain;
            }
            case Op::square:
            case Op::pow:
            case Op::exp:
            case Op::tanh:
            case Op::erf:
            case Op::atan:
                if (a.reads_time) mode_of(a, false);
                return plain;
            default: return plain;
        }
    }

    Graph* graph_;
    int states_, time_;
};

std::vector<int> variables_in(const Exprs& roots) {
    std::vector<int> found;
    for (const int id : reachable(roots)) {
        if (const Node& node = roots.front().graph->node(id); node.op == Op::variable)
            found.push_back(node.tag);
    }
    return found;
}

// Every expression that the flows and their faces are made from.
std::vector<Expr*> roots_of(SystemDescription& system) {
    std::vector<Expr*> roots;
    for (Exprs* list : {&system.rates, &system.lower, &system.upper}) {
        for (Expr& root : *list) roots.push_back(&root);
    }
    for (std::vector<Vanishing>& ways : system.vanishing) {
        for (Vanishing& way : ways) {
            if (way.per_capita.graph != nullptr) roots.push_back(&way.per_capita);
        }
    }
    for (Total& total : system.totals) {
        for (Expr& weight : total.weights) roots.push_back(&weight);
        roots.push_back(&total.value);
    }
    return roots;
}

void insert_clock(SystemDescription& system, int place, Graph& graph) {
    system.rates.insert(system.rates.begin() + place, graph.one());
    system.lower.insert(system.lower.begin() + place, graph.constant(-runaway_state));
    system.upper.insert(system.upper.begin() + place, graph.constant(runaway_state));
    system.vanishing.emplace(system.vanishing.begin() + place);
    for (Total& total : system.totals) {
        total.weights.insert(total.weights.begin() + place, graph.zero());
        total.generic.insert(total.generic.begin() + place, 0);
    }
}

}  // namespace

Forcing::Forcing(const Flows& flows) : model_(&flows.system()), flows_(&flows) {
    const SystemDescription& source = model_->description();
    if (!source.timed) return;
    Workbench bench(*model_, model_->all_states());
    Graph& graph = bench.graph;
    const int states = model_->states();
    const int time = states + model_->parameters() - 1;

    SystemDescription system = source;
    system.timed = false;
    system.premises = system.period = system.pulse = {};
    const std::vector<Expr*> roots = roots_of(system);
    Exprs written;
    for (const Expr* root : roots) written.push_back(*root);
    Freezer freezer(graph, states, time);
    Exprs frozen = freezer.frozen(bench.import(written));
    counts = freezer.counts;
    system.parameters += modes();

    // In these tapes time is the input, and its place among the parameters is idle.
    Exprs idle = bench.parameters;
    idle.back() = graph.variable(time + 1 + modes());
    mode_values = Tape(freezer.values, {bench.parameters.back()}, idle);
    tests = Tape(freezer.tests, {bench.parameters.back()}, joined(idle, freezer.variables));
    period = Tape(bench.import(source.period), {}, bench.parameters);
    pulse = Tape(bench.import(source.pulse), bench.unknowns, bench.parameters);
    for (const int variable : variables_in(joined(freezer.values, bench.import(source.period)))) {
        if (variable != time) timing.push_back(variable - states);
    }

    const bool has_clock = std::ranges::count(variables_in(frozen), time) > 0;
    if (has_clock) {
        clock_ = model_->differential();
        Exprs renamed;
        for (int k = 0; k <= time + modes(); ++k)
            renamed.push_back(graph.variable(k == time ? clock_ : (k < clock_ ? k : k + 1)));
        frozen = substitute(frozen, graph, renamed);
    }
    for (std::size_t k = 0; k < roots.size(); ++k) *roots[k] = frozen[k];
    if (has_clock) insert_clock(system, clock_, graph);
    system_ = std::make_unique<const System>(system);
    own_flows_ = std::make_unique<const Flows>(*system_);
    flows_ = own_flows_.get();
}

Forcing::~Forcing() = default;

const Flow& Forcing::flow_on(int face) const {
    return flows_->on(system_ ? system_->face_around(model_->present_on(face)) : face);
}

Point Forcing::levels_of(Point states) const {
    for (int i = 0; i < states.size(); ++i) {
        if (contains(model_->species(), i)) states[i] = states[i] <= 0 ? absent_level : std::log(states[i]);
    }
    return states;
}

Point Forcing::states_of(Point levels) const {
    for (int i = 0; i < levels.size(); ++i) {
        if (contains(model_->species(), i)) levels[i] = std::exp(levels[i]);
    }
    return levels;
}

void Forcing::set_states(const Flow& flow, const Point& levels, double time, Motion& motion) const {
    for (int i = 0; i < flow.size; ++i) {
        const int state = state_of(flow, i);
        motion.x[i] =
            state < 0 ? time : (contains(flow.species, i) ? std::exp(levels[state]) : levels[state]);
    }
}

void Forcing::set_logarithms(const Flow& flow, const Point& levels, Motion& motion) const {
    for (int i = 0; i < flow.size; ++i) {
        if (contains(flow.species, i) && contains(flow.logarithmic, i))
            motion.u[i] = levels[state_of(flow, i)];
    }
}

void Forcing::read_levels(const Flow& flow, const Point& u, Point& levels) const {
    for (int i = 0; i < flow.size; ++i) {
        const int state = state_of(flow, i);
        if (state < 0) continue;
        if (contains(flow.species, i) == contains(flow.logarithmic, i)) {
            levels[state] = u[i];
        } else {
            levels[state] =
                contains(flow.logarithmic, i) ? std::exp(u[i]) : (u[i] <= 0 ? absent_level : std::log(u[i]));
        }
    }
}

bool Pulser::apply(std::span<const double> parameters, Point& levels) {
    if (model_->description().pulse.empty()) return true;
    Point x = levels;
    for (int i = 0; i < x.size(); ++i) {
        if (contains(model_->species(), i))
            x[i] = levels[i] > absent_level ? std::exp(std::max(levels[i], least_pulsed_level)) : 0;
    }
    values_.set_parameters(parameters);
    values_.run(x.data());
    for (int i = 0; i < model_->differential(); ++i) {
        const double value = values_[i];
        if (!std::isfinite(value) ||
            (!model_->is_signed(i) && value < std::min(x[i], -pulse_rounding * x[i])))
            return false;
        if (!contains(model_->species(), i)) {
            levels[i] = value;
        } else if (value <= 0) {
            levels[i] = absent_level;
        } else {
            const double level = std::log(value);
            const bool in_proportion =
                x[i] > 0 && levels[i] < least_pulsed_level && level < least_pulsed_level / 2;
            levels[i] = in_proportion ? level + (levels[i] - least_pulsed_level) : level;
        }
    }
    return true;
}

}  // namespace chemosweep
