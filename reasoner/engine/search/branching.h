// What to decide next: a choice that recent dead ends involved, or else one that mends something
// which the present times violate. When they violate nothing they are a solution, however many
// choices are still open.
#pragma once
#include <climits>
#include <queue>
#include <vector>

#include "activity.h"
#include "state.h"

namespace search {

template <class T>
class Branching {
  public:
    Activity activity;

    Branching(State<T>& state, int seed) : state(state), trail(state.trail), seed(seed) {}

    // Call once the state is loaded.
    void start(const Memory& memory) {
        Lists variables;  // on which each resource depends, and then each requirement
        std::vector<int> list;
        for (const Resource<T>& resource : state.resources) {
            list.clear();
            for (const Task<T>& task : resource.tasks)
                list.insert(list.end(), {task.points[0].view / 2, task.points[1].view / 2});
            variables.add(list);
        }
        for (int requirement = 0; requirement < state.requirements.size(); ++requirement) {
            list.clear();
            for (int side : state.requirements[requirement]) {
                const Edge<T>& edge = state.edges[side];
                if (edge.exists())
                    list.insert(list.end(), {edge.from / 2, edge.to / 2});
                else
                    list.push_back(side / 2);
            }
            variables.add(list);
        }
        dependants = variables.inverse(int(trail.bounds.size()) / 2);
        is_changed.resize(dependants.size());
        is_suspect.resize(variables.size());
        // Hubs are dear to move, so what ties them together is settled first.
        std::vector<int>& weights = state.differences.potential.weights;
        for (size_t node = 0; node < weights.size(); ++node)
            weights[node] = dependants[node & ~1].size() + dependants[node | 1].size();
        for (int i = 0; i < variables.size(); ++i) {
            int least = INT_MAX;
            for (int variable : variables[i])
                if (variable < int(weights.size())) least = std::min(least, weights[variable]);
            urgencies.push_back(least);
            suspect(i);
        }
        recall(memory);
    }

    // The side to take, or NONE if the times are a solution
    int next() {
        while (!activity.is_empty())
            if (int side = 2 * activity.pop(); trail.is_open(side)) return preferred(side);
        while (true) {
            while (!plan.empty()) {
                auto [first, second] = plan.back();
                plan.pop_back();
                int side = state.resources[planned].side(first, second, state.edges, state.grounds);
                if (trail.is_open(side)) return phase(side) == NONE ? side : phase(side);
            }
            gather_suspects();
            if (suspects.empty()) return NONE;
            int index = -suspects.top().second, resources = int(state.resources.size());
            if (index < resources) {
                plan = state.resources[planned = index].plan(trail, state.differences);
                trail.work.steps += 16 * state.resources[index].size();
                if (!plan.empty()) continue;
            } else if (int side = mending(index - resources); side != NONE) {
                return side;
            }
            is_suspect[index] = false;
            suspects.pop();
        }
    }

    // The last solution is usually near the next, but may be a trap. So some runs do without it.
    void restart() {
        is_guided = has_guide && ++restarts % tuning::GUIDE_CYCLE != 1;
        if (has_guide && !is_guided) std::fill(phases.begin(), phases.end(), NONE);
    }

    // Call before the trail goes back to a size.
    void backtrack(int size) {
        plan.clear();
        phases.resize(trail.bounds.size() / 2, NONE);
        for (int event = size; event < trail.size(); ++event) {
            int view = trail.events[event].view;
            if (event < seen) note_change(view / 2);
            if (!trail.is_choice(view)) continue;
            activity.offer(view / 2);
            phases[view / 2] = view;
        }
        seen = std::min(seen, size);
    }

  private:
    State<T>& state;
    Trail<T>& trail;
    int seed;  // other than zero, it stirs the first activities
    std::vector<int> phases,
        guide;  // the side that each choice took last, and in the last solution
    bool has_guide = false, is_guided = false;
    int restarts = 0;
    Lists dependants;
    std::vector<int> changed;
    std::priority_queue<std::pair<int, int>> suspects;  // by urgency
    std::vector<int> urgencies;
    std::vector<char> is_changed, is_suspect;
    int seen = 0;  // events whose changes are noted
    std::vector<std::pair<int, int>> plan;
    int planned = NONE;

    void recall(const Memory& memory) {
        phases.assign(trail.bounds.size() / 2, NONE), guide = phases;
        for (const auto& [lag, score] : memory.activities)
            if (int side = state.atoms.side_of(lag); side != NONE) activity.bump(side / 2, score);
        has_guide = is_guided = memory.has_solved && !state.differences.has_potential();
        for (int side = trail.node_views; side < int(trail.bounds.size()); side += 2) {
            uint64_t random =
                (uint64_t(side) * 0x9E3779B97F4A7C15 + seed) * 0xD1342543DE82EF95 >> 40;
            if (seed && random % 64 == 0) activity.bump(side / 2, 1e-3 * (1 + random % 101));
            activity.offer(side / 2);
            for (int option : {side, side + 1}) {
                const Edge<T>& edge = state.edges[option];
                if (is_guided && edge.exists() &&
                    memory.times[edge.to / 2] - memory.times[edge.from / 2] >= Wide(edge.gap))
                    guide[side / 2] = option;
            }
        }
    }

    int phase(int side) const {
        const std::vector<int>& sides = is_guided ? guide : phases;
        return side / 2 < int(sides.size()) ? sides[side / 2] : NONE;
    }

    int preferred(int side) const {
        if (!state.edges[side].exists()) return phase(side) == NONE ? side ^ 1 : phase(side);
        if (phase(side) != NONE && !state.differences.has_potential()) return phase(side);
        return leeway(side) >= leeway(side ^ 1) ? side : side ^ 1;
    }

    T room(int side) const { return state.differences.slack(state.edges[side]); }

    // As `room`, but between the windows where these are closed
    T leeway(int side) const {
        const Edge<T>& edge = state.edges[side];
        if (state.differences.has_potential() || !trail.is_bounded(edge.to ^ 1)) return room(side);
        return -trail.bounds[edge.to ^ 1] - trail.bounds[edge.from] - edge.gap;
    }

    // An open side of a requirement that the times violate, or NONE if they satisfy it
    int mending(int requirement) {
        int best = NONE;
        ++trail.work.steps;
        for (int side : state.requirements[requirement]) {
            bool is_switch = !state.edges[side].exists();
            bool is_off = is_switch && side & 1;  // as a switch is until it is turned on
            if (trail.is_taken(side) ||
                (is_off ? trail.is_open(side) : !is_switch && room(side) >= 0))
                return NONE;
            if (trail.is_open(side) && (best == NONE || is_better(side, best))) best = side;
        }
        require(best != NONE, "a violated clause has an open side");
        return best;
    }

    bool is_better(int side, int other) const {
        if (!state.differences.has_potential() && (phase(side) == side) != (phase(other) == other))
            return phase(side) == side;
        return state.edges[side].exists() && state.edges[other].exists() &&
               room(side) > room(other);
    }

    void note_change(int variable) {
        if (variable >= dependants.size() || is_changed[variable]) return;
        is_changed[variable] = true;
        changed.push_back(variable);
    }

    void suspect(int index) {
        if (!is_suspect[index]) is_suspect[index] = true, suspects.push({urgencies[index], -index});
    }

    // What depends on the variables that have changed
    void gather_suspects() {
        for (; seen < trail.size(); ++seen) note_change(trail.events[seen].view / 2);
        for (int node : state.differences.potential.moved) note_change(node);
        state.differences.potential.clear_moved();
        for (int variable : changed) {
            is_changed[variable] = false;
            for (int index : dependants[variable]) suspect(index);
        }
        changed.clear();
    }
};

}  // namespace search
