#include <cmath>

#include "bindings/common.hpp"
#include "tape/calculus.hpp"
#include "tape/formulas.hpp"

namespace chemosweep::bindings {
namespace {

// Operation, operands, value or variable index, and whether a constant is exact.
using NodeTuple = std::tuple<int, std::vector<int>, double, bool>;
// The states absent, and the per-capita rate or -1.
using VanishingPair = std::pair<StateSet, int>;
// The weights, the value, and the weights at generic parameters.
using TotalTuple = std::tuple<std::vector<int>, int, std::vector<double>>;

Op checked_op(int code) {
    require(code >= 0 && code < static_cast<int>(Op::count), "unknown operation");
    return static_cast<Op>(code);
}

// The toolkit differentiates twice at most, and the core adds three orders to that.
constexpr double highest_order = 2;

bool is_order(const Node& node) {
    return node.op == Op::constant && node.value >= 0 && node.value <= highest_order &&
           node.value == std::floor(node.value);
}

double value_of(int code, double a, double b, double c) {
    const Op op = checked_op(code);
    require(op != Op::moment || is_order({.value = b}), "a moment must be of a small whole order");
    return operation(op).value(a, b, c);
}

// A graph from Python. Nothing in it is trusted.
class ImportedGraph {
public:
    ImportedGraph(int variables, const std::vector<NodeTuple>& nodes) : variables_(variables) {
        require(variables >= 0 && variables <= 100000, "the number of variables is out of range");
        for (const auto& [code, operands, value, exact] : nodes) {
            const Op op = checked_op(code);
            require(std::ssize(operands) == arity(op), "an operation has the wrong number of operands");
            require(std::isfinite(value), "a constant is not finite");
            if (op == Op::constant) {
                nodes_.push_back(graph_.constant(value, exact ? 0 : static_cast<int>(nodes_.size()) + 1));
            } else if (op == Op::variable) {
                require(value >= 0 && value < variables, "a variable is out of range");
                nodes_.push_back(graph_.variable(static_cast<int>(value)));
            } else {
                Exprs arguments = at(operands);
                require(op != Op::moment || is_order(arguments[1].node()),
                        "a moment must be of a small whole order");
                arguments.resize(3);
                nodes_.push_back(graph_.apply(op, arguments[0], arguments[1], arguments[2]));
            }
        }
    }

    int variables() const { return variables_; }

    Exprs at(const std::vector<int>& indices, bool optional = false) const {
        Exprs found;
        for (const int index : indices) {
            require((index >= 0 || optional) && index < std::ssize(nodes_),
                    "a node is used before it is defined");
            found.push_back(index < 0 ? Expr{} : nodes_[index]);
        }
        return found;
    }

    Formulas formulas(const std::vector<int>& outputs) {
        Exprs inputs;
        for (int i = 0; i < variables_; ++i) inputs.push_back(graph_.variable(i));
        return {Tape(at(outputs), inputs, {})};
    }

    // The nodes of a partial derivative, the last being its value: operation, operands, value and tag.
    auto derivative(int root, int variable) {
        require(variable >= 0 && variable < variables_, "a variable is out of range");
        std::vector<std::tuple<int, std::vector<int>, double, int>> nodes;
        transform<int>(jacobian(at({root}), {graph_.variable(variable)}),
                       [&](Expr expr, const std::array<int, 3>& operands) {
                           const Node node = expr.node();
                           nodes.emplace_back(
                               static_cast<int>(node.op),
                               std::vector(operands.begin(), operands.begin() + arity(node.op)), node.value,
                               node.tag);
                           return static_cast<int>(nodes.size()) - 1;
                       });
        return nodes;
    }

private:
    int variables_;
    Graph graph_;
    Exprs nodes_;
};

std::unique_ptr<System> make_system(const ImportedGraph& graph, const std::vector<int>& rates,
                                    const std::vector<int>& lower, const std::vector<int>& upper,
                                    const StateSet& species,
                                    const std::vector<std::vector<VanishingPair>>& vanishing,
                                    const std::vector<TotalTuple>& totals, const std::vector<int>& premises,
                                    int algebraic, bool timed, const std::vector<int>& period,
                                    const std::vector<int>& pulse) {
    SystemDescription description{.parameters = graph.variables() - static_cast<int>(rates.size()),
                                  .rates = graph.at(rates),
                                  .lower = graph.at(lower),
                                  .upper = graph.at(upper),
                                  .species = species,
                                  .vanishing = {},
                                  .premises = graph.at(premises),
                                  .algebraic = algebraic,
                                  .timed = timed,
                                  .period = graph.at(period),
                                  .pulse = graph.at(pulse)};
    for (const std::vector<VanishingPair>& ways : vanishing) {
        std::vector<Vanishing>& own = description.vanishing.emplace_back();
        for (const auto& [absent, rate] : ways) own.push_back({absent, graph.at({rate}, true).front()});
    }
    for (const auto& [weights, value, generic] : totals)
        description.totals.push_back({graph.at(weights), graph.at({value}).front(), generic});
    return std::make_unique<System>(description);
}

}  // namespace

void register_model(py::module_& module) {
    py::dict members;
    py::dict functions;
    for (const Operation& entry : operations) {
        members[py::str(entry.name).attr("upper")()] = static_cast<int>(entry.op);
        if (entry.callable) functions[entry.name] = entry.arity;
    }
    module.attr("Op") =
        py::module_::import("enum").attr("IntEnum")("Op", members, "module"_a = module.attr("__name__"));
    module.attr("functions") = functions;
    module.def("value_of", &value_of, "op"_a, "a"_a, "b"_a = 0.0, "c"_a = 0.0);
    py::class_<ImportedGraph>(module, "Graph")
        .def(py::init<int, const std::vector<NodeTuple>&>(), "variables"_a, "nodes"_a)
        .def("derivative", &ImportedGraph::derivative, "root"_a, "variable"_a);
    py::class_<System>(module, "System")
        .def(py::init(&make_system), "graph"_a, "rates"_a, "lower"_a, "upper"_a, "species"_a, "vanishing"_a,
             "totals"_a = std::vector<TotalTuple>(), "premises"_a = std::vector<int>(), "algebraic"_a = 0,
             "timed"_a = false, "period"_a = std::vector<int>(), "pulse"_a = std::vector<int>())
        .def("closure", &System::closure, "present"_a);
    module.attr("max_states") = max_states;
    module.attr("max_algebraic") = max_algebraic;
    module.attr("small_states") = small_states;
    module.attr("small_species") = small_species;
    py::register_exception<OutOfReach>(module, "OutOfReach", PyExc_ValueError);
    py::class_<Formulas>(module, "Formulas")
        .def(py::init([](ImportedGraph& graph, const std::vector<int>& outputs) {
                 return graph.formulas(outputs);
             }),
             "graph"_a, "outputs"_a);
}

}  // namespace chemosweep::bindings
