#pragma once

#include <map>
#include <memory>

#include "base/monitor.hpp"
#include "cycle/mesh.hpp"
#include "cycle/mesh_slide.hpp"
#include "cycle/switching.hpp"
#include "linalg/cyclic.hpp"

namespace chemosweep {

// The orbits whose entries at the anchors have this inner product with the normal.
struct OrbitPlane {
    Vector normal;
    double level;
};

// Newton's method for a periodic orbit. Each interval is condensed to a map between its ends, eight at a time
// in the lanes. The cyclic system of those maps is solved with pivoting, so unstable orbits are no harder
// than stable ones (Doedel, Keller and Kernevez 1991).
//
// The orbit must lie on one plane for each free parameter. With no planes, those stay as they are.
class Collocation {
public:
    using Planes = std::span<const OrbitPlane>;

    Collocation(const OrbitField& field, const Monitor& monitor);

    // The free ones are taken from each orbit.
    void set_parameters(std::span<const double> values);
    const OrbitField& field() const { return *field_; }
    FieldReader& reader_at(const PeriodicOrbit& orbit);

    // One iteration, which returns the relative length of its step: not finite if it failed.
    double iterate(PeriodicOrbit& orbit, Planes planes = {});
    // On the orbit's mesh, until a step is below the tolerance. Returns the iterations used, or 0 if it
    // failed or shrank to a point.
    int correct(PeriodicOrbit& orbit, Planes planes = {}, double tolerance = 1e-7);
    // Corrects and adapts the mesh in turn. A tolerance of 1e-9 gives about nine digits.
    bool converge(PeriodicOrbit& orbit, double tolerance = 1e-9);
    // As in MeshSlide. It suits most orbits, but not the sharpest spikes, since it is only as exact as the
    // mesh.
    bool spreading = true;
    // The step of the latest iteration.
    const OrbitChange& correction() const { return correction_; }

    // A better mesh, if the present one has become poor.
    std::optional<Vector> better_mesh(PeriodicOrbit& orbit, MeshRule rule);

    // After an iteration: the change per unit of the level of a plane or, with none, of a free parameter.
    OrbitChange tangent(int which) const;
    // Of such a change, in the units of that iteration.
    double length_of(const OrbitChange& change) const;
    // For an orbit at which the equations are all but singular: the change that they do not notice.
    OrbitChange null_direction(PeriodicOrbit& orbit, Planes planes);

    // The size of a 100 % change in each coordinate of this orbit.
    Point units(const PeriodicOrbit& orbit) const;
    // The largest swing of any coordinate, in those units.
    double amplitude(const PeriodicOrbit& orbit) const;

    // What the latest iteration, or linearise(), has learnt of its orbit. All is in that orbit's units.
    struct Linearised {
        Point unit;
        int sides = 0;
        // By interval, node and coordinate: the change per unit of each coordinate at the start, of the
        // relative period and of each free parameter, and with none of them changed.
        Vector condensed;
        Vector directions;  // the slopes at the end of each interval
        double trace = 0;   // its integral, with what the jumps add
        Vector invasion;    // the integral of the first entry of each invading block
        std::vector<LocalRates> rates;
        double step = 0;  // by which the orbit has since moved

        const double* map(int interval) const {
            return &condensed[((static_cast<std::size_t>(interval) + 1) * Radau::stages - 1) * unit.size() *
                              sides];
        }
    };
    const Linearised& linearised() const { return linear_; }
    void linearise(PeriodicOrbit& orbit, bool with_rates = false);

private:
    void read_block(const PeriodicOrbit& orbit, int first, int count, bool with_rates);
    void apply_saltations(const PeriodicOrbit& orbit);
    bool spreads() const { return spreading && slide_.is_active() && saltations_.empty(); }
    void slide_intervals();
    void add_plane(const PeriodicOrbit& orbit, int row, const OrbitPlane& plane, double here);
    void solve(const PeriodicOrbit& orbit, Planes planes);
    OrbitChange expanded(int side, double residual) const;

    const OrbitField* field_;
    const Monitor* monitor_;
    const Kernels* kernels_;
    int n_, free_;
    LaneMachine machine_;
    FieldReader reader_;
    std::vector<Lanes> work_, starts_;
    Linearised linear_;
    std::vector<Saltation> saltations_;
    CyclicSystem system_;
    OrbitChange correction_;
    MeshSlide slide_;
    // Of the latest iteration.
    bool on_planes_ = false, sliding_ = false;
    double period_ = 0;
    Vector durations_, stretches_, slid_maps_;
};

// A solver for each face, with the same free parameters. One per thread.
class Collocations {
public:
    Collocations(const System& system, std::vector<int> free, const Monitor& monitor)
        : system_(&system), free_(std::move(free)), monitor_(&monitor) {}

    const OrbitField& field(int face) { return entries_.try_emplace(face, *this, face).first->second.field; }
    Collocation& on(int face, std::span<const double> parameters);

private:
    struct Entry {
        Entry(const Collocations& all, int face)
            : field(*all.system_, face, all.free_), solver(field, *all.monitor_) {}
        OrbitField field;
        Collocation solver;
    };

    const System* system_;
    std::vector<int> free_;
    const Monitor* monitor_;
    std::map<int, Entry> entries_;
};

}  // namespace chemosweep
