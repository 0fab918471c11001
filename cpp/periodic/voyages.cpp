#include "periodic/voyages.hpp"

#include "periodic/history.hpp"

namespace chemosweep {
namespace {

constexpr int first_examination = 8, most_remembered = 1024;
// A trajectory within this share of an orbit's decay is where the map is nearly linear. A search needs no
// such care. Within the third distance, one that has come to rest differs from the orbit by the error of
// integration.
constexpr double linear_share = 0.05, searched_distance = 5e-3, resting_distance = 1e-2;
// Two orbits that are closer than this are one.
constexpr double same_orbit = 1e-3;
// A dying species follows its linear growth to this share.
constexpr double linear_growth = 0.3;
// Irregular motion is looked at every so many periods, and must hold a trajectory so many times in a row.
constexpr int cloud_interval = 4, cloud_sightings = 6;
// Beside a weakly damped orbit, irregular motion must last so many of its time constants.
constexpr double outlasted_decays = 4;
// Levels below the scale: of a trace, the deepest that a wild start of a search may leave, and where a
// species begins to matter.
constexpr double trace_depth = 14, wild_depth = 30, idle_depth = 10;
// A drift is followed by implicit Euler steps over many periods, each of at most this length.
constexpr int first_leap = 32, leaps_per_examination = 24;
constexpr double longest_leap = 0.25;

struct Passenger {
    Voyage* voyage;
    std::vector<Point> points{};  // the latest
    int next_examination = first_examination;
    int candidate = -1, sightings = 0;
    bool done = false;
};

class Voyager {
public:
    Voyager(PeriodMap& map, const VoyageRules& rules) : map_(&map), system_(&map.system()), rules_(rules) {}

    void run(std::span<Voyage> voyages) {
        std::vector<Passenger> aboard;
        std::vector<Trip> trips;
        while (!voyages.empty() || !aboard.empty()) {
            for (; !voyages.empty() && aboard.size() < lane_count; voyages = voyages.subspan(1))
                aboard.push_back({&voyages.front()});
            trips.clear();
            for (const Passenger& own : aboard) trips.push_back(own.voyage->trip);
            map_->advance(trips, rules_.tolerance);
            std::vector<Passenger*> due;
            for (std::size_t k = 0; k < aboard.size(); ++k) {
                aboard[k].voyage->trip = trips[k];
                if (note_period(aboard[k])) due.push_back(&aboard[k]);
            }
            if (!due.empty()) examine(due);
            std::erase_if(aboard, [](const Passenger& own) { return own.done; });
        }
    }

private:
    static void finish(Passenger& own, int fate) {
        own.voyage->fate = fate;
        own.done = true;
    }

    double level_of_scale(int state) const { return std::log(map_->scale()[state]); }

    // True if it is to be examined.
    bool note_period(Passenger& own) {
        Voyage& voyage = *own.voyage;
        Trip& trip = voyage.trip;
        if (trip.status != Status::ok) {
            finish(own, code_of(trip.status));
            return false;
        }
        ++voyage.periods;
        for (int state = 0; state < trip.levels.size(); ++state) {
            if (!contains(system_->species() & system_->present_on(trip.face), state)) continue;
            if (rules_.searching && voyage.periods < first_examination / 2 &&
                trip.levels[state] > absent_level)
                trip.levels[state] = std::max(trip.levels[state], level_of_scale(state) - wild_depth);
        }
        if (own.points.size() == 2 * most_remembered)
            own.points.erase(own.points.begin(), own.points.begin() + most_remembered);
        own.points.push_back(trip.levels);
        look_for_haven(own);
        return !own.done && voyage.periods >= std::min(own.next_examination, rules_.most_periods);
    }

    // Whether the species that the haven lacks are dying out, and as fast as they would in it.
    bool is_losing_others(const Passenger& own, const Haven& haven) const {
        const StateSet others =
            system_->present_on(own.voyage->trip.face) & ~system_->present_on(haven.face());
        if (others == 0) return true;
        const int lag = haven.is_irregular() ? cloud_interval * cloud_sightings : haven.orbit().multiple();
        if (std::ssize(own.points) <= lag) return false;
        const Point& now = own.points.back();
        for (int state = 0; state < now.size(); ++state) {
            if (!contains(others, state) || now[state] <= absent_level) continue;
            if (contains(haven.found.invaders | haven.found.doubtful, state)) return false;
            const double change = now[state] - own.points[own.points.size() - 1 - lag][state];
            const auto invasion = std::ranges::find(haven.found.invasions, only(state), &Invasion::species);
            const bool linear = invasion != haven.found.invasions.end() &&
                                std::fabs(change - invasion->growth()) < -linear_growth * invasion->growth();
            if (!linear && !(change < 0 && now[state] < level_of_scale(state) - idle_depth)) return false;
        }
        return true;
    }

    bool is_at(const Passenger& own, const Haven& haven) const {
        const Trip& trip = own.voyage->trip;
        if (!contains(system_->present_on(trip.face), system_->present_on(haven.face()))) return false;
        if (haven.is_irregular()) return is_losing_others(own, haven) && haven.is_among(*map_, trip.levels);
        const double away = distance(*map_, haven.orbit(), trip.levels);
        if (away > linear_share) return false;
        const double decay =
            haven.found.multipliers.empty() ? 1 : -std::expm1(haven.found.multipliers.front().real());
        const int lag = haven.orbit().multiple();
        const bool near = away < std::max(linear_share * decay / haven.found.shear,
                                          rules_.searching ? searched_distance : 0);
        const bool rests = !near && away < resting_distance && std::ssize(own.points) > lag &&
                           distance(*map_, haven.face(), trip.size, trip.levels,
                                    own.points[own.points.size() - 1 - lag]) < rules_.tolerance;
        return (near || rests) && is_losing_others(own, haven);
    }

    void look_for_haven(Passenger& own) const {
        const Havens& havens = *own.voyage->havens;
        const bool at_clouds = own.voyage->periods % cloud_interval == 0;
        int found = -1;
        for (int k = 0; k < std::ssize(havens); ++k) {
            if (havens[k].is_irregular() && (!at_clouds || found >= 0)) continue;
            if (!is_at(own, havens[k])) continue;
            found = k;
            if (!havens[k].is_irregular()) break;
        }
        if (found < 0 && !at_clouds && own.candidate >= 0 && havens[own.candidate].is_irregular()) return;
        own.sightings = found == own.candidate ? own.sightings + 1 : 1;
        own.candidate = found;
        if (found >= 0 && own.sightings >= (havens[found].is_irregular() ? cloud_sightings : 2))
            finish(own, found);
    }

    History history_of(const Passenger& own) const {
        const std::size_t count =
            std::min<std::size_t>(std::max(own.voyage->periods / 2, first_examination), own.points.size());
        return {*map_, own.voyage->trip.face, std::span(own.points).last(count), own.voyage->trip.size};
    }

    std::vector<Orbit> guesses_of(const Passenger& own) const {
        const Voyage& voyage = *own.voyage;
        const History history = history_of(own);
        std::vector<int> faces{history.lasting_face()};
        if (faces.front() != voyage.trip.face && !history.has_lost_any()) faces.push_back(voyage.trip.face);
        std::vector<Orbit> guesses;
        for (const int face : faces) {
            for (const int multiple : history.likely_multiples(face)) {
                Orbit guess = history.guess(face, multiple);
                // It is probably on its way to one that is known.
                const double within = linear_share * first_examination / voyage.periods;
                if (find_haven(*map_, *voyage.havens, guess, std::max(within, same_orbit)) < 0)
                    guesses.push_back(std::move(guess));
            }
        }
        return guesses;
    }

    void examine(std::span<Passenger* const> due) {
        std::vector<Attempt> attempts;
        std::vector<Passenger*> owners;
        for (Passenger* own : due) {
            own->next_examination *= 2;
            if (std::ssize(own->points) < first_examination) continue;
            for (Orbit& guess : guesses_of(*own)) {
                attempts.push_back({std::move(guess), own->voyage->trip.setting});
                owners.push_back(own);
            }
        }
        solve_orbits(*map_, attempts);
        for (std::size_t k = 0; k < attempts.size(); ++k) take(*owners[k], std::move(attempts[k]));
        std::vector<Passenger*> drifting;
        for (Passenger* own : due) {
            if (own->done) continue;
            const int periods = own->voyage->periods;
            if (periods >= rules_.irregular_periods && take_irregular(*own)) continue;
            if (periods >= rules_.most_periods) {
                finish(*own, code_of(Status::undecided));
            } else if (rules_.searching && periods >= first_leap && history_of(*own).drifts()) {
                drifting.push_back(own);
            }
        }
        leap(drifting);
    }

    void take(Passenger& own, Attempt attempt) {
        if (own.done || attempt.verdict == Attempt::lost || attempt.verdict == Attempt::unstable) return;
        const Trip& trip = own.voyage->trip;
        const double away = distance(*map_, attempt.orbit, trip.levels);
        const StateSet present = system_->present_on(trip.face);
        if (attempt.verdict == Attempt::neutral ||
            ((attempt.doubtful & present) != 0 && (attempt.invaders & present) == 0)) {
            const bool alone = attempt.verdict != Attempt::neutral || attempt.orbit.face == trip.face ||
                               history_of(own).has_lost_any();
            if (away < resting_distance && alone && own.voyage->periods >= rules_.irregular_periods)
                finish(own, code_of(Status::on_bifurcation));
            return;
        }
        if ((attempt.invaders & present) != 0) return;
        Havens& havens = *own.voyage->havens;
        int index = find_haven(*map_, havens, attempt.orbit, same_orbit);
        if (index < 0) {
            index = static_cast<int>(havens.size());
            havens.emplace_back(std::move(attempt));
        }
        if (rules_.searching && away < linear_share && is_losing_others(own, havens[index]))
            finish(own, index);
    }

    bool take_irregular(Passenger& own) {
        const Voyage& voyage = *own.voyage;
        const History history = history_of(own);
        const int count = std::min<int>(voyage.periods / 2, own.points.size());
        const int face = history.has_lost_any() ? history.lasting_face() : voyage.trip.face;
        if (count < rules_.irregular_periods / 2 || !history.is_stationary(face)) return false;
        Haven cloud(*map_, history.guess(face, std::min(count, most_remembered)),
                    system_->present_on(voyage.trip.face));
        cloud.age = voyage.periods;
        Havens& havens = *voyage.havens;
        for (int k = 0; k < std::ssize(havens); ++k) {
            const Haven& known = havens[k];
            if (known.face() != face) continue;
            if (known.is_irregular()) {
                const auto shared =
                    std::ranges::count_if(std::span(cloud.orbit().levels).last(16), [&](const Point& point) {
                        return distance(*map_, known.orbit(), point) < known.spacing + cloud.spacing;
                    });
                if (shared < 8) continue;
                finish(own, k);
                return true;
            }
            if (-known.found.slowest_decay() * voyage.periods < outlasted_decays * known.orbit().multiple())
                return false;
        }
        // A long subharmonic that Newton's method has yet to find is no irregular motion.
        if (cloud.spacing < 1.1 * rough_map.growth_margin && !history.likely_multiples(face).empty() &&
            voyage.periods < rules_.most_periods)
            return false;
        havens.push_back(std::move(cloud));
        finish(own, static_cast<int>(havens.size()) - 1);
        return true;
    }

    // The longest step over so many periods or fewer that neither overshoots nor turns a growing mode round.
    bool leap_once(const Shot& shot, double& periods) const {
        Orbit& orbit = *shot.orbit;
        const std::vector<int>& section = map_->section(orbit.face);
        const double growth = std::expm1(shot.multipliers.front().real());
        for (periods = std::min(4 * periods, growth > 0 ? 0.5 / growth : infinity); periods > 2;
             periods /= 4) {
            const Vector step = shifted_step(shot, 1 / periods);
            bool short_enough = !step.empty();
            for (std::size_t i = 0; i < section.size() && short_enough; ++i) {
                const int state = section[i];
                const double level = orbit.levels[0][state];
                const bool idle = contains(system_->species(), state) &&
                                  std::max(level, level + step[i]) < level_of_scale(state) - idle_depth;
                short_enough = std::fabs(step[i]) < (idle ? wild_depth : longest_leap) ||
                               (contains(system_->species(), state) && step[i] < 0 && step[i] > -2 &&
                                std::fabs(shot.changes[0](i, i) - 1) <
                                    0.1 * std::fabs(shot.changes[0](i, section.size())));
            }
            if (!short_enough) continue;
            move(*map_, orbit, shot.change(step));
            return true;
        }
        return false;
    }

    void leap(std::vector<Passenger*> drifting) {
        std::erase_if(drifting,
                      [&](const Passenger* own) { return map_->section(own->voyage->trip.face).empty(); });
        std::vector<Orbit> orbits;
        std::vector<Shot> shots;
        orbits.reserve(drifting.size());
        for (const Passenger* own : drifting) {
            const Trip& trip = own->voyage->trip;
            shots.push_back({&orbits.emplace_back(Orbit{trip.face, {trip.levels}, trip.size}), trip.setting});
        }
        Vector periods(drifting.size(), first_leap);
        for (int round = 0; round < leaps_per_examination && !shots.empty(); ++round) {
            linearise(*map_, shots, fine_map);
            std::erase_if(shots, [&](const Shot& shot) {
                const auto k = shot.orbit - orbits.data();
                if (shot.failed || !leap_once(shot, periods[k])) return true;
                drifting[k]->voyage->trip.levels = shot.orbit->levels.front();
                drifting[k]->points.clear();
                return periods[k] > 1 / exact_map.growth_margin;
            });
        }
    }

    PeriodMap* map_;
    const System* system_;
    VoyageRules rules_;
};

}  // namespace

void make_voyages(PeriodMap& map, std::span<Voyage> voyages, const VoyageRules& rules) {
    Voyager(map, rules).run(voyages);
}

Trip trip_from(PeriodMap& map, const Setting& setting, const Point& states) {
    StateSet present;
    Point size(states.size());
    for (int state = 0; state < states.size(); ++state) {
        present |= states[state] != 0 ? only(state) : 0;
        size[state] = contains(map.system().species(), state) ? 0 : std::fabs(states[state]);
    }
    return {&setting, map.system().face_around(present), map.forcing().levels_of(states), size};
}

Trip trip_beside(PeriodMap& map, const Setting& setting, const Orbit& orbit) {
    Trip trip{&setting, map.system().whole_face(), orbit.levels.back(), orbit.size};
    for (int state = 0; state < map.system().differential(); ++state) {
        // The others are nudged, so that it leaves an orbit that has just lost its stability.
        if (!contains(map.system().present_on(orbit.face), state)) {
            trip.levels[state] = std::log(map.scale()[state]) - trace_depth;
        } else {
            trip.levels[state] +=
                resting_distance / (1 + state) *
                (contains(map.system().species(), state) ? 1 : std::fabs(trip.levels[state]));
        }
    }
    if (!map.meet_totals(trip)) trip.levels = orbit.levels.back();
    return trip;
}

}  // namespace chemosweep
