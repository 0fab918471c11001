#pragma once

#include "continuation/cycle_problem.hpp"
#include "continuation/special_point.hpp"

namespace chemosweep {

struct CycleSummary {
    double parameter, period;
    Point minimum{}, maximum{};
    std::vector<Complex> multipliers{};  // without the trivial one
    std::optional<bool> stable{};
};

CycleSummary summarise(Collocation& solver, const PeriodicOrbit& orbit, const Multipliers& multipliers);

struct CycleEvent {
    PointKind kind;
    CycleStation at;
    int block = -1;       // that invades
    bool stable = false;  // on one side of it
};

struct CycleBranch {
    int face;
    StateSet present;
    std::vector<CycleSummary> cycles{};
    std::vector<Fingerprint> fingerprints{};  // of each
    CycleEnding start = CycleEnding::failed, ending = CycleEnding::failed;
    std::vector<CycleEvent> events{};
    std::array<CycleStation, 2> ends{};
    std::vector<std::pair<double, const char*>>
        remarks{};  // the parameter, and what is said of the cycles there

    bool covers(const Fingerprint& fingerprint, double parameter, double slack) const;
};

// Follows one branch of cycles over a range, locates its bifurcations, and checks that they account for every
// turn and every change of stability. The solver's only free parameter is that of the range.
class BranchOfCycles final : public CycleProblem {
public:
    // Unless `described`, the cycles get neither extremes nor multipliers.
    BranchOfCycles(Collocation& solver, const ParameterRange& range, bool described);

    // Each finds the first cycle, which trace() then starts from.
    bool start_at(const CriticalFocus& focus, double parameter);
    bool start_beside(const CycleStation& guess, double distance);
    bool start_invaded(const CycleStation& guess, const Point& peaks);
    bool start_on(const PeriodicOrbit& orbit);
    const PeriodicOrbit& first() const { return latest_.orbit; }
    const Multipliers& first_multipliers() const { return latest_.multipliers; }

    // It ends, as part of a `cascade`, soon after it has lost its stability.
    void keep_to_stable() { stable_only_ = true; }

    // If set, it ends at the first cycle that another branch has.
    std::function<bool(const PeriodicOrbit&)> is_taken;

    // Away from its `origin` or, with none, both ways.
    CycleBranch trace(std::optional<CycleEnding> origin);

private:
    struct Entry {
        CycleSummary summary;
        Fingerprint fingerprint;
        Vector signs;                           // of each test; 0 where that is rounding
        int unstable;                           // within the face; -1 where that is in doubt
        int test = -1;                          // that is zero here
        std::optional<CycleStation> station{};  // of such an entry
    };

    int tests() const override;
    double value(const CycleStation& at, int test) override;
    bool counts(const CycleStation& a, const CycleStation& b, int test) override;
    std::optional<CycleStation> estimate(const CycleStation& a, const CycleStation& b, double share) override;
    std::optional<Step> attempt(const CycleStation& from, double length) override;
    Arrival arrive(const CycleStation& from, CycleStation& to) override;
    bool record(std::vector<Event> events, CycleStation to) override;

    bool is_clear(const CycleStation& at, int test);
    Entry entry_of(const CycleStation& at);
    CycleEnding extend();
    void list_events(int test);
    std::optional<PointKind> kind_of(int test, int before, int zero, int after);
    int turn_about(int zero, bool& adjacent) const;
    CycleStation pinpoint(const CycleStation& at, int test, bool singular);
    void check_stability();

    ParameterRange range_;
    bool described_;
    double length_ = 0;
    CycleEnding ending_ = CycleEnding::failed;
    double farthest_ = 0;  // from the first entry
    bool may_close_ = true, stable_only_ = false;
    std::vector<Entry> entries_;
    CycleBranch branch_;
};

}  // namespace chemosweep
