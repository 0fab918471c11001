#include "tape/graph.hpp"

#include <algorithm>
#include <functional>
#include <utility>

namespace chemosweep {

std::size_t Graph::Hash::operator()(const Node& node) const {
    std::size_t hash = node.op == Op::constant ? std::hash<double>()(node.value) : 0;
    for (const int part :
         {static_cast<int>(node.op), node.operands[0], node.operands[1], node.operands[2], node.tag}) {
        hash = (hash * 1000003U) + static_cast<std::size_t>(part);
    }
    return hash;
}

Graph::Graph() {
    constant(0);
    constant(1);
}

Expr Graph::constant(double value, int tag) { return intern({Op::constant, {}, value, tag}); }

Expr Graph::variable(int index) { return intern({Op::variable, {}, 0, index}); }

Expr Graph::intern(const Node& node) {
    const auto [place, fresh] = index_.try_emplace(node, size());
    if (fresh) nodes_.push_back(node);
    return {this, place->second};
}

Expr Graph::apply(Op op, Expr a, Expr b, Expr c) {
    const Op inner = a.node().op;
    switch (op) {
        case Op::add:
        case Op::sub: return sum(op, a, b);
        case Op::mul:
        case Op::div: return product(op, a, b);
        case Op::neg:
            if (a.is_zero()) return a;
            if (inner == Op::neg) return a.operand(0);
            break;
        case Op::abs:
            if (inner == Op::abs || inner == Op::square || inner == Op::exp) return a;
            [[fallthrough]];
        case Op::square:
            if (a.is_zero() || a == one()) return a;
            if (inner == Op::neg) return apply(op, a.operand(0));
            break;
        case Op::saturate:
            if (a.is_zero()) return a;
            break;
        case Op::select:
        case Op::branch:
            if (b == c) return b;
            break;
        default: break;
    }
    return intern({op, {a.id, b.id, c.id}, 0, 0});
}

Expr Graph::sum(Op op, Expr a, Expr b) {
    const bool adding = op == Op::add;
    if (b.is_zero()) return a;
    if (a.is_zero()) return adding ? b : -b;
    if (!adding && a == b) return zero();
    if (b.node().op == Op::neg) return sum(adding ? Op::sub : Op::add, a, b.operand(0));
    if (a.node().op == Op::neg) return adding ? b - a.operand(0) : -(a.operand(0) + b);
    if (adding && a.id > b.id) std::swap(a, b);
    return intern({op, {a.id, b.id, 0}, 0, 0});
}

// Signs move outwards, where sums absorb them.
Expr Graph::product(Op op, Expr a, Expr b) {
    if (a.is_zero() || b == one()) return a;
    if (a.node().op == Op::neg) return -product(op, a.operand(0), b);
    if (b.node().op == Op::neg) return -product(op, a, b.operand(0));
    if (op == Op::mul) {
        if (b.is_zero() || a == one()) return b;
        if (a == b) return apply(Op::square, a);
        if (a.id > b.id) std::swap(a, b);
    }
    return intern({op, {a.id, b.id, 0}, 0, 0});
}

std::vector<int> reachable(const Exprs& roots) {
    if (roots.empty()) return {};
    const Graph& graph = *roots.front().graph;
    std::vector<bool> needed(graph.size());
    for (const Expr& root : roots) needed[root.id] = true;
    std::vector<int> order;
    for (int id = graph.size() - 1; id >= 0; --id) {
        if (!needed[id]) continue;
        order.push_back(id);
        const Node& node = graph.node(id);
        for (int k = 0; k < arity(node.op); ++k) needed[node.operands[k]] = true;
    }
    std::ranges::reverse(order);
    return order;
}

Exprs substitute(const Exprs& roots, Graph& target, const Exprs& replacements) {
    return transform<Expr>(roots, [&](Expr old, const std::array<Expr, 3>& operands) {
        const Node node = old.node();
        if (node.op == Op::constant) return target.constant(node.value, node.tag);
        if (node.op != Op::variable) return target.apply(node.op, operands[0], operands[1], operands[2]);
        const bool replaced =
            std::cmp_less(node.tag, replacements.size()) && replacements[node.tag].graph != nullptr;
        return replaced ? replacements[node.tag] : target.variable(node.tag);
    });
}

Exprs joined(Exprs first, const Exprs& second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
}

}  // namespace chemosweep
