#include "steady/algebraic.hpp"

#include <algorithm>

namespace chemosweep {

AlgebraicSolver::AlgebraicSolver(const System& system, const Monitor& monitor)
    : monitor_(&monitor), first_(system.differential()) {
    if (system.algebraic() == 0) return;
    search_ = std::make_unique<FaceSearch>(system.constraints(), system.constraints().whole_face());
    given_.resize(first_ + system.parameters());
}

void AlgebraicSolver::set_parameters(std::span<const double> values) {
    if (search_) std::ranges::copy(values, given_.begin() + first_);
}

FaceRoots AlgebraicSolver::solutions(const Point& x) {
    std::copy_n(x.begin(), first_, given_.begin());
    return search_->solve(given_, *monitor_);
}

bool AlgebraicSolver::complete(Point& x) {
    if (!search_) return true;
    const FaceRoots found = solutions(x);
    if (found.roots.size() != 1 || found.status == Status::not_isolated) return false;
    std::ranges::copy(found.roots.front().x, x.begin() + first_);
    return true;
}

bool AlgebraicSolver::polish(Point& x) {
    if (!search_) return true;
    std::copy_n(x.begin(), first_, given_.begin());
    const std::optional<Root> root = search_->root_near(given_, {x.begin() + first_, x.end()});
    if (!root) return complete(x);
    std::ranges::copy(root->x, x.begin() + first_);
    return true;
}

}  // namespace chemosweep
