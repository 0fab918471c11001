#include "periodic/haven_search.hpp"

#include "periodic/history.hpp"

namespace chemosweep {
namespace {

constexpr int pilot_periods = 12, most_trials = 2048;
// Of the pilots, the share that ends below the scale of a state.
constexpr double scale_quantile = 0.6;
constexpr double off_round = 1e-12;

}  // namespace

HavenSearch::HavenSearch(const ParameterSpace& space, const Place& place, const Point& scale,
                         const Monitor& monitor)
    : space_(&space),
      inocula_(space, monitor),
      map(space.flows(), space.ranges(), scale.empty() ? pilot_scale(place, monitor) : scale, monitor) {}

// A species that is dying out says nothing of its size, and keeps the first guess.
Point HavenSearch::pilot_scale(const Place& place, const Monitor& monitor) {
    Point scale = inocula_.first_scale(place);
    PeriodMap first(space_->flows(), space_->ranges(), scale, monitor);
    const Setting setting = first.setting(space_->parameters_at(place));
    std::vector<Trip> trips;
    for (int number = 0; number < lane_count; ++number) {
        if (const std::optional<Point> x = inocula_.start(number, place, scale, {}))
            trips.emplace_back(trip_from(first, setting, *x)).expendable = true;
    }
    for (int period = 0; period < pilot_periods; ++period) first.advance(trips, rough_map.tolerance);
    std::erase_if(trips, [](const Trip& trip) { return trip.status != Status::ok; });
    for (int state = 0; state < scale.size() && !trips.empty(); ++state) {
        const bool species = contains(space_->system().species(), state);
        Vector sizes;
        for (const Trip& trip : trips)
            sizes.push_back(species ? std::exp(trip.levels[state]) : trip.size[state]);
        std::ranges::sort(sizes);
        const double typical =
            sizes[static_cast<std::size_t>(scale_quantile * static_cast<double>(sizes.size()))];
        if (typical > scale[state] ||
            (!species && !space_->system().is_signed(state) && typical > epsilon * scale[state]))
            scale[state] = typical;
    }
    return scale;
}

void HavenSearch::add_inoculum(std::vector<Voyage>& voyages, std::uint64_t number, const Place& place,
                               const Setting& setting, Havens& havens) {
    std::vector<Point> known;
    for (const Haven& haven : havens) known.push_back(map.forcing().states_of(haven.orbit().levels.back()));
    const std::optional<Point> x = inocula_.start(number, place, map.scale(), known);
    if (!x) return;
    Trip& trip = voyages.emplace_back(trip_from(map, setting, *x), &havens).trip;
    trip.expendable = number != 0;
    // A round number may be an unstable orbit, exactly.
    for (const int state : map.section(trip.face))
        trip.levels[state] += off_round * map.unit(state, trip.size) / (1 + state);
}

// A wild start that runs away, stalls or all but wipes out a species says little while others settle.
Status HavenSearch::doubt_of(const Voyage& voyage) const {
    const auto status = static_cast<Status>(std::min(voyage.fate, 0));
    if (status == Status::on_bifurcation || std::ranges::none_of(*voyage.havens, &Haven::attracts))
        return status;
    for (int state = 0; state < voyage.trip.levels.size(); ++state) {
        if (contains(map.system().species(), state) &&
            voyage.trip.levels[state] < std::log(map.scale()[state]) - (10 * lost_depth))
            return Status::ok;
    }
    return status == Status::undecided ? status : Status::ok;
}

HavenSearch::Report HavenSearch::search(const Place& place, const Setting& setting, Havens& havens,
                                        int least_trials, const VoyageRules& rules) {
    std::vector<Voyage> failed;
    Report report;
    for (int wanted = least_trials; report.trials < std::min(wanted, most_trials);) {
        std::vector<Voyage> voyages;
        for (int k = 0; k < lane_count; ++k) add_inoculum(voyages, report.trials++, place, setting, havens);
        const std::size_t known = havens.size();
        make_voyages(map, voyages, rules);
        if (havens.size() > known) wanted = std::max(wanted, 2 * report.trials);
        std::ranges::copy_if(voyages, std::back_inserter(failed),
                             [](const Voyage& own) { return own.fate < 0; });
        // Each of these has used all the periods, and more would end alike.
        if (std::ranges::count(failed, code_of(Status::undecided), &Voyage::fate) > lane_count) break;
    }
    for (const Voyage& voyage : failed) {
        const Status doubt = doubt_of(voyage);
        if (doubt != Status::ok && (report.status == Status::ok || doubt > report.status))
            report.status = doubt;
    }
    if (report.status == Status::ok && std::ranges::none_of(havens, &Haven::attracts))
        report.status = Status::outside_domain;
    return report;
}

}  // namespace chemosweep
