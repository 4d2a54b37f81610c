// The serial schedule generation scheme: task by task, the most urgent whose predecessors are
// placed goes at the first time that has room for it. A pass ignores maximum lags and choices. What
// it violates of those delays a node for the next pass.
#pragma once
#include <algorithm>
#include <functional>
#include <optional>
#include <queue>
#include <vector>

#include "partial_order.h"

namespace search {

// The load of a resource over time
class LoadProfile {
  public:
    // The first time, from `start` on, after which the load stays within `limit` for so long
    Time first_fit(Time start, Time length, Amount limit) const {
        for (auto step = at(start); step + 1 != steps.end() && step->start < start + length; ++step)
            if (step->load > limit) start = step[1].start;
        return start;
    }

    void clear() { steps.resize(1); }

    void add(Time start, Time end, Amount demand) {
        size_t first = split(start), last = split(end);
        for (size_t i = first; i < last; ++i) steps[i].load += demand;
        for (size_t i : {last, first})
            if (steps[i].load == steps[i - 1].load) steps.erase(steps.begin() + i);
    }

  private:
    struct Step {
        Time start;
        Amount load;
    };

    std::vector<Step> steps{{-NEVER, 0}};

    std::vector<Step>::const_iterator at(Time time) const {
        auto step = steps.begin();
        for (size_t count = steps.size(); count > 1; count -= count / 2)  // with no branch to miss
            step += step[count / 2].start <= time ? count / 2 : 0;
        return step;
    }

    size_t split(Time time) {
        auto step = at(time);
        if (step->start != time) step = steps.insert(step + 1, {time, step->load});
        return step - steps.begin();
    }
};

class SerialSchedule {
  public:
    // A task takes its least length or, if there are `old` times, the nearest to what it had.
    explicit SerialSchedule(const Plan& plan, const Times& old = {})
        : plan(plan),
          demands(plan.nodes / 2),
          predecessors(plan.nodes),
          lengths(task_lengths(plan, old)),
          profiles(plan.resources.size()),
          successors(plan.nodes, between_leaders(), EARLIER) {
        for (size_t index = 0; index < plan.resources.size(); ++index)
            for (const Plan::Use& use : plan.resources[index].uses)
                demands[use.start / 2].push_back({int(index), use.demand});
        for (int node = 2; node < plan.nodes; ++node)
            if (node == leader(node)) leaders.push_back(node);
    }

    // Each node's latest time, were the resources endless. `goal` is due at some time, or else
    // before all that have no deadline.
    Times latest_times(int goal, Time due = Range<Time>::limit() / 4) const {
        Times latest(plan.nodes, Range<Time>::limit() / 2);
        latest[leader(goal)] = due - offset(goal);
        for (int node = 2; node < plan.nodes; ++node)
            latest[leader(node)] =
                std::min(latest[leader(node)], plan.deadlines[node] - offset(node));
        std::vector<int> nodes = in_order(latest);
        for (auto node = nodes.rbegin(); node != nodes.rend(); ++node)
            for (const Arc& arc : successors[*node])
                latest[*node] = checked(std::min(latest[*node], latest[arc.to] - arc.gap));
        return latest;
    }

    // A schedule, if a few passes reach one. Nodes with low `priorities` go first. It may still
    // violate a selector's clauses, or overload a resource with fixed tasks.
    std::optional<Times> run(const Times& priorities, Times floors) {
        std::vector<int> order = in_order(priorities);
        for (int pass = 0; pass < tuning::SERIAL_PASSES; ++pass) {
            Times times = place(order, floors);
            if (Verdict verdict = delay(times, floors); verdict != DELAYED)
                return verdict == KEPT ? std::optional(times) : std::nullopt;
        }
        return {};
    }

  private:
    enum Verdict { KEPT, DELAYED, TOO_LATE };

    const Plan& plan;
    std::vector<std::vector<std::pair<int, Amount>>> demands;  // of each variable, by resource
    std::vector<int> predecessors;
    Times lengths;  // by node: how far the end of a task follows its start, and else 0
    std::vector<LoadProfile> profiles;
    Adjacency successors;
    std::vector<int> leaders;

    // A task has one length here, so its start leads its end.
    static Times task_lengths(const Plan& plan, const Times& old) {
        Times lengths(plan.nodes);
        for (int variable = 1, end = 3; end < plan.nodes; ++variable, end += 2) {
            if (!plan.is_rigid(variable) && plan.resources_of[variable].empty()) continue;
            Time wanted =
                old.empty() ? 0 : std::min(old[end] - old[end - 1], plan.longest[variable]);
            lengths[end] = std::max(wanted, plan.shortest[variable]);
        }
        return lengths;
    }

    int leader(int node) const { return node - (lengths[node] > 0); }
    Time offset(int node) const { return lengths[node]; }

    std::vector<Arc> between_leaders() {
        std::vector<Arc> arcs;
        for (auto [from, to, gap] : plan.arcs)
            if (from && to && gap >= 0 && leader(from) != leader(to)) {
                arcs.push_back({leader(from), leader(to), gap + offset(from) - offset(to)});
                ++predecessors[leader(to)];
            }
        return arcs;
    }

    // The leaders, each after its predecessors. A cycle is entered at its first by priority.
    std::vector<int> in_order(const Times& priorities) const {
        auto is_later = [&](int a, int b) {
            return priorities[a] != priorities[b] ? priorities[a] > priorities[b] : a > b;
        };
        std::vector<int> waiting = predecessors, order, ready, stuck;
        for (int node : leaders)
            if (!waiting[node]) ready.push_back(node);
        std::make_heap(ready.begin(), ready.end(), is_later);
        while (order.size() < leaders.size()) {
            if (ready.empty()) {
                if (stuck.empty()) stuck = leaders, std::sort(stuck.begin(), stuck.end(), is_later);
                while (waiting[stuck.back()] <= 0) stuck.pop_back();
                ready.push_back(stuck.back()), waiting[stuck.back()] = 0;
            }
            std::pop_heap(ready.begin(), ready.end(), is_later);
            order.push_back(ready.back()), ready.pop_back();
            for (const Arc& arc : successors[order.back()])
                if (!--waiting[arc.to])
                    ready.push_back(arc.to), std::push_heap(ready.begin(), ready.end(), is_later);
        }
        return order;
    }

    Times place(const std::vector<int>& order, const Times& floors) {
        Times times(plan.nodes, -NEVER);
        Time beginning = NEVER;  // for the nodes that nothing holds up
        for (int node = 2; node < plan.nodes; ++node) {
            if (floors[node] == -NEVER) continue;
            times[leader(node)] = std::max(times[leader(node)], floors[node] - offset(node));
            beginning = std::min(beginning, floors[node]);
        }
        for (LoadProfile& profile : profiles) profile.clear();
        for (int node : order)
            if (plan.is_fixed(node)) occupy(node, times[node]);
        for (int node : order) {
            if (times[node] == -NEVER) times[node] = beginning == NEVER ? 0 : beginning;
            if (!plan.is_fixed(node)) occupy(node, times[node] = first_fit(node, times[node]));
            for (const Arc& arc : successors[node])
                times[arc.to] = std::max(times[arc.to], checked(times[node] + arc.gap));
        }
        times[0] = times[1] = 0;
        for (int node = 2; node < plan.nodes; ++node)
            times[node] = times[leader(node)] + offset(node);
        return times;
    }

    Time first_fit(int node, Time start) const {
        const auto& needs = demands[node / 2];
        for (size_t turn = 0, fitting = 0; fitting < needs.size(); ++turn) {
            auto [index, demand] = needs[turn % needs.size()];
            const Plan::Resource& resource = plan.resources[index];
            Time fit = profiles[index].first_fit(start, lengths[node + 1] + resource.margin,
                                                 resource.capacity - demand);
            fitting = fit == start ? fitting + 1 : 1, start = fit;
        }
        return start;
    }

    void occupy(int node, Time start) {
        for (auto [index, demand] : demands[node / 2])
            profiles[index].add(
                start, checked(start + lengths[node + 1] + plan.resources[index].margin), demand);
    }

    // Raises floors for what the times violate.
    Verdict delay(const Times& times, Times& floors) const {
        Verdict verdict = KEPT;
        auto mend = [&](const Arc& arc) {
            floors[arc.to] = std::max(floors[arc.to], times[arc.from] + arc.gap);
            verdict = DELAYED;
        };
        for (const Arc& arc : plan.arcs) {
            if (arc.slack(times) >= 0) continue;
            if (!arc.to) return TOO_LATE;
            mend(arc);
        }
        for (const Plan::Choice& choice : plan.choices) {
            if (Plan::has_selector(choice)) continue;
            const Arc* best = nullptr;
            for (const Arc& arc : choice)
                if ((arc.to || arc.slack(times) >= 0) &&
                    (!best || arc.slack(times) > best->slack(times)))
                    best = &arc;
            if (best && best->slack(times) < 0) mend(*best);
        }
        return verdict;
    }
};

}  // namespace search
