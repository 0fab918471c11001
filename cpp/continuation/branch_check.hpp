#pragma once

#include "continuation/curve_problem.hpp"
#include "continuation/special_point.hpp"
#include "steady/equilibria.hpp"

namespace chemosweep {

// Checks a branch by its eigenvalues and by the written rates, neither of which traced it.
//
// Between two points, the number of unstable eigenvalues of a block may change only by what the listed
// points account for. Where it changes by more, the eigenvalue that crosses is followed to the axis and
// that point is listed too. What cannot be mended so becomes a remark.
class BranchCheck {
public:
    struct Station {
        CurvePoint at;
        std::optional<SpecialPoint> listed;
    };

    BranchCheck(const System& system, const CurveEquations& equations, CurveProblem& problem,
                SteadySolver& solver, std::vector<double> parameters);

    // May add stations, and take a point off the list. Returns the stability of each station, where a
    // bifurcation counts as stable if either side of it is.
    std::vector<bool> run(std::vector<Station>& stations, std::vector<Remark>& remarks);

private:
    struct Reading {
        std::vector<std::vector<Eigenvalue>> spectra;  // by block, each by falling real part
        std::vector<int> unstable;                     // by block; -1 where rounding leaves it in doubt
        std::optional<bool> stable;
        bool has_jacobian = true;

        bool agrees_with(const Reading& other) const {
            return unstable == other.unstable && stable == other.stable;
        }
    };

    StabilityJudge& judge_at(const CurvePoint& at);
    Box box_about(const CurvePoint& at, double share) const;
    Reading read(const CurvePoint& at);
    const Reading& reading(int station);
    bool is_plain(int station) const;
    void separate_listed_points();
    void read_samples();
    void check_residuals();
    void check_listed(int station);
    void account_for(int block);
    void recover(int block, int rank, int from, int to);
    std::vector<bool> stability() const;
    void remark(const CurvePoint& at, const char* text);

    const System* system_;
    const CurveEquations* equations_;
    CurveProblem* problem_;
    SteadySolver* solver_;
    std::vector<double> parameters_;

    std::vector<Station> stations_;
    std::vector<std::optional<Reading>> readings_;
    std::vector<std::pair<int, Station>> recovered_;  // each with the station before it
    std::vector<Remark> remarks_;
};

}  // namespace chemosweep
