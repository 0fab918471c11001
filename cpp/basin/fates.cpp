#include "basin/fates.hpp"
#include "steady/algebraic.hpp"

#include <utility>

#include "base/parallel.hpp"
#include "basin/boundary_refiner.hpp"
#include "basin/periodic_follower.hpp"

namespace chemosweep {
namespace {

// A task is a run of starts at one site, or a run of whole sites. What it learns about attractors it
// keeps to itself, so the order in which threads take tasks cannot matter.
constexpr std::int64_t starts_per_task = 4096;
constexpr std::int64_t refined_starts_per_task = 512;
constexpr std::int64_t most_sites_per_task = 128;
// These find the cycles of a large site once, before its tasks each take a copy.
constexpr std::int64_t pilot_starts = 64;
// A box of a trapping region costs about as much as a start, and wider traps soon gain little.
constexpr std::int64_t starts_per_trap_box = 30;
constexpr std::int64_t most_trap_boxes = 100000;
// Refinement follows about one start in this many.
constexpr std::int64_t refinement_saving = 100;

struct Task {
    std::int64_t first_site, sites;
    std::int64_t first_start, starts;  // among the chosen starts, if there are any
};

// What one task found at one site. Its fates count its own attractors until the tasks are merged.
struct Finding {
    std::vector<Attractor> attractors;
    Findings::Tally tally;
    WorkCounts work;
    double t_max = 0;
};

void add_count(Findings::Tally& tally, int fate, std::int64_t count) {
    const auto entry = std::ranges::find(tally, fate, &Findings::Tally::value_type::first);
    if (entry == tally.end()) {
        tally.emplace_back(fate, count);
    } else {
        entry->second += count;
    }
}

class FateSweep {
public:
    FateSweep(const Flows& flows, const StartGrid& grid, const FateOptions& options, Monitor& monitor)
        : flows_(&flows), grid_(&grid), options_(options), monitor_(&monitor) {
        result_.attractors.resize(grid.sites());
        result_.tallies.resize(grid.sites());
    }

    Findings run() {
        const std::int64_t per_site = grid_->starts_per_site();
        piloted_.resize(per_site > starts_per_task ? grid_->sites() : 0);
        in_parallel(std::ssize(piloted_), [&](Worker& worker, std::int64_t site) { pilot(worker, site); });
        if (refines()) return refine();
        const std::int64_t sites = sites_per_task(per_site);
        std::vector<Task> tasks;
        for (std::int64_t site = 0; site < grid_->sites(); site += sites) {
            for (std::int64_t start = 0; start < per_site; start += starts_per_task) {
                tasks.push_back({site, std::min(sites, grid_->sites() - site), start,
                                 std::min(starts_per_task, per_site - start)});
            }
        }
        perform_all(tasks);
        return std::move(result_);
    }

private:
    struct Worker {
        explicit Worker(const FateSweep& sweep)
            : surveyor(*sweep.flows_, sweep.options_.integration, sweep.trap_effort(), *sweep.monitor_),
              follower(*sweep.flows_, sweep.options_.integration, sweep.grid_->parameter_ranges(), surveyor,
                       *sweep.monitor_),
              reader(*sweep.grid_),
              constraints(sweep.flows_->system(), *sweep.monitor_) {
            if (sweep.flows_->system().is_periodic())
                periodic.emplace(*sweep.flows_, *sweep.grid_, sweep.options_.integration, *sweep.monitor_);
        }

        void survey(Site& site) { periodic ? periodic->survey(site) : surveyor.survey(site); }
        void list_stable(Site& site, int whole_face) {
            if (!periodic) surveyor.targets(site, whole_face);
        }
        WorkCounts follow(std::span<Start> starts) {
            return periodic ? periodic->follow(starts) : follower.follow(starts);
        }

        Surveyor surveyor;
        Follower follower;
        std::optional<PeriodicFollower> periodic;  // in place of both
        StartGrid::Reader reader;
        AlgebraicSolver constraints;
        std::vector<double> states;
    };

    // Only the pilot of a lone site has the threads to itself.
    TrapEffort trap_effort() const {
        const std::int64_t followed = grid_->starts_per_site() / (refines() ? refinement_saving : 1);
        return {static_cast<int>(std::min(followed / starts_per_trap_box, most_trap_boxes)),
                grid_->sites() == 1 && !piloted_.empty() ? options_.threads : 1};
    }

    bool refines() const {
        return options_.refine && grid_->sites() == 1 && !piloted_.empty() && !options_.fate.empty() &&
               options_.time.empty();
    }

    template <class Action>
    void in_parallel(std::int64_t count, const Action& action) {
        run_workers(count, options_.threads, *monitor_, [&](WorkQueue& queue) {
            Worker worker(*this);
            for (std::int64_t item = 0; queue.take(item);) action(worker, item);
        });
    }

    // An even number of tasks that are dealt like cards, so that two threads finish together.
    std::vector<Task> deal(const std::vector<std::int64_t>& starts) {
        const std::int64_t count = std::min(2 * ((std::ssize(starts) / (2 * refined_starts_per_task)) + 1),
                                            (std::ssize(starts) + lane_count - 1) / lane_count);
        std::vector<Task> tasks;
        chosen_.clear();
        for (std::int64_t task = 0; task < count; ++task) {
            const std::int64_t first = std::ssize(chosen_);
            for (std::int64_t k = task; k < std::ssize(starts); k += count) chosen_.push_back(starts[k]);
            tasks.push_back({0, 1, first, std::ssize(chosen_) - first});
        }
        return tasks;
    }

    Findings refine() {
        refine_boundaries(grid_->state_axes(), options_.fate, options_.threads, *monitor_,
                          [&](const std::vector<std::int64_t>& starts) { perform_all(deal(starts)); });
        // Every fate that was filled in is that of some start that was followed.
        for_each_item(std::ssize(result_.tallies[0]), options_.threads, *monitor_, [&](std::int64_t entry) {
            auto& [fate, count] = result_.tallies[0][entry];
            count = std::ranges::count(options_.fate, static_cast<std::int16_t>(fate));
        });
        return std::move(result_);
    }

    std::int64_t start_of(const Task& task, std::int64_t k) const {
        return chosen_.empty() ? task.first_start + k : chosen_[task.first_start + k];
    }

    // Starts outside the domain get their fate at once, and no site.
    std::vector<Start> read_starts(Worker& worker, std::span<Site> sites,
                                   std::span<const std::int64_t> indices) const {
        const int n = flows_->system().states();
        worker.states.resize(sites.size() * indices.size() * n);
        std::vector<Start> starts;
        Point x(n);
        for (Site& site : sites) {
            worker.reader.set_site(site.parameters);
            worker.constraints.set_parameters(site.parameters);
            for (const std::int64_t index : indices) {
                double* states = &worker.states[starts.size() * n];
                const bool inside = worker.reader.read(index, x.data()) && worker.constraints.complete(x);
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
        worker.survey(site);
        worker.list_stable(site, flows_->system().whole_face());
        std::vector<std::int64_t> indices;
        for (std::int64_t k = 1; k <= pilot_starts; ++k) {
            const double scattered = std::fmod(static_cast<double>(k) * 0.6180339887498949, 1.0);
            indices.push_back(
                static_cast<std::int64_t>(scattered * static_cast<double>(grid_->starts_per_site())));
        }
        std::vector<Start> starts = read_starts(worker, {&site, 1}, indices);
        worker.follow(starts);
        site.failures.clear();
    }

    std::vector<Site> prepare_sites(Worker& worker, const Task& task) const {
        if (!piloted_.empty()) return {piloted_[task.first_site]};
        std::vector<Site> sites(task.sites);
        for (std::int64_t k = 0; k < task.sites; ++k) {
            sites[k].parameters = grid_->parameters_at(task.first_site + k);
            if (k == 0 || task.starts >= lane_count || worker.periodic) {
                worker.survey(sites[k]);
            } else {
                worker.surveyor.continue_from(sites[k - 1], sites[k]);
            }
        }
        return sites;
    }

    std::vector<Finding> perform(Worker& worker, const Task& task) const {
        std::vector<Site> sites = prepare_sites(worker, task);
        std::vector<std::int64_t> indices(task.starts);
        for (std::int64_t k = 0; k < task.starts; ++k) indices[k] = start_of(task, k);
        std::vector<Start> starts = read_starts(worker, sites, indices);
        std::vector<Finding> findings(task.sites);
        findings[0].work = worker.follow(starts);
        for (std::int64_t k = 0; k < task.sites; ++k) {
            Site& site = sites[k];
            Finding& finding = findings[k];
            // With a single site, every stable steady state is listed, whether or not a start reaches it.
            if (grid_->site_axes().empty()) worker.list_stable(site, flows_->system().whole_face());
            std::vector<int> own(site.attractors.size(), -1);
            for (std::size_t a = 0; a < own.size() && grid_->site_axes().empty(); ++a) {
                if (site.attractors[a].stable == true && (!site.attractors[a].extent || worker.periodic))
                    own[a] = enrol(finding.attractors, site.attractors[a]);
            }
            for (std::int64_t j = 0; j < task.starts; ++j) {
                const Start& start = starts[(k * task.starts) + j];
                if (start.fate >= 0 && own[start.fate] < 0)
                    own[start.fate] = enrol(finding.attractors, site.attractors[start.fate]);
                const int fate = start.fate < 0 ? start.fate : own[start.fate];
                add_count(finding.tally, fate, 1);
                if (options_.fate.empty()) continue;
                const std::int64_t offset = grid_->offset(task.first_site + k, indices[j]);
                options_.fate[offset] = static_cast<std::int16_t>(fate);
                if (!options_.time.empty())
                    options_.time[offset] = fate < 0 ? std::numeric_limits<float>::quiet_NaN() : start.time;
            }
            finding.t_max = site.t_max;
            // A sweep over many sites keeps the extremes of each cycle, but not its points.
            for (Attractor& attractor : finding.attractors) {
                if (!attractor.extent || grid_->site_axes().empty()) continue;
                attractor.extent = std::make_shared<Attractor::Extent>(Attractor::Extent{
                    attractor.extent->period, attractor.extent->minimum, attractor.extent->maximum, {}});
            }
        }
        return findings;
    }

    void perform_all(const std::vector<Task>& tasks) {
        std::vector<std::vector<Finding>> findings(tasks.size());
        monitor_->expect(std::ssize(tasks));
        in_parallel(std::ssize(tasks), [&](Worker& worker, std::int64_t task) {
            findings[task] = perform(worker, tasks[task]);
            monitor_->advance();
        });
        for (std::size_t task = 0; task < tasks.size(); ++task) {
            monitor_->check();
            for (std::int64_t k = 0; k < tasks[task].sites; ++k)
                merge(tasks[task], tasks[task].first_site + k, findings[task][k]);
            findings[task] = {};
        }
    }

    void merge(const Task& task, std::int64_t site, const Finding& finding) {
        std::vector<int> merged;
        bool renumbered = false;
        for (const Attractor& attractor : finding.attractors) {
            merged.push_back(enrol(result_.attractors[site], attractor));
            renumbered |= merged.back() + 1 != std::ssize(merged);
        }
        for (const auto& [fate, count] : finding.tally)
            add_count(result_.tallies[site], fate < 0 ? fate : merged[fate], count);
        for (std::int64_t j = 0; j < task.starts && renumbered && !options_.fate.empty(); ++j) {
            std::int16_t& fate = options_.fate[grid_->offset(site, start_of(task, j))];
            if (fate >= 0) fate = static_cast<std::int16_t>(merged[fate]);
        }
        result_.work = {result_.work.steps + finding.work.steps,
                        result_.work.switches + finding.work.switches};
        result_.t_max = std::max(result_.t_max, finding.t_max);
    }

    const Flows* flows_;
    const StartGrid* grid_;
    FateOptions options_;
    Monitor* monitor_;
    std::vector<Site> piloted_;
    std::vector<std::int64_t> chosen_;
    Findings result_;
};

}  // namespace

std::int64_t sites_per_task(std::int64_t starts_per_site) {
    return std::clamp<std::int64_t>(starts_per_task / 4 / std::max<std::int64_t>(starts_per_site, 1), 1,
                                    most_sites_per_task);
}

Findings follow_starts(const Flows& flows, const StartGrid& grid, const FateOptions& options,
                       Monitor& monitor) {
    return FateSweep(flows, grid, options, monitor).run();
}

std::vector<std::pair<double, std::int64_t>> nearest_other_fates(
    const StartGrid& grid, const System& system, std::span<const std::int16_t> fate,
    const std::vector<std::vector<double>>& attractors, const Monitor& monitor) {
    std::vector<std::pair<double, std::int64_t>> nearest(attractors.size(), {infinity, -1});
    StartGrid::Reader reader(grid);
    const int states = system.states();
    Point x(states);
    for (std::int64_t start = 0; start < std::ssize(fate); ++start) {
        monitor.check();
        if ((fate[start] < 0 && fate[start] != code_of(Status::diverged)) || !reader.read(start, x.data()))
            continue;
        for (int own = 0; own < std::ssize(attractors); ++own) {
            const std::vector<double>& points = attractors[own];
            for (std::size_t first = 0; first < points.size() && own != fate[start]; first += states) {
                double sum = 0;
                for (int i = 0; i < system.differential(); ++i)
                    sum += (x[i] - points[first + i]) * (x[i] - points[first + i]);
                if (sum < nearest[own].first) nearest[own] = {sum, start};
            }
        }
    }
    for (auto& entry : nearest) entry.first = std::sqrt(entry.first);
    return nearest;
}

}  // namespace chemosweep
