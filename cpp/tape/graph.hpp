#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <unordered_map>
#include <vector>

#include "tape/operations.hpp"

namespace chemosweep {

struct Node {
    Op op = Op::constant;
    std::array<int, 3> operands{};
    double value = 0;  // of a constant
    // A variable's index. For a constant: 0 if `value` is exact, and otherwise a number that keeps
    // apart two constants that round to the same double.
    int tag = 0;

    bool operator==(const Node&) const = default;
};

class Graph;

// A node, with the arithmetic operators that add further nodes to its graph.
struct Expr {
    Graph* graph = nullptr;
    int id = 0;

    bool is_zero() const { return id == 0; }
    Node node() const;
    Expr operand(int position) const { return {graph, node().operands[position]}; }
    bool operator==(const Expr&) const = default;
};

using Exprs = std::vector<Expr>;

// Expressions in evaluation order, with equal ones shared. Only identities that are exact over the
// reals are applied, so a proof about the graph is a proof about the model.
class Graph {
public:
    Graph();
    Graph(const Graph&) = delete;
    Graph& operator=(const Graph&) = delete;
    ~Graph() = default;

    Expr zero() { return {this, 0}; }
    Expr one() { return {this, 1}; }
    Expr constant(double value, int tag = 0);
    Expr variable(int index);
    Expr apply(Op op, Expr a, Expr b = {}, Expr c = {});

    const Node& node(int id) const { return nodes_[id]; }
    int size() const { return static_cast<int>(nodes_.size()); }

private:
    struct Hash {
        std::size_t operator()(const Node& node) const;
    };

    Expr intern(const Node& node);
    Expr sum(Op op, Expr a, Expr b);
    Expr product(Op op, Expr a, Expr b);

    std::vector<Node> nodes_;
    std::unordered_map<Node, int, Hash> index_;
};

inline Node Expr::node() const { return graph->node(id); }
inline Expr operator+(Expr a, Expr b) { return a.graph->apply(Op::add, a, b); }
inline Expr operator-(Expr a, Expr b) { return a.graph->apply(Op::sub, a, b); }
inline Expr operator*(Expr a, Expr b) { return a.graph->apply(Op::mul, a, b); }
inline Expr operator/(Expr a, Expr b) { return a.graph->apply(Op::div, a, b); }
inline Expr operator-(Expr a) { return a.graph->apply(Op::neg, a); }
inline Expr operator*(double a, Expr b) { return b.graph->constant(a) * b; }
inline Expr apply(Op op, Expr a, Expr b = {}, Expr c = {}) { return a.graph->apply(op, a, b, c); }
inline Expr abs(Expr a) { return apply(Op::abs, a); }

// The nodes that `roots` are computed from, in evaluation order.
std::vector<int> reachable(const Exprs& roots);

// Gives each reachable node an image, rule(node, images of its operands), and returns those of the
// roots. Copying, differentiating and bounding errors are all of this form.
template <class Image, class Rule>
std::vector<Image> transform(const Exprs& roots, const Rule& rule) {
    if (roots.empty()) return {};
    Graph* graph = roots.front().graph;
    const std::vector<int> order = reachable(roots);
    std::vector<Image> images(order.back() + 1);
    for (const int id : order) {
        const Node node = graph->node(id);
        std::array<Image, 3> operands{};
        for (int k = 0; k < arity(node.op); ++k) operands[k] = images[node.operands[k]];
        images[id] = rule(Expr{graph, id}, operands);
    }
    std::vector<Image> result;
    result.reserve(roots.size());
    for (const Expr& root : roots) result.push_back(images[root.id]);
    return result;
}

// `roots` rebuilt in `target`, with variable i replaced by replacements[i] where that is given.
Exprs substitute(const Exprs& roots, Graph& target, const Exprs& replacements = {});

Exprs joined(Exprs first, const Exprs& second);

}  // namespace chemosweep
