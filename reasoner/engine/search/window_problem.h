// A schedule with the variables of one stretch of time set free, as a small problem.
//
// The nodes before the window stay where they are, and those after it keep their distance from the
// goal. That only restricts the facts, so each solution here is one of the whole.
#pragma once
#include <algorithm>
#include <vector>

#include "plan.h"

namespace search {

enum Part : char { BEFORE, WITHIN, AFTER };

class WindowProblem {
  public:
    Problem problem;
    int goal;

    // `parts` is by variable. The goal's must be WITHIN, and the origin's BEFORE.
    WindowProblem(const Plan& plan, const Times& times, const std::vector<Part>& parts,
                  int whole_goal)
        : plan(plan), times(times), parts(parts), images(plan.nodes) {
        problem.facts.push_back({0, {}, {}, {}, {}});
        problem.memory.fact_bits.push_back(NONE);
        problem.memory.times.resize(2);
        for (int node = 2; node < plan.nodes; node += 2)
            if (parts[node / 2] == WITHIN) {
                int start = add_variable(node);
                images[node] = {start, 0}, images[node + 1] = {start + 1, 0};
            }
        goal = images[whole_goal].node;
        for (int node = 0; node < plan.nodes; ++node) {
            if (parts[node / 2] == BEFORE) images[node] = {0, times[node]};
            if (parts[node / 2] == AFTER) images[node] = {goal, times[node] - times[whole_goal]};
        }
        latest_goal = times[whole_goal];
        for (const Arc& arc : plan.arcs) add_arc(image_of(arc));
        plan.choose(times,
                    [&](const Plan::Choice& choice, const Arc& arc) { add_choice(choice, arc); });
        for (const Plan::Resource& resource : plan.resources) add_resource(resource);
        add_clause({{goal, 0, -latest_goal}});
        if (earliest_goal > -NEVER) add_clause({{0, goal, earliest_goal}});
    }

    // The whole schedule that a solution of this problem stands for
    Times whole(const Times& solution) const {
        Times all;
        for (auto [node, offset] : images) all.push_back(solution[node] + offset);
        return all;
    }

  private:
    struct Image {
        int node;
        Time offset;
    };

    const Plan& plan;
    const Times& times;
    const std::vector<Part>& parts;
    std::vector<Image> images;
    Time earliest_goal = -NEVER, latest_goal;

    bool is_free(int node) const { return parts[node / 2] == WITHIN; }

    int add_variable(int start) {
        for (int node : {start, start + 1}) problem.memory.times.push_back(times[node]);
        return (problem.nodes += 2) - 2;
    }

    Arc image_of(const Arc& arc) const {
        const Image &from = images[arc.from], &to = images[arc.to];
        return {from.node, to.node, arc.gap + from.offset - to.offset};
    }

    void add_clause(const std::vector<Arc>& arcs) {
        Fact& fact = problem.facts[0];
        for (auto [from, to, gap] : arcs) fact.lags.push_back({from, to, gap});
        fact.clause_ends.push_back(int(fact.lags.size()));
    }

    // The arc must hold in the schedule.
    void add_arc(const Arc& arc) {
        if (!arc.from && arc.to == goal)
            earliest_goal = std::max(earliest_goal, arc.gap);
        else if (arc.from != arc.to)
            add_clause({arc});
    }

    void add_choice(const Plan::Choice& choice, const Arc& taken) {
        auto is_open = [&](const Arc& arc) { return is_free(arc.from) || is_free(arc.to); };
        if (Plan::has_selector(choice) || std::none_of(choice.begin(), choice.end(), is_open))
            return add_arc(image_of(taken));
        std::vector<Arc> arcs;
        for (const Arc& arc : choice) arcs.push_back(image_of(arc));
        add_clause(arcs);
    }

    // The other tasks keep their order. The free ones stay clear of those that lie wholly before
    // or after them all, and share the resource with the rest.
    void add_resource(const Plan::Resource& resource) {
        Plan::Resource others{{}, resource.capacity, resource.margin};
        Fact::Capacity near{{}, {}, resource.capacity};
        Time first = NEVER, last = -NEVER;
        for (const Plan::Use& use : resource.uses) {
            if (!is_free(use.start)) {
                others.uses.push_back(use);
                continue;
            }
            near.starts.push_back(images[use.start].node), near.demands.push_back(use.demand);
            first = std::min(first, times[use.start]), last = std::max(last, times[use.start + 1]);
        }
        std::vector<Arc> chains;
        Plan::chain(others, times, chains);
        for (const Arc& arc : chains) add_arc(image_of(arc));
        const std::vector<int> free_starts = near.starts;
        int ends[3] = {NONE, NONE, NONE}, starts[3] = {NONE, NONE, NONE};  // the nearest, by part
        for (const Plan::Use& use : others.uses) {
            int &end = ends[parts[use.start / 2]], &start = starts[parts[use.start / 2]];
            if (times[use.start + 1] + resource.margin <= first) {
                if (end == NONE || times[use.start + 1] > times[end]) end = use.start + 1;
            } else if (times[use.start] >= last + resource.margin) {
                if (start == NONE || times[use.start] < times[start]) start = use.start;
            } else {
                near.starts.push_back(add_pinned(use.start)), near.demands.push_back(use.demand);
            }
        }
        for (int task : free_starts)
            for (Part part : {BEFORE, AFTER}) {
                if (int end = ends[part]; end != NONE)
                    add_arc({images[end].node, task, images[end].offset + resource.margin});
                if (int start = starts[part]; start != NONE)
                    add_arc({task + 1, images[start].node, resource.margin - images[start].offset});
            }
        if (resource.capacity == 1)
            problem.facts[0].exclusions.push_back({near.starts, !resource.margin});
        else
            problem.facts[0].capacities.push_back(near);
    }

    int add_pinned(int whole_start) {
        int start = add_variable(whole_start);
        auto [anchor, offset] = images[whole_start];
        Time length = times[whole_start + 1] - times[whole_start];
        for (auto [from, to, gap] : {Arc{anchor, start, offset}, Arc{start, start + 1, length}})
            add_clause({{from, to, gap}}), add_clause({{to, from, -gap}});
        return start;
    }
};

}  // namespace search
