#include "basin/periodic_follower.hpp"

#include <deque>

namespace chemosweep {
namespace {

constexpr int surveying_trials = 64;
// A start gets so many time constants of the slowest known attractor, within these numbers of periods.
constexpr double patient_decays = 200, least_periods = 16384, most_periods = 1e6;
constexpr int lone_irregular_periods = 2048, swept_irregular_periods = 512;

std::vector<int> swept_in(const StartGrid& grid, const System& system) {
    std::vector<int> swept;
    for (const Axis& axis : grid.site_axes()) swept.push_back(axis.variable - system.states());
    return swept;
}

std::vector<Interval> ranges_in(const StartGrid& grid) {
    std::vector<Interval> ranges;
    for (const Axis& axis : grid.site_axes()) ranges.push_back(hull(axis.values.front(), axis.values.back()));
    return ranges;
}

Place middle_site(const StartGrid& grid) {
    Place place{};
    for (std::size_t k = 0; const Axis& axis : grid.site_axes()) place[k++] = axis.values[axis.size() / 2];
    return place;
}

}  // namespace

PeriodicFollower::PeriodicFollower(const Flows& flows, const StartGrid& grid,
                                   const IntegrationSettings& settings, const Monitor& monitor)
    : space_(flows, grid.parameters_at(0), swept_in(grid, flows.system()), ranges_in(grid),
             Point(flows.system().states(), std::numeric_limits<double>::quiet_NaN())),
      search_(space_, middle_site(grid), {}, monitor),
      settings_(settings),
      lone_(grid.site_axes().empty()) {
    search_.map.integrator = settings.integrator;
}

void PeriodicFollower::survey(Site& site) {
    const Setting setting = search_.map.setting(site.parameters);
    if (lone_) search_.search({}, setting, site.havens, surveying_trials, patient_rules);
    std::erase_if(site.havens, [](const Haven& haven) { return !haven.attracts(); });
    double periods = least_periods;
    for (const Haven& haven : site.havens)
        periods = std::max(periods, -patient_decays * haven.orbit().multiple() / haven.found.slowest_decay());
    site.t_max = settings_.t_max > 0 ? settings_.t_max
                                     : std::min(periods, most_periods) * std::max(0.0, setting.period());
    describe_new(site, setting);
}

void PeriodicFollower::describe_new(Site& site, const Setting& setting) {
    while (site.attractors.size() < site.havens.size()) {
        const Haven& haven = site.havens[site.attractors.size()];
        Attractor& attractor =
            site.attractors.emplace_back(attractor_of(search_.map, setting, haven, lone_ ? 2 : 1));
        if (lone_ && haven.is_irregular()) add_lyapunov_exponent(search_.map, setting, haven, attractor);
    }
}

WorkCounts PeriodicFollower::follow(std::span<Start> starts) {
    PeriodMap& map = search_.map;
    std::deque<std::pair<Site*, Setting>> sites;
    std::vector<Voyage> voyages;
    double periods = 1;
    for (const Start& start : starts) {
        if (start.site == nullptr) continue;
        if (sites.empty() || sites.back().first != start.site)
            sites.emplace_back(start.site, map.setting(start.site->parameters));
        const Setting& setting = sites.back().second;
        voyages.push_back({trip_from(map, setting, {start.states, start.states + map.system().states()}),
                           &start.site->havens});
        periods = std::max(periods, std::ceil(start.site->t_max / setting.period()));
    }
    map.steps = 0;
    make_voyages(map, voyages,
                 {static_cast<int>(std::min(periods, 1e9)),
                  lone_ ? lone_irregular_periods : swept_irregular_periods, false, settings_.rtol});
    for (auto voyage = voyages.begin(); Start& start : starts) {
        if (start.site == nullptr) continue;
        const double time = voyage->periods * voyage->trip.setting->period();
        const bool late = voyage->fate >= 0 && time > start.site->t_max + voyage->trip.setting->period();
        start.fate = late ? code_of(Status::undecided) : static_cast<std::int16_t>(voyage->fate);
        start.time = static_cast<float>(time);
        ++voyage;
    }
    const WorkCounts work{map.steps, 0};
    for (const auto& [site, setting] : sites) describe_new(*site, setting);
    return work;
}

}  // namespace chemosweep
