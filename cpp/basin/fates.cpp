#include "basin/fates.hpp"

#include <numeric>
#include <stdexcept>
#include <utility>

#include "base/parallel.hpp"
#include "basin/identity.hpp"

namespace chemosweep {
namespace {

// A task is a run of starts at one site, or a run of whole sites. What it learns about attractors it
// keeps to itself, so the order in which threads take tasks cannot matter.
constexpr std::int64_t starts_per_task = 4096;
constexpr std::int64_t sites_per_task = 128;
// These find the cycles of a large site once, before its tasks each take a copy.
constexpr std::int64_t pilot_starts = 64;
// A box of a trapping region costs about as much as this many starts, and may save a third of each.
constexpr std::int64_t starts_per_trap_box = 100;
constexpr std::int64_t most_trap_boxes = 20000;
// Neighbouring steady states that differ by less need no check for a jump between them.
constexpr double small_change = 0.05;

struct Task {
    std::int64_t first_site, sites, first_start, starts;
};

// What one task found at one site. Fates count its own attractors until identities are known.
struct Finding {
    std::vector<Attractor> attractors;
    std::vector<std::pair<int, std::int64_t>> tally;
    std::vector<int> renumbered;
};

void add_count(std::vector<std::pair<int, std::int64_t>>& tally, int fate, std::int64_t count) {
    const auto entry = std::ranges::find(tally, fate, &std::pair<int, std::int64_t>::first);
    if (entry == tally.end()) {
        tally.emplace_back(fate, count);
    } else {
        entry->second += count;
    }
}

class FateSweep {
public:
    FateSweep(const Flows& flows, const StartGrid& grid, const IntegrationSettings& settings,
              std::span<std::int16_t> fate, std::span<float> time, int threads, Monitor& monitor)
        : flows_(&flows),
          grid_(&grid),
          settings_(settings),
          fate_(fate),
          time_(time),
          threads_(threads),
          monitor_(&monitor) {
        const std::int64_t per_site = grid.starts_per_site();
        const std::int64_t sites =
            std::clamp<std::int64_t>(starts_per_task / 4 / per_site, 1, sites_per_task);
        for (std::int64_t site = 0; site < grid.sites(); site += sites) {
            for (std::int64_t start = 0; start < per_site; start += starts_per_task) {
                tasks_.push_back({site, std::min(sites, grid.sites() - site), start,
                                  std::min(starts_per_task, per_site - start)});
            }
        }
        findings_.resize(tasks_.size());
        work_.resize(tasks_.size());
        horizons_.resize(tasks_.size());
        if (per_site > starts_per_task) piloted_.resize(grid.sites());
    }

    Fates run() {
        monitor_->expect(std::ssize(tasks_));
        in_parallel(std::ssize(piloted_), [&](Worker& worker, std::int64_t site) { pilot(worker, site); });
        in_parallel(std::ssize(tasks_), [&](Worker& worker, std::int64_t task) { perform(worker, task); });
        return gather();
    }

private:
    struct Worker {
        explicit Worker(const FateSweep& sweep)
            : surveyor(sweep.flows_->system(), sweep.settings_,
                       static_cast<int>(
                           std::min(sweep.grid_->starts_per_site() / starts_per_trap_box, most_trap_boxes)),
                       *sweep.monitor_),
              follower(*sweep.flows_, sweep.settings_, sweep.grid_->parameter_ranges(), surveyor,
                       *sweep.monitor_),
              reader(*sweep.grid_) {}

        Surveyor surveyor;
        Follower follower;
        StartGrid::Reader reader;
        std::vector<double> states;
    };

    template <class Action>
    void in_parallel(std::int64_t count, const Action& action) {
        run_workers(count, threads_, *monitor_, [&](WorkQueue& queue) {
            Worker worker(*this);
            for (std::int64_t item = 0; queue.take(item);) action(worker, item);
        });
    }

    // Starts outside the domain get their fate at once, and no site.
    std::vector<Start> read_starts(Worker& worker, std::span<Site> sites,
                                   std::span<const std::int64_t> indices) const {
        const int n = flows_->system().states();
        worker.states.resize(sites.size() * indices.size() * n);
        std::vector<Start> starts;
        Point x{};
        for (Site& site : sites) {
            worker.reader.set_site(site.parameters);
            for (const std::int64_t index : indices) {
                double* states = &worker.states[starts.size() * n];
                const bool inside = worker.reader.read(index, x.data());
                std::copy_n(x.begin(), n, states);
                starts.push_back({inside ? &site : nullptr, inside ? flows_->face_of(x) : 0, states,
                                  code_of(Status::outside_domain), 0});
            }
        }
        return starts;
    }

    void pilot(Worker& worker, std::int64_t index) {
        Site& site = piloted_[index];
        site.parameters = grid_->parameters_at(index);
        worker.surveyor.survey(site);
        worker.surveyor.targets(site, flows_->system().faces() - 1);
        std::vector<std::int64_t> indices;
        for (std::int64_t k = 1; k <= pilot_starts; ++k) {
            const double scattered = std::fmod(static_cast<double>(k) * 0.6180339887498949, 1.0);
            indices.push_back(
                static_cast<std::int64_t>(scattered * static_cast<double>(grid_->starts_per_site())));
        }
        std::vector<Start> starts = read_starts(worker, {&site, 1}, indices);
        worker.follower.follow(starts);
        site.last_chances = Site().last_chances;
    }

    std::vector<Site> prepare_sites(Worker& worker, const Task& task) const {
        if (!piloted_.empty()) return {piloted_[task.first_site]};
        std::vector<Site> sites(task.sites);
        for (std::int64_t k = 0; k < task.sites; ++k) {
            sites[k].parameters = grid_->parameters_at(task.first_site + k);
            if (k == 0 || task.starts >= lane_count) {
                worker.surveyor.survey(sites[k]);
            } else {
                worker.surveyor.continue_from(sites[k - 1], sites[k]);
            }
        }
        return sites;
    }

    void perform(Worker& worker, std::int64_t index) {
        const Task& task = tasks_[index];
        std::vector<Site> sites = prepare_sites(worker, task);
        std::vector<std::int64_t> indices(task.starts);
        std::iota(indices.begin(), indices.end(), task.first_start);
        std::vector<Start> starts = read_starts(worker, sites, indices);
        work_[index] = worker.follower.follow(starts);
        for (std::int64_t k = 0; k < task.sites; ++k) {
            Site& site = sites[k];
            Finding& finding = findings_[index].emplace_back();
            // With a single site, every stable steady state is listed, whether or not a start reaches it.
            if (grid_->sites() == 1) worker.surveyor.targets(site, flows_->system().faces() - 1);
            std::vector<int> own(site.attractors.size(), -1);
            for (std::size_t a = 0; a < own.size() && grid_->sites() == 1; ++a) {
                if (site.attractors[a].stable == true && !site.attractors[a].extent)
                    own[a] = enrol(finding.attractors, site.attractors[a]);
            }
            for (std::int64_t j = 0; j < task.starts; ++j) {
                const Start& start = starts[(k * task.starts) + j];
                if (start.fate >= 0 && own[start.fate] < 0)
                    own[start.fate] = enrol(finding.attractors, site.attractors[start.fate]);
                const int fate = start.fate < 0 ? start.fate : own[start.fate];
                add_count(finding.tally, fate, 1);
                if (fate_.empty()) continue;
                const std::int64_t offset = grid_->offset(task.first_site + k, task.first_start + j);
                fate_[offset] = static_cast<std::int16_t>(fate);
                if (!time_.empty())
                    time_[offset] = fate < 0 ? std::numeric_limits<float>::quiet_NaN() : start.time;
            }
            horizons_[index] = std::max(horizons_[index], site.t_max);
            // A sweep over many sites keeps the extremes of each cycle, but not its points.
            for (Attractor& attractor : finding.attractors) {
                if (!attractor.extent || grid_->sites() == 1) continue;
                attractor.extent = std::make_shared<Attractor::Extent>(Attractor::Extent{
                    attractor.extent->period, attractor.extent->minimum, attractor.extent->maximum, {}});
            }
        }
        monitor_->advance();
    }

    template <class Visit>
    void for_each_finding(std::size_t task, const Visit& visit) {
        for (std::int64_t k = 0; k < tasks_[task].sites; ++k)
            visit(tasks_[task].first_site + k, findings_[task][k]);
    }

    Fates gather() {
        Fates result;
        std::vector<std::vector<Attractor>> by_site(grid_->sites());
        for (std::size_t task = 0; task < tasks_.size(); ++task) {
            for_each_finding(task, [&](std::int64_t site, Finding& finding) {
                for (const Attractor& attractor : std::exchange(finding.attractors, {}))
                    finding.renumbered.push_back(enrol(by_site[site], attractor));
            });
            result.work = {result.work.steps + work_[task].steps,
                           result.work.switches + work_[task].switches};
            result.t_max = std::max(result.t_max, horizons_[task]);
        }
        Surveyor surveyor(flows_->system(), settings_, 0, *monitor_);
        const Identities identities(
            by_site, grid_->site_axes(),
            [&](std::int64_t here, const Attractor& a, std::int64_t there, const Attractor& b) {
                monitor_->check();
                return a.extent || a.distance(b) < small_change ||
                       surveyor.connected(a, grid_->parameters_at(here), b, grid_->parameters_at(there));
            });
        if (identities.examples.size() > INT16_MAX)
            throw std::length_error("there are more than 32767 attractors");
        for (const auto& [site, index] : identities.examples) {
            result.attractors.push_back(by_site[site][index]);
            result.examples_site.push_back(site);
        }
        result.tallies.resize(grid_->sites());
        for (std::size_t task = 0; task < tasks_.size(); ++task) {
            monitor_->check();
            for_each_finding(task, [&](std::int64_t site, const Finding& finding) {
                const auto identity = [&](int fate) {
                    return fate < 0 ? fate : identities.of(site, finding.renumbered[fate]);
                };
                for (const auto& [fate, count] : finding.tally)
                    add_count(result.tallies[site], identity(fate), count);
                for (std::int64_t j = 0; j < tasks_[task].starts && !fate_.empty(); ++j) {
                    std::int16_t& fate = fate_[grid_->offset(site, tasks_[task].first_start + j)];
                    fate = static_cast<std::int16_t>(identity(fate));
                }
            });
        }
        return result;
    }

    const Flows* flows_;
    const StartGrid* grid_;
    IntegrationSettings settings_;
    std::span<std::int16_t> fate_;
    std::span<float> time_;
    int threads_;
    Monitor* monitor_;
    std::vector<Task> tasks_;
    std::vector<Site> piloted_;
    std::vector<std::vector<Finding>> findings_;
    std::vector<WorkCounts> work_;
    std::vector<double> horizons_;
};

}  // namespace

Fates follow_starts(const Flows& flows, const StartGrid& grid, const IntegrationSettings& settings,
                    std::span<std::int16_t> fate, std::span<float> time, int threads, Monitor& monitor) {
    return FateSweep(flows, grid, settings, fate, time, threads, monitor).run();
}

std::vector<std::pair<double, std::int64_t>> nearest_other_fates(
    const StartGrid& grid, int states, std::span<const std::int16_t> fate,
    const std::vector<std::vector<double>>& attractors, const Monitor& monitor) {
    std::vector<std::pair<double, std::int64_t>> nearest(attractors.size(), {infinity, -1});
    StartGrid::Reader reader(grid);
    Point x{};
    for (std::int64_t start = 0; start < std::ssize(fate); ++start) {
        monitor.check();
        if ((fate[start] < 0 && fate[start] != code_of(Status::diverged)) || !reader.read(start, x.data()))
            continue;
        for (int own = 0; own < std::ssize(attractors); ++own) {
            const std::vector<double>& points = attractors[own];
            for (std::size_t first = 0; first < points.size() && own != fate[start]; first += states) {
                double sum = 0;
                for (int i = 0; i < states; ++i)
                    sum += (x[i] - points[first + i]) * (x[i] - points[first + i]);
                if (sum < nearest[own].first) nearest[own] = {sum, start};
            }
        }
    }
    for (auto& entry : nearest) entry.first = std::sqrt(entry.first);
    return nearest;
}

}  // namespace chemosweep
