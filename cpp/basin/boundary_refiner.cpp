#include "basin/boundary_refiner.hpp"

#include <array>
#include <utility>

#include "base/parallel.hpp"

namespace chemosweep {
namespace {

constexpr std::int16_t unsolved = INT16_MIN;
constexpr std::int16_t requested = INT16_MIN + 1;
// The first boxes are at most this wide, and there are at least this many along an axis.
constexpr int widest_box = 32;
constexpr int least_boxes = 64;
constexpr int roots_per_batch = 256;

using Index = std::array<int, 3>;

struct Cuboid {
    Index first, last;
};

class BoundaryRefiner {
public:
    BoundaryRefiner(std::vector<Axis> axes, std::span<std::int16_t> labels, int threads, Monitor& monitor)
        : axes_(std::move(axes)), labels_(labels), threads_(threads), monitor_(&monitor) {
        axes_.insert(axes_.begin(), 3 - axes_.size(), Axis{});
        for (int k = 0; k < 3; ++k) {
            width_[k] = std::clamp(axes_[k].size() / least_boxes, 1, widest_box);
            sides_.last[k] = axes_[k].size() > 1 ? 1 : 0;
            count_[k] = std::max(1, (axes_[k].size() - 2 + width_[k]) / width_[k]);
        }
        for_each_batch(std::ssize(labels), 1 << 18, threads, monitor,
                       [&](std::int64_t first, std::int64_t last) {
                           std::fill(labels.begin() + first, labels.begin() + last, unsolved);
                       });
    }

    void run(const std::function<void(const std::vector<std::int64_t>&)>& solve) {
        for_each_index({{}, {count_[0] - 1, count_[1] - 1, count_[2] - 1}}, [&](Index root) {
            Cuboid box{};
            for (int k = 0; k < 3; ++k) {
                box.first[k] = root[k] * width_[k];
                box.last[k] = std::min(box.first[k] + width_[k], axes_[k].size() - 1);
            }
            request_corners(box);
            leaves_.push_back({box});
        });
        changed_.assign(leaves_.size(), true);
        for (bool first_round = true; std::ranges::find(changed_, true) != changed_.end();
             first_round = false) {
            solve(std::exchange(wanted_, {}));
            const std::vector<bool> examined = std::exchange(changed_, std::vector<bool>(leaves_.size()));
            std::vector<std::vector<Cuboid>> mixed(leaves_.size());
            for_each_root([&](std::size_t root) {
                if (!examined[root]) return;
                for (const Cuboid& box : std::exchange(leaves_[root], {})) {
                    const bool uniform = first_round ? corners_agree(box) : surface_agrees(box);
                    (uniform ? leaves_ : mixed)[root].push_back(box);
                }
            });
            for (std::size_t root = 0; root < leaves_.size(); ++root) {
                for (const Cuboid& box : mixed[root]) halve(box, root);
            }
        }
        for_each_root([&](std::size_t root) {
            for (const Cuboid& box : leaves_[root]) fill(box);
        });
    }

private:
    template <class Visit>
    void for_each_root(const Visit& visit) {
        const auto batch = [&](std::int64_t first, std::int64_t last) {
            for (std::int64_t root = first; root < last; ++root) visit(root);
        };
        for_each_batch(std::ssize(leaves_), roots_per_batch, threads_, *monitor_, batch);
    }

    template <class Visit>
    static void for_each_index(const Cuboid& box, const Visit& visit) {
        for (int i = box.first[0]; i <= box.last[0]; ++i) {
            for (int j = box.first[1]; j <= box.last[1]; ++j) {
                for (int k = box.first[2]; k <= box.last[2]; ++k) visit(Index{i, j, k});
            }
        }
    }

    // Calls visit(cells along the last axis, whether they all lie on the box's surface).
    template <class Visit>
    void for_each_line(const Cuboid& box, const Visit& visit) {
        for_each_index({box.first, {box.last[0], box.last[1], box.first[2]}}, [&](Index start) {
            const auto outer = [&](int k) {
                return axes_[k].size() > 1 && (start[k] == box.first[k] || start[k] == box.last[k]);
            };
            visit(std::span(&at(start), box.last[2] - box.first[2] + 1), outer(0) || outer(1));
        });
    }

    std::int16_t& at(Index index) {
        return labels_[(index[0] * axes_[0].stride) + (index[1] * axes_[1].stride) +
                       (index[2] * axes_[2].stride)];
    }

    static Index corner_of(const Cuboid& box, Index side) {
        for (int k = 0; k < 3; ++k) side[k] = side[k] == 0 ? box.first[k] : box.last[k];
        return side;
    }

    bool corners_agree(const Cuboid& box) {
        bool uniform = true;
        for_each_index(sides_, [&](Index side) { uniform &= at(corner_of(box, side)) == at(box.first); });
        return uniform;
    }

    bool surface_agrees(const Cuboid& box) {
        bool uniform = true;
        const std::int16_t label = at(box.first);
        const auto agrees = [&](std::int16_t other) { return other == label || other == unsolved; };
        for_each_line(box, [&](std::span<std::int16_t> line, bool outer) {
            uniform &=
                outer ? std::ranges::all_of(line, agrees) : agrees(line.front()) && agrees(line.back());
        });
        return uniform;
    }

    // A box leaves its last faces to its neighbours, so no two threads write one cell.
    void fill(Cuboid box) {
        for (int k = 0; k < 3; ++k) box.last[k] -= box.last[k] + 1 < axes_[k].size() ? 1 : 0;
        const std::int16_t label = at(box.first);
        for_each_line(box, [&](std::span<std::int16_t> line, bool) { std::ranges::fill(line, label); });
    }

    void halve(const Cuboid& box, std::size_t root) {
        Index halves{};
        for (int k = 0; k < 3; ++k) halves[k] = box.last[k] - box.first[k] > 1 ? 1 : 0;
        if (halves == Index{}) return;
        changed_[root] = true;
        for_each_index({{}, halves}, [&](Index half) {
            Cuboid part = box;
            for (int k = 0; k < 3; ++k) {
                if (halves[k] != 0)
                    (half[k] == 0 ? part.last : part.first)[k] = (box.first[k] + box.last[k]) / 2;
            }
            request_corners(part);
            leaves_[root].push_back(part);
        });
    }

    void request_corners(const Cuboid& box) {
        for_each_index(sides_, [&](Index side) {
            const Index corner = corner_of(box, side);
            if (at(corner) != unsolved) return;
            Cuboid roots{};
            for (int k = 0; k < 3; ++k) {
                roots.first[k] = std::max(corner[k] - 1, 0) / width_[k];
                roots.last[k] = std::min(corner[k] / width_[k], count_[k] - 1);
            }
            at(corner) = requested;
            wanted_.push_back(&at(corner) - labels_.data());
            if (changed_.empty()) return;
            for_each_index(roots, [&](Index root) {
                changed_[(((static_cast<std::size_t>(root[0]) * count_[1]) + root[1]) * count_[2]) +
                         root[2]] = true;
            });
        });
    }

    std::vector<Axis> axes_;
    std::span<std::int16_t> labels_;
    int threads_;
    Monitor* monitor_;
    Cuboid sides_{};                           // numbers the corners of a box
    Index width_{}, count_{};                  // of the first boxes
    std::vector<std::vector<Cuboid>> leaves_;  // by the first box that they lie in
    std::vector<bool> changed_;                // likewise: a cell in or on it has been requested
    std::vector<std::int64_t> wanted_;
};

}  // namespace

void refine_boundaries(const std::vector<Axis>& axes, std::span<std::int16_t> labels, int threads,
                       Monitor& monitor, const std::function<void(const std::vector<std::int64_t>&)>& solve) {
    BoundaryRefiner(axes, labels, threads, monitor).run(solve);
}

}  // namespace chemosweep
