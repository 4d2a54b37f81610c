// Large neighbourhood search on a schedule, with two neighbourhoods that take turns.
//
// One shifts a few tasks in the order of a serial schedule, and may accept a slightly worse one.
// The other sets the variables of a stretch of time free in a partial-order schedule, and has a
// short search place them anew (after Laborie and Godard, 2007).
//
// It proves nothing. It counts steps and has its own random numbers, so it always takes one course.
#pragma once
#include <algorithm>
#include <optional>
#include <random>
#include <vector>

#include "justification.h"
#include "search.h"
#include "window_problem.h"

namespace search {

class NeighbourhoodSearch {
  public:
    long long steps = 0;

    // It brings a node forward or, in the mirror, back. Something must bound that node.
    NeighbourhoodSearch(const Problem& problem, const std::unordered_set<long long>& ignored,
                        int node, bool is_later)
        : plan(problem, ignored, is_later),
          mirror(problem, ignored, !is_later),
          goal(plan.node(node)) {
        std::optional<Times> first = justification.schedule(justification.urgencies());
        if (first && plan.is_solution(*first)) keep(*first);
        for (const Plan::Resource& resource : plan.resources)
            for (const Plan::Use& use : resource.uses)
                if (!plan.is_fixed(use.start)) tasks.push_back(use.start);
        std::vector<Arc> ties;
        for (const Arc& arc : plan.arcs) ties.push_back({arc.from, arc.to, 0});
        for (Direction way : {EARLIER, LATER})
            reach[way] = room_to_move(ties, Times(plan.nodes), way,
                                      [&](int other) { return way == LATER && other == goal; });
    }

    // The best schedule, in the problem's terms
    Times best() const { return plan.turned(record); }
    Time best_time() const { return record.empty() ? NEVER : record[goal]; }

    // Whether its schedule is better than some times. If they are the better, it goes on from them.
    bool improves_on(const Times& given) {
        Times other = plan.turned(given);
        if (!plan.is_solution(other)) return !record.empty();
        if (other[goal] < best_time()) keep(other);
        return record[goal] < other[goal];
    }

    // Searches until so many steps have been taken in all, or the goal is at `bound`.
    void run(long long last_step, Time bound) {
        if (record.empty() || tasks.empty()) return;
        while (steps < last_step && record[goal] > bound) {
            if (steps >= turn_end) take_turns();
            Times& times = is_shifting ? shifted : windowed;
            is_shifting ? shift_tasks(times) : search_a_window(times);
            if (times[goal] >= record[goal]) continue;
            gains[is_shifting] += double(record[goal] - times[goal]);
            keep(times);
        }
    }

  private:
    const Plan plan, mirror;
    const int goal;
    Justification justification{plan, mirror, goal};
    std::vector<int> tasks;  // the starts of those that can move
    Times reach[2];          // NEVER for a node that the facts' own arcs let go without end
    Times record, shifted, windowed;  // the best solution, and where each neighbourhood is
    bool is_shifting = true;
    long long turn_end = 0;    // in steps
    double gains[2] = {0, 0};  // of windows and of shifts, in their last few turns
    double window_size = tuning::FIRST_WINDOW;
    std::mt19937_64 random;  // whose numbers, unlike those of distributions, are standard

    long long plan_size() const { return plan.arcs.size() + plan.choices.size() + tasks.size(); }
    int any_task() { return tasks[random() % tasks.size()]; }
    Time any_length() { return plan.shortest[any_task() / 2]; }

    void keep(Times better) { record = shifted = windowed = std::move(better); }

    // The neighbourhood that has lately gained more is the likelier to be next.
    void take_turns() {
        double least = (gains[0] + gains[1]) / 8 + 1e-9;
        is_shifting =
            random() % 1000 < 1000 * (gains[1] + least) / (gains[0] + gains[1] + 2 * least);
        gains[is_shifting] *= tuning::GAIN_DECAY;
        turn_end = steps + tuning::STEPS_OF_A_TURN * plan_size();
    }

    void shift_tasks(Times& times) {
        Times priorities = times;
        for (int shifts = 1 + random() % tuning::MOST_SHIFTS; shifts--;) {
            Time furthest = tuning::LENGTHS_A_SHIFT * std::min(any_length(), NEVER >> 8);
            priorities[any_task()] += Time(random() % (2 * furthest + 1)) - furthest;
        }
        Time tolerance = random() % tuning::TOLERANCE ? 0 : any_length() / tuning::TOLERANCE;
        steps += 8 * plan_size();
        std::optional<Times> found = justification.schedule(priorities);
        if (found && (*found)[goal] <= times[goal] + tolerance && plan.is_solution(*found))
            times = *found;
    }

    // The window grows while its searches end in time, and shrinks otherwise.
    void search_a_window(Times& times) {
        std::vector<Part> parts = pick_window(times);
        justify(times, parts);
        WindowProblem window(plan, times, parts, goal);
        window.problem.memory.has_solved = random() % 2;  // half start from another solution
        Search<Time> search(window.problem, int(random() >> 33));
        Verdict verdict = UNDECIDED;
        for (Time stride = 0; verdict != REFUTED && search.work().steps < tuning::WINDOW_STEPS;) {
            verdict = search.run(tuning::STEPS_BETWEEN_POLLS / 50);
            if (verdict == SOLVED) {
                Time before = std::exchange(times, window.whole(search.times()))[goal];
                search.require_also(~search.at_least(window.goal, times[goal]));
                stride = 2 * std::max(stride + 1, before - times[goal]);
            }
            if (verdict == EXCLUDED) stride /= 4;
            if (verdict == SOLVED || verdict == EXCLUDED)
                search.assume({~search.at_least(window.goal, checked(times[goal] - stride))});
        }
        steps += search.work().steps + 4 * plan_size();
        window_size *= verdict == REFUTED ? tuning::WINDOW_GROWTH : 1 / tuning::WINDOW_GROWTH;
        window_size =
            std::max(4.0, std::min({window_size, plan.nodes / 2.0, tuning::LARGEST_WINDOW}));
    }

    std::vector<Part> pick_window(const Times& times) {
        std::vector<Part> parts(plan.nodes / 2, BEFORE);
        std::vector<std::pair<Time, int>> middles;
        for (int start = 2; start < plan.nodes; start += 2) {
            if (plan.is_fixed(start) || plan.is_fixed(start + 1)) continue;
            bool is_interval = plan.shortest[start / 2] > 0;
            Time middle =
                is_interval ? (times[start] + times[start + 1]) / 2 : times[plan.node(start)];
            middles.push_back({middle, start / 2});
        }
        int count = int(middles.size()), width = std::min(count, int(window_size));
        // A window may stick out, so that the first and the last variables get their turns too.
        int first = int(random() % (count + width / 2 + 1)) - 3 * width / 4;
        first = std::clamp(first, 0, count - width);
        std::nth_element(middles.begin(), middles.begin() + first, middles.end());
        std::nth_element(middles.begin() + first, middles.begin() + first + width, middles.end());
        for (int rank = first; rank < count; ++rank)
            parts[middles[rank].second] = rank < first + width ? WITHIN : AFTER;
        parts[goal / 2] = WITHIN;
        return parts;
    }

    // Moves what lies outside the window as far from it as the present order allows.
    void justify(Times& times, const std::vector<Part>& parts) {
        std::vector<Arc> order;
        require(plan.order(times, order), "a window's solution is one of the whole");
        for (Direction way : {EARLIER, LATER}) {
            Part moving = way == EARLIER ? BEFORE : AFTER;
            Times room = room_to_move(order, times, way, [&](int node) {
                return parts[node / 2] != moving || reach[way][node] == NEVER;
            });
            for (int node = 0; node < plan.nodes; ++node)
                times[node] += way == EARLIER ? -room[node] : room[node];
        }
    }
};

}  // namespace search
