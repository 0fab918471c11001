#include "motion/cycle_plane.hpp"

#include <algorithm>
#include <cmath>

#include "continuation/cycle_family.hpp"
#include "motion/cycle_lattice.hpp"

namespace chemosweep {
namespace {

constexpr BranchFinder::Lattice plane_lattice{15, 3};
// Where lines cross a stretch of a Hopf curve, by its length.
constexpr std::array line_shares{0.5, 0.2, 0.8, 0.03, 0.97};
// Cascades and their windows have no end. Curves are followed for cycles of up to so many loops.
constexpr int plane_doublings = 1, most_loops = 2;
constexpr std::size_t most_cycle_curves = 48;

// Beside a saddle-focus an orbit has any number of loops.
bool is_in_cascade(const CycleEvent& event) {
    return event.kind != PointKind::homoclinic && event.at.orbit.loops() > most_loops;
}

class CyclePlane {
public:
    CyclePlane(const System& system, PlaneSweep& steady, Monitor& monitor)
        : system_(&system),
          steady_(&steady),
          monitor_(&monitor),
          window_(steady.ranges()),
          solvers_(system, {window_[0].parameter, window_[1].parameter}, monitor) {
        for (ParameterRange& range : window_) {
            Vector bautin_values;
            for (const SpecialPoint& point : steady.points) {
                if (point.kind == PointKind::bautin)
                    bautin_values.push_back(point.parameters[range.parameter]);
            }
            range = range.for_cycles(bautin_values);
        }
    }

    void cross(const BifurcationCurve& hopf) {
        const std::vector<CurvePoint>& path = hopf.curve.points;
        const auto place = [&](std::size_t k) {
            return std::array{*(path[k].z.end() - 2), path[k].z.back()};
        };
        const auto stride = [&](std::size_t k, int axis) {
            return std::fabs(place(k)[axis] - place(k - 1)[axis]) / window_[axis].unit(place(k)[axis]);
        };
        Vector length{0};
        for (std::size_t k = 1; k < path.size(); ++k)
            length.push_back(length.back() +
                             (is_inside(place(k)) ? std::hypot(stride(k, 0), stride(k, 1)) : 0));
        for (std::size_t first = 0, last = 1; last < path.size(); ++last) {
            if (last + 1 < path.size() && path[last].event < 0 && hopf.l1[last] * hopf.l1[last + 1] != 0)
                continue;
            std::set<std::size_t> used;
            for (const double share : line_shares) {
                const auto k = std::min<std::size_t>(
                    std::ranges::lower_bound(length, std::lerp(length[first], length[last], share)) -
                        length.begin(),
                    last - 1);
                if (k <= first || !is_inside(place(k)) || is_past_reach(hopf.equations->face, place(k)) ||
                    !used.insert(k).second)
                    continue;
                const SpecialPoint point = steady_->vertex(hopf, k);
                const int along = stride(k, 0) > stride(k, 1) ? 1 : 0;
                CycleFamily family = family_on(point.parameters, window_[along]);
                family.start_from_hopf_points({point}, steady_->finder());
                start_curves(family, along, place(k)[1 - along]);
            }
            first = last;
        }
    }

    void explain_ends(const Flows& flows, const Point& start) {
        CycleLattice lattice(flows, steady_->parameters(), window_,
                             {window_[0].lattice(plane_lattice.even, plane_lattice.crowded),
                              window_[1].lattice(plane_lattice.even, plane_lattice.crowded)},
                             start, *monitor_);
        std::ranges::stable_sort(lattice.ends, {}, [&](const CycleLattice::End& end) {
            return lattice.cycles[end.cycle].orbit.period;
        });
        for (const auto& [index, along, beyond] : lattice.ends) {
            auto [face, orbit] = lattice.cycles[index];
            const double across = orbit.free[1 - along];
            const Interval gap = hull(orbit.free[along], beyond);
            if (orbit.loops() > most_loops || is_past_reach(face, {orbit.free[0], orbit.free[1]}) ||
                across == window_[1 - along].low || across == window_[1 - along].high ||
                is_crossed(face, along, across, gap))
                continue;
            std::vector<double> parameters = steady_->parameters();
            parameters[window_[1 - along].parameter] = across;
            CycleFamily family = family_on(parameters, window_[along].part(gap.lo - (0.05 * gap.width()),
                                                                           gap.hi + (0.05 * gap.width())));
            family.most_doublings = 0;
            orbit.free = {orbit.free[along]};
            family.start_from(face, orbit);
            start_curves(family, along, across);
            if (curves.size() >= most_cycle_curves) return;
        }
    }

    std::vector<CycleCurve> curves;

private:
    bool is_inside(const std::array<double, 2>& place) const {
        return place[0] > window_[0].low && place[0] < window_[0].high && place[1] > window_[1].low &&
               place[1] < window_[1].high;
    }

    // Towards 0 the periods grow without limit, so a homoclinic curve that has come close stands for all
    // there.
    bool is_past_reach(int face, const std::array<double, 2>& place) const {
        for (const int axis : {0, 1}) {
            const auto is_past = [&](const CycleCurve::Vertex& end) {
                const ParameterRange& range = window_[axis];
                return range.is_beside_origin(end.parameters[axis], near_origin) &&
                       (range.is_beside_origin(place[axis]) ||
                        std::fabs(place[axis] - range.origin) <
                            std::fabs(end.parameters[axis] - range.origin));
            };
            for (const CycleCurve& curve : curves) {
                if (curve.kind == PointKind::homoclinic && curve.face == face &&
                    (is_past(curve.vertices.front()) || is_past(curve.vertices.back())))
                    return true;
            }
        }
        return false;
    }

    CycleFamily family_on(const std::vector<double>& parameters, const ParameterRange& range) const {
        CycleFamily family(*system_, parameters, range, false, *monitor_);
        family.most_doublings = plane_doublings;
        return family;
    }

    bool is_crossed(int face, int along, double across, Interval gap) const {
        for (const CycleCurve& curve : curves) {
            if (curve.face != face &&
                system_->face_around(system_->present_on(curve.face) | curve.invaders) != face)
                continue;
            for (std::size_t k = 1; k < curve.vertices.size(); ++k) {
                const std::array<double, 2>& a = curve.vertices[k - 1].parameters;
                const std::array<double, 2>& b = curve.vertices[k].parameters;
                const double share = (across - a[1 - along]) / (b[1 - along] - a[1 - along]);
                if (share >= 0 && share <= 1 && gap.contains(std::lerp(a[along], b[along], share)))
                    return true;
            }
        }
        return false;
    }

    void start_curves(CycleFamily& family, int along, double across) {
        for (const CycleBranch& branch : family.branches) {
            for (const CycleEvent& event : branch.events)
                start_curve(family.point_of(branch.face, event), event, along, across);
        }
    }

    void start_curve(SpecialPoint point, const CycleEvent& event, int along, double across) {
        Collocation& solver = solvers_.on(point.face, steady_->parameters());
        const CycleCurve::Vertex seed{
            {point.parameters[window_[0].parameter], point.parameters[window_[1].parameter]},
            event.at.orbit.period,
            point.states,
            Fingerprint(solver.field(), event.at.orbit)};
        const auto is_known = [&](const CycleCurve::Vertex& vertex) {
            return std::ranges::any_of(curves, [&](const CycleCurve& known) {
                return known.kind == event.kind && known.face == point.face && known.block == event.block &&
                       known.covers(vertex, window_);
            });
        };
        if (curves.size() >= most_cycle_curves || is_known(seed) || is_in_cascade(event)) return;
        CycleCurve curve = trace_cycle_curve(solver, window_, event, along, across);
        const std::vector<CycleCurve::Vertex>& path = curve.vertices;
        if (path.size() < 2) return steady_->unfollowed.push_back(point);
        if (is_known(path[path.size() / 3]) && is_known(path[2 * path.size() / 3])) return;
        for (const int end : {0, 1}) {
            bool at_edge = false;
            for (const int axis : {0, 1}) {
                const ParameterRange& range = window_[axis];
                const double value = point.parameters[range.parameter] =
                    (end == 0 ? path.front() : path.back()).parameters[axis];
                at_edge |= range.is_beside_origin(value);
            }
            if (curve.endings[end] == CycleEnding::failed && !at_edge) steady_->unfollowed.push_back(point);
        }
        curves.push_back(std::move(curve));
        if (curves.size() == most_cycle_curves)
            steady_->remarks.push_back({-1, point.parameters, "have more curves than are followed", true});
    }

    const System* system_;
    PlaneSweep* steady_;
    Monitor* monitor_;
    std::array<ParameterRange, 2> window_;
    Collocations solvers_;
};

}  // namespace

std::vector<CycleCurve> cycle_curves(const Flows& flows, PlaneSweep& steady, const Point& start,
                                     Monitor& monitor) {
    CyclePlane plane(flows.system(), steady, monitor);
    for (const BifurcationCurve& curve : steady.curves) {
        if (curve.kind == PointKind::hopf) plane.cross(curve);
    }
    plane.explain_ends(flows, start);
    std::ranges::stable_sort(plane.curves, {}, [&](const CycleCurve& curve) {
        return std::pair(curve.kind, flows.system().present_on(curve.face));
    });
    return std::move(plane.curves);
}

}  // namespace chemosweep
