#include <cmath>

#include "bindings/common.hpp"
#include "tape/formulas.hpp"

namespace chemosweep::bindings {
namespace {

// Operation, operands, value or variable index, and whether a constant is exact.
using NodeTuple = std::tuple<int, std::vector<int>, double, bool>;
using FaceTuple = std::tuple<StateSet, StateSet, StateSet, std::vector<int>>;

// A graph from Python. Nothing in it is trusted.
class ImportedGraph {
public:
    ImportedGraph(int variables, const std::vector<NodeTuple>& nodes) : variables_(variables) {
        require(variables >= 0 && variables <= 100000, "the number of variables is out of range");
        for (const auto& [code, operands, value, exact] : nodes) {
            require(code >= 0 && code <= static_cast<int>(Op::moment), "unknown operation");
            const auto op = static_cast<Op>(code);
            require(std::ssize(operands) == arity(op), "an operation has the wrong number of operands");
            require(std::isfinite(value), "a constant is not finite");
            if (op == Op::constant) {
                nodes_.push_back(graph_.constant(value, exact ? 0 : static_cast<int>(nodes_.size()) + 1));
            } else if (op == Op::variable) {
                require(value >= 0 && value < variables, "a variable is out of range");
                nodes_.push_back(graph_.variable(static_cast<int>(value)));
            } else {
                Exprs arguments = at(operands);
                require(op != Op::moment || arguments[1].is_zero(), "a moment must be of order 0");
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

private:
    int variables_;
    Graph graph_;
    Exprs nodes_;
};

std::unique_ptr<System> make_system(const ImportedGraph& graph, const std::vector<int>& rates,
                                    const std::vector<int>& per_capita, const std::vector<int>& lower,
                                    const std::vector<int>& upper, const std::vector<FaceTuple>& faces,
                                    const std::vector<int>& premises) {
    SystemDescription description{graph.variables() - static_cast<int>(rates.size()),
                                  graph.at(rates),
                                  graph.at(per_capita, true),
                                  graph.at(lower),
                                  graph.at(upper),
                                  {},
                                  graph.at(premises)};
    for (const auto& [present, factored, eliminated, equations] : faces) {
        description.faces.push_back({present, factored, eliminated, graph.at(equations)});
    }
    return std::make_unique<System>(description);
}

}  // namespace

void register_model(py::module_& module) {
    py::class_<ImportedGraph>(module, "Graph").def(py::init<int, const std::vector<NodeTuple>&>());
    py::class_<System>(module, "System")
        .def(py::init(&make_system), py::arg("graph"), py::arg("rates"), py::arg("per_capita"),
             py::arg("lower"), py::arg("upper"), py::arg("faces"), py::arg("premises") = std::vector<int>());
    py::class_<Formulas>(module, "Formulas")
        .def(py::init(
            [](ImportedGraph& graph, const std::vector<int>& outputs) { return graph.formulas(outputs); }));
}

}  // namespace chemosweep::bindings
