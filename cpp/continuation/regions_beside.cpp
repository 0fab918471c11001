#include "continuation/regions_beside.hpp"

#include "steady/equilibria.hpp"

namespace chemosweep {
namespace {

// In the ranges' units. Regions thinner than this are not looked for.
constexpr double first_offset = 1e-6;
constexpr int vertex_stride = 8;

class SideProbe {
public:
    SideProbe(const System& system, std::vector<double> parameters,
              const std::array<ParameterRange, 2>& ranges, const Monitor& monitor)
        : system_(&system), parameters_(std::move(parameters)), ranges_(ranges), solver_(system, monitor) {}

    // Some vertices are probed, and those between two that differ.
    void walk(const std::vector<PlanePoint>& curve, double side) {
        curve_ = &curve;
        side_ = side;
        const int last = static_cast<int>(curve.size()) - 2;
        if (last < 1) return;
        std::optional<Signature> before = probe(1);
        for (int vertex = 1; vertex < last; vertex += vertex_stride) {
            const int next = std::min(vertex + vertex_stride, last);
            const std::optional<Signature> after = probe(next);
            bisect(vertex, before, next, after);
            before = after;
        }
    }

    // Moves each sample from the edge of its region towards the middle.
    std::map<Signature, PlanePoint> samples() {
        std::map<Signature, PlanePoint> result;
        for (const auto& [signature, rays] : rays_) {
            const Ray& ray = rays[rays.size() / 2];
            double reach = first_offset;
            while (reach < 1 && signature_at(ray.at(2 * reach)) == signature) reach *= 2;
            result[signature] = ray.at(signature_at(ray.at(0.7 * reach)) == signature ? 0.7 * reach : reach);
        }
        return result;
    }

private:
    struct Ray {
        PlanePoint from, direction;

        PlanePoint at(double distance) const {
            return {from[0] + (distance * direction[0]), from[1] + (distance * direction[1])};
        }
    };

    void bisect(int low, const std::optional<Signature>& at_low, int high,
                const std::optional<Signature>& at_high) {
        if (at_low == at_high || high - low < 2) return;
        const int middle = (low + high) / 2;
        const std::optional<Signature> at_middle = probe(middle);
        bisect(low, at_low, middle, at_middle);
        bisect(middle, at_middle, high, at_high);
    }

    std::optional<Signature> probe(int vertex) {
        const std::vector<PlanePoint>& curve = *curve_;
        PlanePoint unit{};
        PlanePoint along{};
        for (const int axis : {0, 1}) {
            unit[axis] = ranges_[axis].unit(curve[vertex][axis]);
            along[axis] = (curve[vertex + 1][axis] - curve[vertex - 1][axis]) / unit[axis];
        }
        const double scale = side_ / std::hypot(along[0], along[1]);
        const Ray ray{curve[vertex], {-scale * along[1] * unit[0], scale * along[0] * unit[1]}};
        std::optional<Signature> signature = signature_at(ray.at(first_offset));
        if (signature) rays_[*signature].push_back(ray);
        return signature;
    }

    std::optional<Signature> signature_at(PlanePoint point) {
        for (const int axis : {0, 1}) {
            if (!(point[axis] >= ranges_[axis].low && point[axis] <= ranges_[axis].high)) return std::nullopt;
            parameters_[ranges_[axis].parameter] = point[axis];
        }
        const SteadyStates found = solver_.solve(parameters_);
        if (found.status != Status::ok) return std::nullopt;
        Signature signature;
        for (const SteadyState& state : found.states)
            signature.emplace_back(system_->present_on(state.face), stability_of(state.verdict));
        return signature;
    }

    const System* system_;
    std::vector<double> parameters_;
    std::array<ParameterRange, 2> ranges_;
    SteadySolver solver_;
    const std::vector<PlanePoint>* curve_ = nullptr;
    double side_ = 1;
    std::map<Signature, std::vector<Ray>> rays_;
};

}  // namespace

std::map<Signature, PlanePoint> regions_beside(const System& system, std::vector<double> parameters,
                                               const std::array<ParameterRange, 2>& ranges,
                                               const std::vector<std::vector<PlanePoint>>& curves,
                                               const Monitor& monitor) {
    SideProbe probe(system, std::move(parameters), ranges, monitor);
    for (const auto& curve : curves) {
        for (const double side : {1.0, -1.0}) probe.walk(curve, side);
    }
    return probe.samples();
}

}  // namespace chemosweep
