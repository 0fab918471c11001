#include "continuation/branch_check.hpp"

#include <utility>

namespace chemosweep {
namespace {

// Every so many points are read, and all between two that differ. A change is then overlooked only if
// the test functions missed both it and its reversal within this stretch.
constexpr int reading_stride = 8;
// The corrector's tolerance, in the units of the curve.
constexpr double point_error = 1e-7;
// The sign of a real part below this share of its eigenvalue may be that of the point's own error.
constexpr double least_damping = 1e-11;
// At a located point the critical real part is below this share of its size at the neighbours.
constexpr double critical_share = 0.05;

double distance(const CurvePoint& a, const CurvePoint& b) {
    double farthest = 0;
    for (std::size_t i = 0; i < a.z.size(); ++i)
        farthest = std::max(farthest, std::fabs(a.z[i] - b.z[i]) / a.unit[i]);
    return farthest;
}

// The largest real part that counts as 0 between neighbours with these. A sign also changes through a
// pole, where the value is larger than on at least one side.
double critical_offset(double before, double after) {
    const Interval sizes = hull(std::fabs(before), std::fabs(after));
    return std::min(critical_share * sizes.hi, sizes.lo / 2);
}

const Eigenvalue& nearest_to_axis(const std::vector<Eigenvalue>& spectrum) {
    return *std::ranges::min_element(spectrum, {},
                                     [](const Eigenvalue& one) { return std::fabs(one.value.real()); });
}

}  // namespace

BranchCheck::BranchCheck(const System& system, const CurveEquations& equations, CurveProblem& problem,
                         SteadySolver& solver, std::vector<double> parameters)
    : system_(&system),
      equations_(&equations),
      problem_(&problem),
      solver_(&solver),
      parameters_(std::move(parameters)) {}

std::vector<bool> BranchCheck::run(std::vector<Station>& stations, std::vector<Remark>& remarks) {
    stations_ = std::move(stations);
    readings_.assign(stations_.size(), std::nullopt);
    separate_listed_points();
    read_samples();
    check_residuals();
    for (int k = 0; k < std::ssize(stations_); ++k) {
        if (stations_[k].listed) check_listed(k);
    }
    for (int block = 0; block < std::ssize(system_->linearisation(equations_->face).blocks); ++block)
        account_for(block);
    std::ranges::sort(recovered_, std::greater(), [&](const auto& entry) {
        return std::pair(entry.first, distance(stations_[entry.first].at, entry.second.at));
    });
    for (auto& [before, station] : recovered_) {
        stations_.insert(stations_.begin() + before + 1, std::move(station));
        readings_.emplace(readings_.begin() + before + 1);
    }
    std::vector<bool> stable = stability();
    stations = std::move(stations_);
    remarks.insert(remarks.end(), remarks_.begin(), remarks_.end());
    return stable;
}

StabilityJudge& BranchCheck::judge_at(const CurvePoint& at) {
    parameters_[equations_->free.front()] = at.z.back();
    return solver_->judge(equations_->face, parameters_);
}

Box BranchCheck::box_about(const CurvePoint& at, double share) const {
    const std::vector<int>& states = system_->equations(equations_->face).states;
    Box box(equations_->states);
    for (int i = 0; i < equations_->states; ++i) {
        box[i] = around(at.z[i], share * at.unit[i]);
        if (!system_->is_signed(states[i]) && box[i].hi >= 0) box[i].lo = std::max(box[i].lo, 0.0);
    }
    return box;
}

BranchCheck::Reading BranchCheck::read(const CurvePoint& at) {
    StabilityJudge& judge = judge_at(at);
    const Box box = box_about(at, 2 * epsilon);
    const Point x(at.z.begin(), at.z.begin() + equations_->states);
    Reading result{
        judge.block_spectra(x, box), {}, true, judge.smoothness().regularity(box) < Regularity::kinked};
    bool unstable = false;
    for (std::vector<Eigenvalue>& spectrum : result.spectra) {
        int count = 0;
        bool clear = result.has_jacobian;
        for (const Eigenvalue& one : spectrum) {
            const double doubt = one.error + (least_damping * std::fabs(one.value.imag()));
            count += one.value.real() > doubt ? 1 : 0;
            clear &= std::fabs(one.value.real()) > doubt;
        }
        if (!std::isnan(spectrum.front().value.real()))
            std::ranges::sort(spectrum, std::greater(),
                              [](const Eigenvalue& one) { return one.value.real(); });
        result.unstable.push_back(clear ? count : -1);
        unstable |= count > 0 && result.has_jacobian;
        if (!clear) result.stable.reset();
    }
    if (unstable) result.stable = false;
    return result;
}

const BranchCheck::Reading& BranchCheck::reading(int station) {
    if (!readings_[station]) readings_[station] = read(stations_[station].at);
    return *readings_[station];
}

// Neither a listed point, nor the end at which a species dies out.
bool BranchCheck::is_plain(int station) const {
    const int event = stations_[station].at.event;
    return !stations_[station].listed &&
           (event < 0 || equations_->tests[event].kind != TestFunction::extinction);
}

// The stretch between two points that follow one another needs a reading of its own.
void BranchCheck::separate_listed_points() {
    for (int k = 1; k < std::ssize(stations_); ++k) {
        if (is_plain(k - 1) || is_plain(k) || distance(stations_[k - 1].at, stations_[k].at) < point_error)
            continue;
        const std::optional<CurvePoint> middle = problem_->between(stations_[k - 1].at, stations_[k].at, 0.5);
        if (!middle) continue;
        stations_.insert(stations_.begin() + k, {*middle, std::nullopt});
        readings_.emplace_back();
    }
}

void BranchCheck::read_samples() {
    const int size = static_cast<int>(stations_.size());
    int last = -1;
    bool lacking = false;
    for (int k = 0; k < size; ++k) {
        if (!is_plain(k)) last = -1;
        if (!is_plain(k) || (last >= 0 && k - last < reading_stride && k + 1 < size && is_plain(k + 1)))
            continue;
        const Reading& here = reading(k);
        for (int j = last + 1; last >= 0 && j < k && !here.agrees_with(reading(last)); ++j) reading(j);
        const bool lasts = last >= 0 && !here.has_jacobian && !reading(last).has_jacobian &&
                           distance(stations_[last].at, stations_[k].at) > point_error;
        if (lasts && !std::exchange(lacking, true))
            remark(stations_[k].at, "has no Jacobian, so its stability and its bifurcations are unknown");
        last = k;
    }
}

void BranchCheck::check_residuals() {
    for (int k = 0; k < std::ssize(stations_); ++k) {
        const CurvePoint& at = stations_[k].at;
        if (!readings_[k] && at.event < 0) continue;
        std::vector<Interval> ranges = as_ranges(parameters_);
        ranges[equations_->free.front()] = around(at.z.back(), point_error * at.unit.back());
        Smoothness& rates = judge_at(at).smoothness();
        rates.set_parameters(std::span<const Interval>(ranges));
        const Residual residual = rates.residual(box_about(at, point_error));
        // Where a species dies out, its rate may read 0/0.
        if (residual == Residual::zero || (residual == Residual::undefined && !is_plain(k))) continue;
        return remark(at, residual == Residual::undefined ? "lies where the equations have no value"
                                                          : "does not solve the equations");
    }
}

void BranchCheck::check_listed(int station) {
    const int block = stations_[station].listed->test.block;
    std::vector<const Reading*> sides;
    for (const int step : {-1, 1}) {
        int k = station;
        while (k >= 0 && k < std::ssize(stations_) && (!is_plain(k) || reading(k).unstable[block] < 0))
            k += step;
        if (k >= 0 && k < std::ssize(stations_)) sides.push_back(&reading(k));
    }
    if (sides.empty()) return;
    const bool changes = sides.front()->unstable[block] != sides.back()->unstable[block];
    // A branch can turn at a kink, where an eigenvalue jumps across 0.
    if (changes && stations_[station].listed->kind == PointKind::fold) return;
    const auto offset = [&](const Reading* side) {
        return std::fabs(nearest_to_axis(side->spectra[block]).value.real());
    };
    const double allowed = critical_offset(offset(sides.front()), offset(sides.back()));
    const Reading here = read(stations_[station].at);
    const Eigenvalue& critical = nearest_to_axis(here.spectra[block]);
    const double doubt = here.has_jacobian ? critical.error : 0;
    if (!(std::fabs(critical.value.real()) > allowed + doubt)) return;
    // A change that is thus left without its point is taken up by account_for.
    if (!changes)
        remark(stations_[station].at,
               "seemed to bifurcate, but no eigenvalue is critical there; no point is listed");
    stations_[station].listed.reset();
}

void BranchCheck::account_for(int block) {
    int last = -1;
    int allowed = 0;
    for (int k = 0; k < std::ssize(stations_); ++k) {
        const std::optional<SpecialPoint>& listed = stations_[k].listed;
        if (listed && listed->test.block == block) allowed += listed->kind == PointKind::hopf ? 2 : 1;
        if (!is_plain(k) || !readings_[k] || readings_[k]->unstable[block] < 0) continue;
        if (last >= 0) {
            const auto [low, high] =
                std::minmax(readings_[last]->unstable[block], readings_[k]->unstable[block]);
            for (int rank = low; rank < high && high - low > allowed; ++rank) recover(block, rank, last, k);
        }
        last = k;
        allowed = 0;
    }
}

// The real part of the eigenvalue of this rank is continuous, and has opposite signs at the two stations.
void BranchCheck::recover(int block, int rank, int from, int to) {
    const auto real_part = [&](const CurvePoint& at) { return read(at).spectra[block][rank].value.real(); };
    const double first = real_part(stations_[from].at);
    while (from + 1 < to && real_part(stations_[from + 1].at) * first > 0) ++from;
    const CurvePoint& a = stations_[from].at;
    const CurvePoint& b = stations_[from + 1].at;
    const CurvePoint zero = real_part(b) == 0 ? b : problem_->locate(a, b, real_part);
    const auto is_same = [&](const Station& known) {
        return known.listed && known.listed->test.block == block &&
               distance(known.at, zero) < 10 * point_error;
    };
    if (std::ranges::any_of(stations_, is_same) ||
        std::ranges::any_of(recovered_, is_same, &std::pair<int, Station>::second))
        return;
    const Reading there = read(zero);
    const Eigenvalue& critical = there.spectra[block][rank];
    if (!(std::fabs(critical.value.real()) <= critical_offset(real_part(a), real_part(b)) + critical.error) ||
        !there.has_jacobian)
        return remark(zero, "has eigenvalues that jump across the axis, as at a kink; no point is listed");

    const StateSet invaders = system_->linearisation(equations_->face).blocks[block].invaders;
    SpecialPoint point = point_on(*system_, *equations_, zero, parameters_);
    point.invaders = invaders;
    point.test = {invaders != 0 ? TestFunction::invasion : TestFunction::singular, block, invaders};
    if (std::fabs(critical.value.imag()) > 100 * (std::fabs(critical.value.real()) + critical.error)) {
        point.kind = PointKind::hopf;
        point.test.kind = TestFunction::opposite;
        point.frequency = std::fabs(critical.value.imag());
    } else if (invaders != 0) {
        // Only the leading eigenvalue of absent states has a direction in which none is negative.
        point.kind = rank == 0 ? PointKind::transcritical : PointKind::branch;
    } else {
        point.kind = a.tangent.back() * b.tangent.back() < 0 ? PointKind::fold : PointKind::branch;
    }
    recovered_.emplace_back(from, Station{zero, point});
}

std::vector<bool> BranchCheck::stability() const {
    const int size = static_cast<int>(stations_.size());
    std::vector<std::optional<bool>> known(size);
    for (int k = 0; k < size; ++k) {
        if (is_plain(k))
            known[k] = readings_[k] || k == 0 ? readings_[k].value_or(Reading()).stable : known[k - 1];
    }
    // Points that decide nothing themselves take after the stretch beside them, unless they are one too.
    std::vector<bool> stable(size);
    for (int first = 0; first < size;) {
        int end = first;
        int plain = 0;
        for (; end < size && !known[end]; ++end) plain += is_plain(end) ? 1 : 0;
        const bool before = first > 0 && known[first - 1] == true;
        const bool after = end < size && known[end] == true;
        for (int k = first; k < end; ++k)
            stable[k] = plain <= 2 ? before || after : (k == first && before) || (k + 1 == end && after);
        if (end < size) stable[end] = after;
        first = end + 1;
    }
    return stable;
}

void BranchCheck::remark(const CurvePoint& at, const char* text) {
    parameters_[equations_->free.front()] = at.z.back();
    remarks_.push_back({equations_->face, parameters_, text});
}

}  // namespace chemosweep
