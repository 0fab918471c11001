#include "steady/singular_root.hpp"

#include <functional>

#include "steady/bisection.hpp"
#include "steady/limit.hpp"

namespace chemosweep {
namespace {

// A root of multiplicity m is smeared by rounding over about epsilon^(1/m) of its size. A set of
// solutions that stretches further than this share is a continuum, up to m = 6.
constexpr double continuum_share = 0.02;
// Within this share of a 0/0, rounding can make any equation pass for solved.
constexpr double pole_reach = 1e-6;
// A jump is far larger than this multiple of what the slopes account for across a box too small to cut.
constexpr double jump_ratio = 100;
// A multiple root is blurred by a root of the rounding error. Along a continuum an unknown moves further:
// by this share of the norm or by this much, and clear of what counts as 0.
constexpr double moved_share = 1e-3, moved_absolute = 1e-6, least_move = 1e-25;
// What rounding, and Newton's method, may add to a box as a share of the root.
constexpr double zone_rounding = 1e-12, settling_slack = 1e-9;

// Where a user would put a switch: 0, or a number of a few digits. Otherwise the side as it is.
Interval round_value_in(Interval side) {
    if (side.contains(0.0) || side.magnitude() <= negligible) return 0;
    const double scale = std::pow(10.0, 6 - std::floor(std::log10(side.magnitude())));
    const double round = std::round(side.mid() * scale) / scale;
    return around(round, 4 * epsilon * std::fabs(round)).contains(side) || side.contains(round) ? round
                                                                                                : side;
}

}  // namespace

SingularRootFinder::SingularRootFinder(const FaceEquations& equations)
    : n_(equations.size),
      at_point_(equations.linear),
      enclosure_(equations.residual),
      over_box_(equations.linear) {}

void SingularRootFinder::set_parameters(std::span<const double> values) {
    at_point_.set_parameters(values);
    enclosure_.set_parameters(values);
    over_box_.set_parameters(values);
}

// Whether each equation is within `slack` times its own rounding error of zero.
bool SingularRootFinder::is_solution(const Point& x, double slack) {
    Box box(n_);
    for (int i = 0; i < n_; ++i) box[i] = around(x[i], 0);
    enclosure_.run(box.data());
    for (int i = 0; i < n_; ++i) {
        const Interval value = enclosure_[i];
        if (!value.finite() || value.mignitude() > slack * value.width()) return false;
    }
    return !enclosure_.hazards().discontinuous;
}

// Rows are scaled by their rounding error, as left by is_solution. `normal` adds one more row.
Matrix SingularRootFinder::scaled_jacobian(const Point& x, const Point& scale, Vector& residual,
                                           const Vector* normal) {
    at_point_.run(x.data());
    Matrix matrix(normal != nullptr ? n_ + 1 : n_, n_);
    residual.assign(matrix.rows(), 0);
    for (int i = 0; i < n_; ++i) {
        double size = (enclosure_[i].width() / epsilon) + 1e-200;
        for (int j = 0; j < n_; ++j) size += std::fabs(at_point_[(n_ * (i + 1)) + j]) * scale[j];
        for (int j = 0; j < n_; ++j) matrix(i, j) = at_point_[(n_ * (i + 1)) + j] * scale[j] / size;
        residual[i] = at_point_[i] / size;
        if (normal != nullptr) matrix(n_, i) = (*normal)[i];
    }
    return matrix;
}

// Gauss-Newton, within the plane through x with this normal if there is one.
bool SingularRootFinder::settle(Point& x, const Point& scale, const Vector* normal, double slack) {
    for (int iteration = 0; iteration < (normal != nullptr ? 6 : 30); ++iteration) {
        if (is_solution(x, slack)) return true;
        Vector residual;
        const Matrix matrix = scaled_jacobian(x, scale, residual, normal);
        const Vector step = least_squares(matrix, residual, 1e-10);
        for (int i = 0; i < n_; ++i) {
            x[i] -= step[i] * scale[i];
            if (!std::isfinite(x[i])) return false;
        }
    }
    return false;
}

// Steps away in growing strides while the equations stay solved. False if that never ends.
bool SingularRootFinder::walk(SingularRoot& root, const Point& scale, const Vector& direction,
                              double& reach) {
    const double norm = max_norm(n_, root.x);
    double stride = 1e-9;
    for (int count = 0; count < 80; ++count, stride *= 3) {
        Point x = root.x;
        for (int i = 0; i < n_; ++i) x[i] += stride * direction[i] * scale[i];
        if (!settle(x, scale, &direction, 8)) break;
        for (int i = 0; i < n_; ++i) {
            const double moved = std::fabs(x[i] - root.x[i]);
            // An unknown that is nearly zero must also move in absolute terms.
            if (moved > continuum_share * std::fabs(root.x[i]) &&
                moved > std::min(moved_share * norm, moved_absolute) && moved > least_move)
                return false;
            root.zone[i] = hull(root.zone[i], around(root.x[i], 4 * moved));
        }
    }
    reach = std::max(reach, std::min(stride, 1e-3));
    return true;
}

bool SingularRootFinder::is_beside_pole(const Box& box) {
    Box around_it(n_);
    for (int i = 0; i < n_; ++i) around_it[i] = box[i] * around(1, pole_reach);
    enclosure_.run(around_it.data());
    for (int i = 0; i < n_; ++i) {
        if (!enclosure_[i].finite()) return true;
    }
    return false;
}

bool SingularRootFinder::is_smooth(const Box& zone) {
    over_box_.run(zone.data());
    return !over_box_.hazards().discontinuous;
}

// The equations are solved on the very switch, on both sides of it, or in the limit at 0.
std::optional<SingularRoot> SingularRootFinder::examine_edge(const Box& box) {
    Box point(n_);
    SingularRoot root{Point(n_), Box(n_), true};
    for (int i = 0; i < n_; ++i) {
        point[i] = round_value_in(box[i]);
        root.x[i] = point[i].mid();
        root.zone[i] =
            around(root.x[i], (4 * box[i].width()) + (zone_rounding * std::fabs(root.x[i])) + negligible);
    }
    const auto at_distance = [&](double distance) {
        Box moved = point;
        std::ranges::replace(moved, Interval(0), distance);
        return moved;
    };
    const bool has_zero = std::any_of(point.begin(), point.begin() + n_, std::mem_fn(&Interval::is_zero));
    if (has_zero && tends_to_zero(enclosure_, n_, at_distance)) return root;
    if (is_beside_pole(box)) return std::nullopt;
    enclosure_.run(point.data());
    over_box_.run(box.data());
    bool on_switch = !enclosure_.hazards().discontinuous;
    bool on_both_sides = true;
    for (int i = 0; i < n_; ++i) {
        on_switch &= enclosure_[i].contains(0.0);
        double spread = 0;
        for (int j = 0; j < n_; ++j)
            spread += over_box_[(n_ * (i + 1)) + j].magnitude() * root.zone[j].width();
        on_both_sides &= std::isfinite(spread) && over_box_[i].magnitude() <= jump_ratio * spread;
    }
    return on_switch || on_both_sides ? std::optional(root) : std::nullopt;
}

std::optional<SingularRoot> SingularRootFinder::examine(const Box& box) {
    if (is_beside_pole(box)) return std::nullopt;
    SingularRoot root{centre(n_, box), Box(n_), true};
    Point scale(n_);
    for (int i = 0; i < n_; ++i) scale[i] = box[i].magnitude() + 1e-30;
    if (!settle(root.x, scale, nullptr, 0)) return std::nullopt;
    for (int i = 0; i < n_; ++i) {
        if (std::fabs(root.x[i] - box[i].mid()) > 2 * box[i].width() + (settling_slack * scale[i]))
            return std::nullopt;
        root.zone[i] = root.x[i];
    }
    Vector residual;
    Vector direction = null_direction(scaled_jacobian(root.x, scale, residual, nullptr));
    double reach = 0;
    for (int side = 0; side < 2 && root.isolated; ++side) {
        root.isolated = walk(root, scale, direction, reach);
        for (double& component : direction) component = -component;
    }
    for (int i = 0; i < n_; ++i)
        root.zone[i] = hull(root.zone[i], around(root.x[i], (2 * reach * scale[i]) + 1e-29));
    return root;
}

}  // namespace chemosweep
