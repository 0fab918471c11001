#include "continuation/cycle_family.hpp"

#include <numbers>

#include "continuation/cycle_curve.hpp"

namespace chemosweep {
namespace {

// A branch that more doublings lead to is followed only while it is stable.
constexpr int whole_doublings = 1;
constexpr std::size_t most_branches = 200;
// The relative miss in parameter and period within which a branch ends at a known point.
constexpr double same_ending = 0.1;
// Shares of the parameter's size, and a distance of fingerprints, within which two points are one.
constexpr double same_value = 1e-5, same_cycle = 2e-2;
// How far from a junction a branch is tried, in turn.
constexpr std::array side_steps{4e-3, 4e-4, 4e-5};
// Logarithms of the share of the residents' peak at which an invader is tried.
constexpr std::array invader_levels{-14.0, -28.0, -42.0};

// As a logarithm, how far the critical multiplier of the first cycle may be from 1.
constexpr double first_departure = 0.1;

double gap_to_one(const Multipliers& multipliers) {
    return std::abs(
        std::ranges::min(multipliers.within, {}, [](Complex logarithm) { return std::abs(logarithm); }));
}

// Puts a cycle that only continues a branch at one of its ends.
void attach(CycleBranch& branch, int end, CycleSummary summary) {
    const CycleSummary& neighbour = end == 0 ? branch.cycles.front() : branch.cycles.back();
    summary.multipliers = neighbour.multipliers;
    summary.stable = neighbour.stable;
    const Fingerprint same = end == 0 ? branch.fingerprints.front() : branch.fingerprints.back();
    branch.cycles.insert(end == 0 ? branch.cycles.begin() : branch.cycles.end(), std::move(summary));
    branch.fingerprints.insert(end == 0 ? branch.fingerprints.begin() : branch.fingerprints.end(), same);
}

CycleSummary at_hopf(const SpecialPoint& hopf, int parameter) {
    return {hopf.parameters[parameter], 2 * std::numbers::pi / hopf.frequency, hopf.states, hopf.states};
}

}  // namespace

CycleFamily::CycleFamily(const System& system, std::vector<double> parameters, const ParameterRange& range,
                         bool described, const Monitor& monitor)
    : system_(&system),
      parameters_(std::move(parameters)),
      range_(range),
      described_(described),
      solvers_(system, {range.parameter}, monitor) {}

void CycleFamily::remark(int face, double parameter, const char* text) {
    remarks.push_back({face, parameters_, text, true});
    remarks.back().parameters[range_.parameter] = parameter;
}

bool CycleFamily::is_covered(int face, const PeriodicOrbit& orbit) {
    const Fingerprint fingerprint(solver(face).field(), orbit);
    const double slack = 0.1 * same_value * MovingParameter(0, range_).size(orbit.free[0]);
    return std::ranges::any_of(branches, [&](const CycleBranch& branch) {
        return branch.face == face && branch.covers(fingerprint, orbit.free[0], slack);
    });
}

CycleBranch& CycleFamily::add(CycleBranch branch, int doublings) {
    CycleBranch& own = branches.emplace_back(std::move(branch));
    if (branches.size() == most_branches)
        remark(own.face, own.cycles.front().parameter, "have too many branches to follow them all");
    for (const auto& [parameter, text] : own.remarks) remark(own.face, parameter, text);
    for (int k = 0; k < std::ssize(own.events); ++k)
        junctions_.push_back({static_cast<int>(branches.size()) - 1, k, doublings});
    for (const int end : {0, 1}) {
        if ((end == 0 ? own.start : own.ending) != CycleEnding::unbounded_period) continue;
        const CycleSummary& last = end == 0 ? own.cycles.front() : own.cycles.back();
        own.events.push_back({PointKind::homoclinic, own.ends[end], -1, last.stable == true});
    }
    return own;
}

void CycleFamily::start_from_hopf_points(const std::vector<SpecialPoint>& steady, BranchFinder& finder) {
    std::ranges::copy_if(steady, std::back_inserter(hopf_points_), [](const SpecialPoint& point) {
        return point.kind == PointKind::hopf && point.invaders == 0;
    });
    while (!hopf_points_.empty()) {
        const SpecialPoint hopf = hopf_points_.front();
        hopf_points_.erase(hopf_points_.begin());
        const CriticalFocus focus(solver(hopf.face).field(), hopf.states,
                                  finder.analyser(hopf).eigenvector({0, hopf.frequency}), hopf.frequency);
        const CycleSummary origin = at_hopf(hopf, range_.parameter);
        BranchOfCycles tracer(solver(hopf.face), range_, described_);
        if (!tracer.start_at(focus, origin.parameter)) {
            remark(hopf.face, origin.parameter, "could not be followed from their Hopf point");
            continue;
        }
        CycleBranch& branch = add(tracer.trace(CycleEnding::hopf), 0);
        attach(branch, 0, origin);
        closed_ends_.emplace(&branch, 0);
        follow_beyond(branch, 1);
        close_at_known_points();
    }
    follow_junctions();
}

void CycleFamily::start_from(int face, const PeriodicOrbit& orbit) {
    seeds_.emplace_back(face, orbit);
    follow_junctions();
}

void CycleFamily::follow_seed(int face, const PeriodicOrbit& orbit) {
    if (is_covered(face, orbit)) return;
    BranchOfCycles tracer(solver(face), range_, described_);
    if (!tracer.start_on(orbit))
        return remark(face, orbit.free[0], "include one whose branch could not be followed");
    if (is_covered(face, tracer.first())) return;
    // One of a long period beside shorter cycles belongs to a window of their cascade.
    double shortest = orbit.period;
    for (const CycleBranch& known : branches) {
        for (std::size_t k = 1; k < known.cycles.size() && known.face == face; ++k) {
            if (hull(known.cycles[k - 1].parameter, known.cycles[k].parameter).contains(orbit.free[0]))
                shortest = std::min(shortest, known.cycles[k].period);
        }
    }
    const int doublings = std::ilogb(1.1 * orbit.period / shortest);
    // Beyond the place where a branch was lost, this may be the rest of it.
    tracer.is_taken = [&](const PeriodicOrbit& own) {
        return std::ranges::any_of(branches, [&](const CycleBranch& known) {
            return known.face == face &&
                   (known.start == CycleEnding::failed || known.ending == CycleEnding::failed) &&
                   known.covers(Fingerprint(solvers_.field(face), own), own.free[0], 0);
        });
    };
    if (doublings > whole_doublings) tracer.keep_to_stable();
    const CycleBranch& branch = add(tracer.trace(std::nullopt), doublings);
    for (const int end : {0, 1}) follow_beyond(branch, end);
}

// The branch that a doubled one grows from comes first, since its doublings are counted from there.
void CycleFamily::follow_junctions() {
    while (branches.size() < most_branches && !(seeds_.empty() && junctions_.empty())) {
        if (!seeds_.empty()) {
            const auto [face, orbit] = std::move(seeds_.front());
            seeds_.pop_front();
            follow_seed(face, orbit);
            continue;
        }
        const Junction junction = junctions_.front();
        junctions_.pop_front();
        const CycleEvent& event = branches[junction.branch].events[junction.event];
        const bool doubles =
            event.kind == PointKind::period_doubling &&
            junction.doublings < (event.stable ? most_doublings : std::min(most_doublings, 1));
        if (doubles || event.kind == PointKind::cycle_branch) switch_within_face(junction);
        if (event.kind == PointKind::cycle_transcritical) invade(junction);
    }
    close_at_known_points();
}

void CycleFamily::switch_within_face(const Junction& junction) {
    const CycleBranch& parent = branches[junction.branch];
    const CycleEvent& event = parent.events[junction.event];
    Collocation& own = solver(parent.face);
    const bool doubling = event.kind == PointKind::period_doubling;
    // The event has a finer mesh than a branch needs.
    PeriodicOrbit orbit = event.at.orbit;
    if (const std::optional<Vector> mesh = own.better_mesh(orbit, {1e-8})) orbit = orbit.on_mesh(*mesh);
    own.linearise(orbit);
    // The parent's own direction is ruled out: by its parameter, or by its tangent where that turns.
    OrbitPlane plane{orbit.at_anchors(event.at.orbit.carried(event.at.tangent, orbit)), 0};
    if (doubling) plane.normal.assign((orbit = orbit.twice_round()).at_anchors().size(), 0);
    const Point unit = own.units(orbit);
    const std::size_t first_free = plane.normal.size() - most_free_parameters;
    for (std::size_t k = 0; k + 1 < first_free; ++k)
        plane.normal[k] /= std::pow(unit[k % unit.size()], 2) * orbit.intervals();
    plane.normal[first_free - 1] /= orbit.period * orbit.period;
    plane.normal[first_free] =
        doubling ? 1 : plane.normal[first_free] / std::pow(range_.unit(orbit.free[0]), 2);
    plane.level = dot(plane.normal, orbit.at_anchors());
    OrbitChange direction = own.null_direction(orbit, {&plane, 1});

    CycleSummary origin = summarise(own, event.at.orbit, {});
    origin.period *= doubling ? 2 : 1;
    for (int side = 0; side < (doubling ? 1 : 2); ++side, direction.scale(-1)) {
        BranchOfCycles tracer(own, range_, described_);
        const auto starts = [&](double step) {
            // The first cycle must not lie beyond a further bifurcation.
            return tracer.start_beside({orbit, direction}, step * std::min(1.0, own.amplitude(orbit))) &&
                   (step == side_steps.back() || gap_to_one(tracer.first_multipliers()) < first_departure);
        };
        if (!std::ranges::any_of(side_steps, starts))
            return remark(parent.face, origin.parameter, "give rise to a branch that could not be followed");
        const auto reaches_it = [&](const CycleBranch& other) {
            if (&other == &parent || other.face != parent.face) return false;
            const Fingerprint first(own.field(), tracer.first());
            // A branch that has come the other way stops a step short.
            for (const int end : {0, 1}) {
                const double gap = std::fabs(other.ends[end].orbit.free[0] - origin.parameter);
                if (doubling && (end == 0 ? other.start : other.ending) == CycleEnding::period_doubling &&
                    gap < same_ending * range_.unit(origin.parameter) &&
                    first.distance(Fingerprint(own.field(), other.ends[end].orbit)) < same_cycle / 4)
                    return true;
            }
            return other.covers(first, tracer.first().free[0], same_value * range_.unit(origin.parameter));
        };
        if (std::ranges::any_of(branches, reaches_it)) continue;
        if (doubling && junction.doublings >= whole_doublings) tracer.keep_to_stable();
        CycleBranch& branch =
            add(tracer.trace(doubling ? CycleEnding::period_doubling : CycleEnding::cycle_branch),
                junction.doublings + (doubling ? 1 : 0));
        attach(branch, 0, origin);
        closed_ends_.emplace(&branch, 0);
        follow_beyond(branch, 1);
    }
}

void CycleFamily::invade(const Junction& junction) {
    const CycleBranch& parent = branches[junction.branch];
    const CycleEvent& event = parent.events[junction.event];
    const PeriodicOrbit& orbit = event.at.orbit;
    Collocation& resident = solver(parent.face);
    const OrbitField& before = resident.field();
    const int face = system_->face_around(parent.present | point_of(parent.face, event).invaders);
    const OrbitField& after = solver(face).field();
    std::vector<int> newcomers;
    for (int k = 0; k < std::ssize(before.absent); ++k) {
        if (contains(after.present, before.absent[k])) newcomers.push_back(k);
    }
    // Invaders may feed others that grow by themselves, and then no cycle of positive states begins here.
    for (std::size_t block = 0; block < before.invading_blocks.size(); ++block) {
        if (std::cmp_not_equal(block, event.block) && event.at.multipliers.growth[block] > 0 &&
            contains(after.present, before.absent[before.invading_blocks[block].front()]))
            return;
    }
    const std::vector<Point> profile = invader_profile(resident, orbit, newcomers);
    double top = -infinity;
    for (const Point& logarithms : profile) top = std::max(top, std::ranges::max(logarithms));
    const CycleSummary origin = summarise(resident, orbit, {});
    const double peak = std::log(max_norm(system_->states(), origin.maximum));

    for (const double level : invader_levels) {
        CycleStation guess{{after.size, orbit.period, orbit.free, orbit.mesh, orbit.marks, {}},
                           {{}, Vector(orbit.intervals())}};
        Point peaks(after.size, -infinity);
        for (int node = 0; node < std::ssize(profile); ++node) {
            const Point old(orbit.node(0, node), orbit.node(0, node) + orbit.size);
            Point u = after.from(before, old, resident.reader_at(orbit).states(old.data()));
            for (int i = 0; i < after.size; ++i) {
                const auto own =
                    std::ranges::find(newcomers, after.states[i], [&](int k) { return before.absent[k]; });
                if (own != newcomers.end()) {
                    u[i] = profile[node][static_cast<int>(own - newcomers.begin())] - top + peak + level;
                    peaks[i] = std::max(peaks[i], u[i] - level - 3);
                }
                guess.tangent.values.push_back(own != newcomers.end() ? 1 : 0);
            }
            guess.orbit.values.insert(guess.orbit.values.end(), u.begin(), u.end());
        }
        // The faces number their switches differently.
        std::ranges::fill(guess.orbit.marks, PeriodicOrbit::anchor);
        BranchOfCycles tracer(solver(face), range_, described_);
        if (!tracer.start_invaded(guess, peaks) ||
            std::fabs(tracer.first().free[0] - origin.parameter) > same_cycle * range_.unit(origin.parameter))
            continue;
        const auto ends_here = [&](const CycleBranch& other) {
            for (const int end : {0, 1}) {
                const PeriodicOrbit& last = other.ends[end].orbit;
                if (other.face == face &&
                    (end == 0 ? other.start : other.ending) == CycleEnding::extinction &&
                    std::fabs(last.free[0] - origin.parameter) < same_cycle * range_.unit(origin.parameter) &&
                    std::fabs((last.period / orbit.period) - 1) < same_cycle / 10)
                    return true;
            }
            return false;
        };
        if (std::ranges::any_of(branches, ends_here)) return;
        CycleBranch& branch = add(tracer.trace(CycleEnding::extinction), junction.doublings);
        attach(branch, 0, origin);
        closed_ends_.emplace(&branch, 0);
        return follow_beyond(branch, 1);
    }
    remark(parent.face, origin.parameter,
           "are invaded, and the branch that begins there could not be followed");
}

// Where a branch ends on another, that one has to be followed too.
void CycleFamily::follow_beyond(const CycleBranch& branch, int end) {
    const CycleEnding ending = end == 0 ? branch.start : branch.ending;
    const CycleStation& last = branch.ends[end];
    int face = branch.face;
    PeriodicOrbit orbit;
    if (ending == CycleEnding::period_doubling) {
        orbit = last.orbit.first_half();
    } else if (ending == CycleEnding::extinction) {
        Collocation& own = solver(face);
        const OrbitField& field = own.field();
        Point fall(field.size);
        for (std::size_t k = 0; k < last.tangent.values.size(); ++k) {
            const auto i = static_cast<int>(k % field.size);
            fall[i] += contains(field.logarithmic, i) ? last.tangent.values[k] : 0;
        }
        for (double& sum : fall) sum = std::fabs(sum);
        StateSet left = field.present;
        for (int i = 0; i < field.size; ++i)
            left &= fall[i] > 0.1 * std::ranges::max(fall) ? ~only(field.states[i]) : left;
        face = system_->face_around(left);
        if (face == branch.face) return;
        const OrbitField& smaller = solver(face).field();
        orbit = {smaller.size, last.orbit.period, last.orbit.free, last.orbit.mesh, {}, {}};
        orbit.sample([&](double phase) {
            const Point u = last.orbit.at(phase);
            return smaller.from(field, u, own.reader_at(last.orbit).states(u.data()));
        });
    } else {
        return;
    }
    std::ranges::fill(orbit.marks, PeriodicOrbit::anchor);
    if (solver(face).converge(orbit, 1e-8)) {
        seeds_.emplace_back(face, std::move(orbit));
    } else {
        remark(branch.face, last.orbit.free[0], "end on a branch that could not be followed");
    }
}

// A branch stops just short of a Hopf point, a doubling or an invasion, and takes its last cycle from there.
void CycleFamily::close_at_known_points() {
    for (CycleBranch& branch : branches) {
        for (const int end : {0, 1}) {
            const CycleEnding ending = end == 0 ? branch.start : branch.ending;
            const PeriodicOrbit& last = branch.ends[end].orbit;
            const auto miss = [&](double parameter, double period) {
                return (std::fabs(parameter - last.free[0]) / range_.unit(last.free[0])) +
                       std::fabs((period / last.period) - 1);
            };
            if (closed_ends_.contains({&branch, end})) continue;
            double best = same_ending;
            std::optional<CycleSummary> found;
            auto used = hopf_points_.end();
            for (auto hopf = hopf_points_.begin(); hopf != hopf_points_.end() && ending == CycleEnding::hopf;
                 ++hopf) {
                const CycleSummary own = at_hopf(*hopf, range_.parameter);
                if (hopf->face == branch.face && miss(own.parameter, own.period) < best)
                    std::tie(best, found, used) = std::tuple(miss(own.parameter, own.period), own, hopf);
            }
            if (used != hopf_points_.end()) hopf_points_.erase(used);
            for (const CycleBranch& other : branches) {
                for (const CycleEvent& event : other.events) {
                    const bool doubles = ending == CycleEnding::period_doubling &&
                                         event.kind == PointKind::period_doubling &&
                                         other.face == branch.face;
                    const bool invades = ending == CycleEnding::extinction &&
                                         event.kind == PointKind::cycle_transcritical &&
                                         other.face != branch.face && contains(branch.present, other.present);
                    const double period = event.at.orbit.period * (doubles ? 2 : 1);
                    if (!(doubles || invades) || !(miss(event.at.orbit.free[0], period) < best)) continue;
                    best = miss(event.at.orbit.free[0], period);
                    found = summarise(solver(other.face), event.at.orbit, {});
                    found->period = period;
                }
            }
            if (!found) continue;
            attach(branch, end, *found);
            closed_ends_.emplace(&branch, end);
        }
    }
}

SpecialPoint CycleFamily::point_of(int face, const CycleEvent& event) {
    Collocation& own = solver(face);
    const PeriodicOrbit& orbit = event.at.orbit;
    SpecialPoint point{event.kind, face, parameters_, state_of(own, orbit, event.kind)};
    point.parameters[range_.parameter] = orbit.free[0];
    if (event.kind != PointKind::homoclinic) point.frequency = 2 * std::numbers::pi / orbit.period;
    for (const int index : event.block < 0 ? std::vector<int>() : own.field().invading_blocks[event.block])
        point.invaders |= only(own.field().absent[index]);
    return point;
}

std::vector<SpecialPoint> CycleFamily::points() {
    std::vector<SpecialPoint> found;
    std::vector<Fingerprint> fingerprints;
    for (const CycleBranch& branch : branches) {
        for (const CycleEvent& event : branch.events) {
            const SpecialPoint point = point_of(branch.face, event);
            const Fingerprint fingerprint(solver(branch.face).field(), event.at.orbit);
            const double value = event.at.orbit.free[0];
            bool known = false;
            for (std::size_t k = 0; k < found.size(); ++k) {
                // Only a crossing is found from two branches, and a loop by a cycle and by its double.
                const bool crossing = point.kind == PointKind::cycle_branch;
                const double gap = std::fabs(found[k].parameters[range_.parameter] - value) /
                                   MovingParameter(0, range_).size(value);
                known |= found[k].kind == point.kind && found[k].face == point.face &&
                         found[k].invaders == point.invaders &&
                         gap < (crossing ? same_value : same_value / 100) &&
                         fingerprint.distance(fingerprints[k]) < (crossing ? same_cycle : same_cycle / 100);
            }
            if (known) continue;
            found.push_back(point);
            fingerprints.push_back(fingerprint);
        }
    }
    return found;
}

}  // namespace chemosweep
