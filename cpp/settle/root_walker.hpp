#pragma once

#include <map>
#include <memory>

#include "base/monitor.hpp"
#include "settle/parameter_space.hpp"

namespace chemosweep {

enum class RootFate : std::uint8_t {
    found,     // and not yet judged
    lost,      // as at a fold
    vanished,  // some species are no longer positive
    outside,   // the search box
    invaded,
    unstable,  // within its face
    doubtful,
    no_jacobian,
    stable,
};

// A root on its way from one place to another. If the two are one, `x` is only a guess.
struct Walk {
    Point x;  // the unknowns of the face
    Place from, to;
    Point velocity{};  // its change over the whole way, if that can be predicted
    RootFate fate = RootFate::lost;
    StateSet changed{};  // the states that vanish or invade
};

// Newton's method and the test of stability in the lanes, for faces of any size. One per thread.
class RootWalker {
public:
    RootWalker(const ParameterSpace& space, const Monitor& monitor);
    RootWalker(const RootWalker&) = delete;
    RootWalker& operator=(const RootWalker&) = delete;
    ~RootWalker();

    // `scale` is the typical size of each state of the model, which sets what counts as 0.
    // The way is cut into steps short enough for Newton's method to contract at once, so a root keeps its
    // branch.
    void walk(int face, std::span<Walk* const> walks, const Point& scale);
    // Of roots that have been found.
    void judge(int face, std::span<Walk* const> walks, const Point& scale);

private:
    struct Machines;
    struct Progress;

    Machines& machines(int face);
    void set_floors(const FacePencil& pencil, const Point& scale);
    std::uint32_t correct(Machines& own, std::span<const Progress> batch);
    bool advance(const FacePencil& pencil, const Lanes* x, int lane, Progress& progress) const;
    void judge_batch(Machines& own, std::span<Walk* const> batch);
    std::uint32_t judge_invaders(Machines& own, std::span<Walk* const> batch);

    const ParameterSpace* space_;
    const Monitor* monitor_;
    const Kernels* kernels_;
    std::map<int, std::unique_ptr<Machines>> machines_;
    MatrixPattern no_pattern_;
    LaneMatrix matrix_;
    Point floor_;
    std::vector<Lanes> base_, size_, step_, mass_, ones_;
};

// Below this share of its scale a state is 0 but for rounding. A signed one passes through 0 routinely, and
// is there only as accurate as the others.
constexpr double zero_share = 1e-9, signed_zero_share = 1e-5;

}  // namespace chemosweep
