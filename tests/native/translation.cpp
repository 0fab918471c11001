// Random programs, long and wide enough to run out of hardware registers and of short addresses.

#include <bit>
#include <cmath>
#include <random>

#include "checks.hpp"
#include "lanes/dispatch.hpp"
#include "lanes/routine.hpp"
#include "tape/operations.hpp"

namespace {

using namespace chemosweep;

int operands_of(LaneOp op) {
    if (op <= LaneOp::div || op == LaneOp::min || op == LaneOp::max || op == LaneOp::pow) return 2;
    return op <= LaneOp::difference_times || op == LaneOp::select ? 3 : 1;
}

std::vector<LaneInstruction> random_steps(std::mt19937& random, int rows, LaneOp last_op) {
    const auto row = [&] { return static_cast<std::int32_t>(random() % rows * sizeof(Lanes)); };
    std::vector<LaneInstruction> steps(1 + (random() % 150));
    for (LaneInstruction& step : steps) {
        step = {static_cast<LaneOp>(random() % (static_cast<int>(last_op) + 1)), row(), row(), row(), row()};
        if (step.op == LaneOp::moment) step.op = LaneOp::pow;  // its order must be a small constant
        step.operation = static_cast<std::uint8_t>(Op::sin);
        if (operands_of(step.op) < 2) step.b = step.a;
        if (operands_of(step.op) < 3) step.c = step.a;
    }
    return steps;
}

// The first few lanes also hold the numbers at which arithmetic is irregular.
std::vector<Lanes> random_rows(std::mt19937& random, int count) {
    constexpr std::array irregular{0.0, -0.0, 1.0, 1e-310, 1e300, HUGE_VAL, -HUGE_VAL, double{NAN}};
    std::uniform_real_distribution<double> plain(-0.2, 2);
    std::vector<Lanes> rows(count);
    for (Lanes& row : rows) {
        for (int lane = 0; lane < lane_count; ++lane)
            row.at[lane] = lane < 6 && random() % 3 == 0 ? irregular[random() % 8] : plain(random);
    }
    return rows;
}

std::vector<Lanes> after(const Routine& routine, std::vector<Lanes> rows) {
    const std::span<const Passage> passages = routine.passages();
    active_kernels().run({passages.data(), passages.data() + passages.size(), rows.data(), nullptr});
    return rows;
}

}  // namespace

void check_translation() {
    const int vector_bytes = active_kernels().machine_code_bytes;
    std::mt19937 random(vector_bytes);
    for (int trial = 0; trial < 400 && vector_bytes > 0; ++trial) {
        const int rows = 1 + static_cast<int>(random() % (trial % 3 == 0 ? 200 : 24));
        const auto steps = random_steps(random, rows, trial % 2 == 0 ? LaneOp::max : LaneOp::scalar);
        std::vector<bool> results(rows);
        for (int row = 0; row < rows; ++row) results[row] = random() % 2 == 0;
        const std::vector<Lanes> start = random_rows(random, rows);
        const std::vector<Lanes> translated = after(Routine(steps, results, vector_bytes), start);
        const std::vector<Lanes> interpreted = after(Routine(steps, results, 0), start);
        for (int row = 0; row < rows; ++row) {
            for (int lane = 0; lane < lane_count && results[row]; ++lane) {
                const double a = translated[row].at[lane];
                const double b = interpreted[row].at[lane];
                expect(std::bit_cast<std::uint64_t>(a) == std::bit_cast<std::uint64_t>(b) ||
                           (std::isnan(a) && std::isnan(b)),
                       "machine code computes what the interpreter does");
            }
        }
    }
}
