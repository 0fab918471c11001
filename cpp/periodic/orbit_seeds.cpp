#include "periodic/orbit_seeds.hpp"

#include "periodic/haven_grid.hpp"

namespace chemosweep {
namespace {

// The cells share so many trials, but each has no fewer than the second number.
constexpr int seeding_trials = 256, least_seeding_trials = 4;
// Faces are searched in one cell of so many, and briefly.
constexpr int face_interval = 3;
constexpr std::size_t most_seeded_faces = 32;
constexpr VoyageRules brief_rules{256, 256};

// All but the whole one, from the smallest up.
std::vector<int> small_faces(const System& system) {
    std::vector<int> faces{system.face_around(0)};
    for (std::size_t k = 0; k < faces.size() && !system.is_large(); ++k) {
        for (int state = 0; state < system.differential() && faces.size() < most_seeded_faces; ++state) {
            const int face = system.face_around(system.present_on(faces[k]) | only(state));
            if (std::ranges::find(faces, face) == faces.end()) faces.push_back(face);
        }
    }
    std::erase(faces, system.whole_face());
    return faces;
}

// The mean of the points that lie so many periods apart.
Orbit folded(PeriodMap& map, const Orbit& orbit, int multiple) {
    Orbit result{orbit.face, {orbit.levels.begin(), orbit.levels.begin() + multiple}, orbit.size};
    for (int j = multiple; j < orbit.multiple(); ++j) {
        const int earlier = j / multiple;
        Point& mean = result.levels[j % multiple];
        for (const int state : map.section(orbit.face))
            mean[state] += (orbit.levels[j][state] - mean[state]) / (earlier + 1);
    }
    return result;
}

void search_faces(HavenSearch& search, HavenGrid& lattice) {
    PeriodMap& map = search.map;
    std::vector<Voyage> voyages;
    for (const int face : small_faces(map.system())) {
        for (int cell = 0; cell < lattice.grid().cells(); cell += face_interval) {
            HavenGrid::Cell& own = lattice.cells[cell];
            const std::size_t before = voyages.size();
            search.add_inoculum(voyages, 0, lattice.grid().place(cell), own.setting, own.havens);
            if (voyages.size() == before) continue;
            Trip& trip = voyages.back().trip;
            Point states = map.forcing().states_of(trip.levels);
            for (int state = 0; state < states.size(); ++state) {
                if (contains(map.system().species(), state))
                    states[state] = contains(map.system().present_on(face), state) ? map.scale()[state] : 0;
            }
            trip = trip_from(map, own.setting, states);
            if (!map.meet_totals(trip)) voyages.pop_back();
        }
    }
    make_voyages(map, voyages, brief_rules);
}

}  // namespace

std::vector<std::vector<Orbit>> seed_orbits(HavenSearch& search, const ParameterSpace& space,
                                            const CellGrid& grid, int threads, Monitor& monitor) {
    HavenGrid lattice(search, grid, 0);
    lattice.scatter(std::max(seeding_trials / grid.cells(), least_seeding_trials), space, threads, monitor);
    search_faces(search, lattice);
    std::vector<std::vector<Orbit>> seeds(grid.cells());
    std::vector<Attempt> within;
    std::vector<int> owners;
    for (int cell = 0; cell < grid.cells(); ++cell) {
        for (const Haven& haven : lattice.cells[cell].havens) {
            const Orbit& orbit = haven.orbit();
            if (!haven.is_irregular()) seeds[cell].push_back(orbit);
            if (orbit.multiple() > 1)
                within.push_back({folded(search.map, orbit, 1), &lattice.cells[cell].setting});
            if (orbit.multiple() > 2 && orbit.multiple() % 2 == 0)
                within.push_back({folded(search.map, orbit, haven.is_irregular() ? 2 : orbit.multiple() / 2),
                                  &lattice.cells[cell].setting});
            owners.resize(within.size(), cell);
        }
    }
    solve_orbits(search.map, within);
    for (std::size_t k = 0; k < within.size(); ++k) {
        if (within[k].verdict >= Attempt::unstable && within[k].verdict != Attempt::neutral)
            seeds[owners[k]].push_back(std::move(within[k].orbit));
    }
    return seeds;
}

}  // namespace chemosweep
