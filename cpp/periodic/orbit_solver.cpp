#include "periodic/orbit_solver.hpp"

namespace chemosweep {
namespace {

constexpr std::array precisions{rough_map, fine_map, exact_map};
// The last step of Newton's method, by precision. It is also below a share of the distance to a bifurcation,
// since the multipliers are those from before it.
constexpr std::array last_steps{4e-3, 1e-4, 1e-8};
constexpr double step_per_margin = 0.02, rounding_step = 1e-6;
constexpr int most_iterations = 14, most_setbacks = 2;
// Steps that would turn a species negative. Each leaves a twentieth of it, which a true orbit soon stops.
constexpr int most_extinctions = 2;
// In the units of the levels. A subharmonic is worth no long search.
constexpr double longest_step = 3, longest_subharmonic_step = 0.7;
// A guess that lifts a species so many levels above its scale has gone astray, and is dear to integrate.
constexpr double longest_climb = 1.5;
// Points of an orbit that are closer than this are one.
constexpr double same_point = 1e-5;
// A species whose own multiplier is this close to 1 is near its threshold.
constexpr double slow_species = 0.5;
// Attempts that are linearised together. More would only leave the cache.
constexpr std::size_t attempts_at_once = 256;

struct Progress {
    Attempt* attempt;
    int iterations = 0, setbacks = 0, extinctions = 0;
    double last_step = infinity;
    double climb = 0;  // of any species above its scale
};

double shear_of(const Matrix& monodromy) {
    double sum = 0;
    for (int i = 0; i < monodromy.rows(); ++i) {
        double row = 0;
        for (int j = 0; j < monodromy.rows(); ++j) row += std::fabs(monodromy(i, j) * monodromy(j, i));
        sum = std::max(sum, row);
    }
    return std::max(1.0, std::sqrt(sum));
}

// The distance of the multipliers from the unit circle. One that is far outside leaves no doubt of the
// others.
double margin_of(std::span<const Complex> multipliers) {
    return multipliers.empty() ? infinity : std::fabs(multipliers.front().real());
}

// A map that turns or flips is far from linear, which spoils one-sided differences.
bool rotates(std::span<const Complex> multipliers) {
    return std::ranges::any_of(
        multipliers, [](Complex own) { return std::fabs(own.real()) < 0.5 && std::fabs(own.imag()) > 0.1; });
}

double excess_of(PeriodMap& map, const Orbit& orbit) {
    double most = 0;
    for (const int state : map.section(orbit.face)) {
        if (contains(map.system().species(), state))
            most = std::max(most, orbit.levels[0][state] - std::log(map.scale()[state]));
    }
    return most;
}

bool shorten(PeriodMap& map, Orbit& orbit) {
    for (int part = 1; part < orbit.multiple(); ++part) {
        if (orbit.multiple() % part != 0 ||
            distance(map, orbit.face, orbit.size, orbit.levels[0], orbit.levels[part]) > same_point)
            continue;
        orbit.levels.resize(part);
        return true;
    }
    return false;
}

// Near its threshold the growth of a species is linear in its amount, not in its level. False if one of them
// would turn negative.
bool follow_amounts(PeriodMap& map, const Shot& shot, Vector& change) {
    const std::vector<int>& section = map.section(shot.orbit->face);
    bool positive = true;
    for (std::size_t k = 0; k < change.size(); ++k) {
        const auto i = static_cast<int>(k % section.size());
        if (!contains(map.system().species(), section[i]) ||
            std::fabs(shot.changes.back()(i, i) - 1) > slow_species)
            continue;
        positive &= change[k] > -1;
        change[k] = std::log1p(std::max(change[k], -0.95));
    }
    return positive;
}

void iterate(PeriodMap& map, Progress& progress, const Shot& shot) {
    Attempt& attempt = *progress.attempt;
    const Vector step = shot.failed ? Vector() : shifted_step(shot, 0);
    const double margin = margin_of(shot.multipliers);
    if (shot.failed || std::isnan(margin) || ++progress.iterations > most_iterations) {
        attempt.verdict = Attempt::lost;
        return;
    }
    attempt.shear = shear_of(shot.changes.back());
    const bool clear = margin > precisions[attempt.precision].multiplier_margin * attempt.shear &&
                       (attempt.precision > 0 || !rotates(shot.multipliers));
    double residual = 0;
    for (int i = 0; i < shot.changes.back().rows(); ++i)
        residual = std::max(residual, std::fabs(shot.changes.back()(i, shot.changes.back().columns() - 1)));
    if (!clear && attempt.precision == 2 && residual < 100 * exact_map.tolerance) {
        attempt.verdict = Attempt::neutral;
        return;
    }
    Vector change = step.empty() ? Vector() : shot.change(step);
    double length = step.empty() ? infinity : 0;
    for (const double entry : change) length = std::max(length, std::fabs(entry));
    const bool positive = follow_amounts(map, shot, change);
    if (!positive && ++progress.extinctions == most_extinctions) {
        attempt.verdict = Attempt::lost;
        return;
    }
    if (!clear && attempt.precision < 2) {
        ++attempt.precision;
        progress.last_step = infinity;
        if (length > 0.1 && positive) return;
    }
    const double longest = attempt.orbit.multiple() > 1 ? longest_subharmonic_step : longest_step;
    const bool stalls = length > 0.7 * progress.last_step;
    const bool converged =
        length < std::min(last_steps[attempt.precision], step_per_margin * margin / attempt.shear) ||
        (stalls && length < rounding_step);
    progress.setbacks += (!positive || (stalls && !converged) || length > longest) ? 1 : 0;
    if (!(length < infinity) || progress.setbacks > most_setbacks) {
        attempt.verdict = Attempt::lost;
        return;
    }
    progress.last_step = length;
    const double before = excess_of(map, attempt.orbit);
    move(map, attempt.orbit, change, positive ? std::min(1.0, longest / length) : 1);
    progress.climb += excess_of(map, attempt.orbit) - before;
    if (progress.climb > longest_climb) attempt.verdict = Attempt::lost;
    if (!converged || !clear || attempt.verdict == Attempt::lost) return;
    if (shorten(map, attempt.orbit)) {
        progress = {&attempt};
        return;
    }
    attempt.multipliers = shot.multipliers;
    attempt.verdict =
        shot.multipliers.empty() || shot.multipliers.front().real() < 0 ? Attempt::stable : Attempt::unstable;
}

void converge(PeriodMap& map, std::span<Progress> all) {
    for (int precision = 0; precision < 3; ++precision) {
        while (true) {
            std::vector<Progress*> active;
            std::vector<Shot> shots;
            for (Progress& own : all) {
                if (own.attempt->verdict != Attempt::pending || own.attempt->precision != precision) continue;
                active.push_back(&own);
                shots.push_back({&own.attempt->orbit, own.attempt->setting});
            }
            if (active.empty()) break;
            linearise(map, shots, precisions[precision]);
            for (std::size_t k = 0; k < active.size(); ++k) iterate(map, *active[k], shots[k]);
        }
    }
}

// An orbit whose invaders are in doubt is solved again, more precisely.
void judge(PeriodMap& map, std::span<Progress> all, int precision) {
    std::vector<Progress*> active;
    std::vector<InvasionQuery> queries;
    for (Progress& own : all) {
        const Attempt& attempt = *own.attempt;
        if (attempt.verdict != Attempt::stable || attempt.precision != precision ||
            !attempt.invasions.empty() || attempt.orbit.face == map.system().whole_face())
            continue;
        active.push_back(&own);
        queries.push_back({&attempt.orbit, attempt.setting});
    }
    judge_invasions(map, queries, precisions[precision].tolerance);
    for (std::size_t k = 0; k < active.size(); ++k) {
        Attempt& attempt = *active[k]->attempt;
        attempt.invaders = attempt.doubtful = 0;
        attempt.invasions = std::move(queries[k].invasions);
        for (const Invasion& invasion : attempt.invasions) {
            if (!(std::fabs(invasion.growth()) > precisions[precision].growth_margin * attempt.shear)) {
                attempt.doubtful |= invasion.species;
            } else if (invasion.growth() > 0) {
                attempt.invaders |= invasion.species;
            }
        }
        if (queries[k].failed) attempt.verdict = Attempt::neutral;
        if (attempt.doubtful == 0 || precision == 2) continue;
        attempt.verdict = Attempt::pending;
        attempt.invasions.clear();
        ++attempt.precision;
        *active[k] = {&attempt};
    }
}

}  // namespace

double Attempt::slowest_decay() const {
    double slowest = multipliers.empty() ? -infinity : multipliers.front().real();
    for (const Invasion& invasion : invasions)
        slowest = std::max(slowest, invasion.growth() < 0 ? invasion.growth() : slowest);
    return slowest;
}

Vector shifted_step(const Shot& shot, double shift) {
    const Matrix& last = shot.changes.back();
    const int n = last.rows();
    Square matrix(n);
    for (int i = 0; i < n; ++i) {
        for (int j = 0; j < n; ++j) matrix[i][j] = (i == j ? 1 + shift : 0) - last(i, j);
    }
    if (n > 0 && !invert(n, matrix)) return {};
    Vector step(n + 1);
    for (int i = 0; i < n; ++i) {
        for (int j = 0; j < n; ++j) step[i] += matrix[i][j] * last(j, n);
    }
    step[n] = 1;
    return step;
}

void solve_orbits(PeriodMap& map, std::span<Attempt> attempts) {
    for (std::size_t first = 0; first < attempts.size(); first += attempts_at_once) {
        std::vector<Progress> all;
        for (Attempt& attempt :
             attempts.subspan(first, std::min(attempts_at_once, attempts.size() - first))) {
            if (attempt.orbit.multiple() > 1) attempt.precision = std::max(attempt.precision, 1);
            all.push_back({&attempt});
        }
        while (std::ranges::any_of(
            all, [](const Progress& own) { return own.attempt->verdict == Attempt::pending; })) {
            converge(map, all);
            for (int precision = 0; precision < 3; ++precision) judge(map, all, precision);
        }
    }
}

}  // namespace chemosweep
