// The facts as arcs, choices and resources, for the methods that work on whole schedules.
#pragma once
#include <algorithm>
#include <deque>
#include <functional>
#include <queue>
#include <unordered_map>
#include <unordered_set>
#include <utility>
#include <vector>

#include "problem.h"

namespace search {

using Time = int64_t;
using Times = std::vector<Time>;  // by node
constexpr Time NEVER = Time(1) << 61;

// `to >= from + gap`. In a choice it may also be a selector's literal, as a `Lag` is.
struct Arc {
    int from, to;
    Time gap;

    bool is_selector() const { return from < 0; }
    Time slack(const Times& times) const { return times[to] - times[from] - gap; }
};

// The same schedule as time runs backwards, where each variable's two nodes change places
inline Times reflected(const Times& times) {
    Times turned(times.size());
    for (size_t node = 0; node < times.size(); ++node) turned[node ^ 1] = -times[node];
    return turned;
}

class Plan {
  public:
    struct Use {
        int start;  // the node after it is the end
        Amount demand;
    };

    struct Resource {
        std::vector<Use> uses;
        Amount capacity;
        Time margin;  // from a task's end until its units are free
    };

    using Choice = std::vector<Arc>;

    int nodes;
    std::vector<Arc> arcs;
    std::vector<Choice> choices;
    std::vector<Resource> resources;
    std::vector<std::vector<int>> resources_of;  // each variable
    Times shortest, longest;                     // each variable's length
    Times releases, deadlines;                   // of each node, from its own variable's facts

    // If `is_mirrored`, time runs backwards. It throws `Overflow` past 64 bits.
    Plan(const Problem& problem, const std::unordered_set<long long>& ignored, bool is_mirrored)
        : nodes(problem.nodes),
          resources_of(nodes / 2),
          shortest(nodes / 2, -NEVER),
          longest(nodes / 2, NEVER),
          releases(nodes, -NEVER),
          deadlines(nodes, NEVER),
          is_mirrored(is_mirrored) {
        for (const Fact& fact : problem.facts)
            if (!ignored.count(fact.id)) add_resources(fact);
        for (const Fact& fact : problem.facts)
            if (!ignored.count(fact.id)) add_clauses(fact);
        for (int start = 2; start < nodes; start += 2) join_ends(start, start + 1);
    }

    // Between the problem's nodes and times and the plan's, in either direction
    int node(int given) const { return is_mirrored && given > 1 ? given ^ 1 : given; }
    Times turned(const Times& given) const { return is_mirrored ? reflected(given) : given; }

    bool is_rigid(int variable) const { return shortest[variable] == longest[variable]; }
    bool is_fixed(int node) const { return releases[node] == deadlines[node]; }

    static bool has_selector(const Choice& choice) {
        return std::any_of(choice.begin(), choice.end(), std::mem_fn(&Arc::is_selector));
    }

    // Lists arcs that hold at some times and that imply every fact. False if those violate one.
    bool order(const Times& times, std::vector<Arc>& out) const {
        out = arcs;
        auto holds = [&](const Arc& arc) { return arc.slack(times) >= 0; };
        auto is_chained = [&](const Resource& each) { return chain(each, times, out); };
        return std::all_of(arcs.begin(), arcs.end(), holds) &&
               choose(times, [&](const Choice&, const Arc& arc) { out.push_back(arc); }) &&
               std::all_of(resources.begin(), resources.end(), is_chained);
    }

    bool is_solution(const Times& times) const {
        std::vector<Arc> unused;
        return order(times, unused);
    }

    // Calls `take` with each choice that needs an arc, and its slackest. False if one is violated.
    template <class Take>
    bool choose(const Times& times, Take take) const {
        std::vector<char> is_on = selected(times);
        for (const Choice& choice : choices) {
            if (is_switched(choice, is_on)) continue;
            const Arc* best = slackest(choice, times);
            if (!best || best->slack(times) < 0) return false;
            take(choice, *best);
        }
        return true;
    }

    // Chaining (Policella and others, 2007): each task takes the units that have been free for
    // longest, and follows the tasks that had them. False if the times overload the resource.
    static bool chain(const Resource& resource, const Times& times, std::vector<Arc>& out) {
        std::vector<std::pair<Time, const Use*>> starts, running;
        for (const Use& use : resource.uses) starts.push_back({times[use.start], &use});
        std::sort(starts.begin(), starts.end());
        std::deque<Use> free{{NONE, resource.capacity}};
        for (auto [start, use] : starts) {
            for (; !running.empty() && running[0].first <= start; running.pop_back()) {
                free.push_back(*running[0].second);
                std::pop_heap(running.begin(), running.end(), std::greater<>());
            }
            for (Amount needed = use->demand; needed;) {
                if (free.empty()) return false;
                Use& giver = free.front();
                if (giver.start != NONE)
                    out.push_back({giver.start + 1, use->start, resource.margin});
                Amount taken = std::min(needed, giver.demand);
                needed -= taken;
                if (!(giver.demand -= taken)) free.pop_front();
            }
            running.push_back({times[use->start + 1] + resource.margin, use});
            std::push_heap(running.begin(), running.end(), std::greater<>());
        }
        return true;
    }

  private:
    bool is_mirrored;
    std::unordered_map<int, int> selectors;  // numbered from 0

    void add_resources(const Fact& fact) {
        for (const auto& [starts, may_meet] : fact.exclusions)
            add_resource(starts, std::vector<Amount>(starts.size(), 1), 1, !may_meet);
        for (const auto& [starts, demands, capacity] : fact.capacities)
            add_resource(starts, demands, capacity, 0);
    }

    void add_resource(const std::vector<int>& starts, const std::vector<Amount>& demands,
                      Amount capacity, Time margin) {
        Resource resource{{}, capacity, margin};
        for (size_t i = 0; i < starts.size(); ++i) {
            resource.uses.push_back({starts[i], demands[i]});
            resources_of[starts[i] / 2].push_back(int(resources.size()));
        }
        resources.push_back(std::move(resource));
    }

    void add_clauses(const Fact& fact) {
        int begin = 0;
        for (int end : fact.clause_ends) {
            Choice choice;
            for (; begin < end; ++begin) choice.push_back(arc_of(fact.lags[begin]));
            if (choice.size() == 1 && !choice[0].is_selector())
                add_arc(choice[0]);
            else if (!follows_from_a_resource(choice))
                choices.push_back(std::move(choice));
        }
    }

    Arc arc_of(const Lag& lag) {
        if (lag.is_selector())
            return {lag.earlier,
                    selectors.try_emplace(lag.later, int(selectors.size())).first->second, 0};
        Time gap = narrowed<Time>(lag.gap);
        return is_mirrored ? Arc{node(lag.later), node(lag.earlier), gap}
                           : Arc{lag.earlier, lag.later, gap};
    }

    void add_arc(const Arc& arc) {
        auto [from, to, gap] = arc;
        arcs.push_back(arc);
        if (!from) releases[to] = std::max(releases[to], gap);
        if (!to) deadlines[from] = std::min(deadlines[from], -gap);
        if ((from ^ 1) == to && to & 1) shortest[to / 2] = std::max(shortest[to / 2], gap);
        if ((from ^ 1) == to && from & 1) longest[to / 2] = std::min(longest[to / 2], -gap);
    }

    void join_ends(int start, int end) {
        auto spread = [&](int from, int to, Time gap) {
            if (gap == -NEVER) return;
            if (releases[from] > -NEVER)
                releases[to] = std::max(releases[to], releases[from] + gap);
            if (deadlines[to] < NEVER)
                deadlines[from] = std::min(deadlines[from], deadlines[to] - gap);
        };
        spread(start, end, shortest[start / 2]), spread(end, start, -longest[start / 2]);
    }

    // An exclusion may also be stated pair by pair.
    bool follows_from_a_resource(const Choice& choice) const {
        if (choice.size() != 2 || has_selector(choice)) return false;
        const Arc &a = choice[0], &b = choice[1];
        if (!(a.from & b.from & 1) || a.from != b.to + 1 || b.from != a.to + 1 || a.to == b.to)
            return false;
        const std::vector<int>& others = resources_of[b.to / 2];
        for (int index : resources_of[a.to / 2])
            if (resources[index].capacity == 1 &&
                resources[index].margin >= std::max(a.gap, b.gap) &&
                std::binary_search(others.begin(), others.end(), index))
                return true;
        return false;
    }

    static const Arc* slackest(const Choice& choice, const Times& times) {
        const Arc* best = nullptr;
        for (const Arc& arc : choice)
            if (!arc.is_selector() && (!best || arc.slack(times) > best->slack(times))) best = &arc;
        return best;
    }

    static bool is_switched(const Choice& choice, const std::vector<char>& is_on) {
        return std::any_of(choice.begin(), choice.end(), [&](const Arc& arc) {
            return arc.is_selector() && is_on[arc.to] == (arc.from == Lag::ON);
        });
    }

    // The selectors whose alternatives hold. No clause has two that are negated.
    std::vector<char> selected(const Times& times) const {
        std::vector<char> is_on(selectors.size(), true);
        for (bool has_changed = !selectors.empty(); std::exchange(has_changed, false);)
            for (const Choice& choice : choices) {
                const Arc* best = slackest(choice, times);
                if (is_switched(choice, is_on) || (best && best->slack(times) >= 0)) continue;
                for (const Arc& arc : choice)
                    if (arc.from == Lag::OFF) is_on[arc.to] = false, has_changed = true;
            }
        return is_on;
    }
};

}  // namespace search
