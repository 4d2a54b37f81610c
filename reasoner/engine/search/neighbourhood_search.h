// Large neighbourhood search on a partial-order schedule (after Laborie and Godard, 2007): again and
// again, the variables of a stretch of time are set free, and a short search places them anew.
//
// It proves nothing. It counts steps and has its own random numbers, so it always takes one course.
#pragma once
#include <algorithm>
#include <optional>
#include <random>
#include <vector>

#include "search.h"
#include "serial_schedule.h"
#include "window_problem.h"

namespace search {

class NeighbourhoodSearch {
  public:
    long long steps = 0;

    // It brings a node forward in the plan's time.
    NeighbourhoodSearch(Plan given, int node) : plan(std::move(given)), goal(plan.node(node)) {
        SerialSchedule serial(plan);
        if (auto first = serial.run(serial.latest_times(goal), plan.releases)) times = *first;
        Times zeros(plan.nodes);
        std::vector<Arc> ties;
        for (const Arc& arc : plan.arcs) ties.push_back({arc.from, arc.to, 0});
        for (Direction way : {EARLIER, LATER})
            reach[way] = room_to_move(ties, zeros, way, [&](int other) { return way == LATER && other == goal; });
    }

    // The schedule in the problem's terms
    Times best() const { return plan.turned(times); }
    Time best_time() const { return times.empty() ? NEVER : times[goal]; }

    // Whether its schedule is better than some times. If they are the better, it goes on from them.
    bool improves_on(const Times& given) {
        Times other = plan.turned(given);
        if (!plan.is_solution(other)) return !times.empty();
        if (other[goal] < best_time()) times = other;
        return times[goal] < other[goal];
    }

    // Searches until so many steps have been taken in all, or the goal is at `bound`.
    void run(long long last_step, Time bound) {
        while (!times.empty() && steps < last_step && times[goal] > bound) search_a_window();
    }

  private:
    const Plan plan;
    const int goal;
    Times times;
    Times reach[2];  // NEVER for a node that the facts' own arcs let go without end
    double size = X("SIZE", 40);
    std::mt19937 random;

    void search_a_window() {
        std::vector<Part> parts = pick_window();
        justify(parts);
        WindowProblem window(plan, times, parts, goal);
        window.problem.memory.has_solved = random() % 100 < X("GUIDED", 50);
        Search<Time> search(window.problem, int(random() >> 1));
        Verdict verdict = UNDECIDED;
        while (verdict != REFUTED && search.work().conflicts < X("LIMIT", 100)) {
            if ((verdict = search.run(tuning::STEPS_BETWEEN_POLLS / 50)) != SOLVED) continue;
            times = window.whole(search.times());
            if (times[goal] < -Range<Time>::limit() / 2 || reach[EARLIER][goal] == NEVER) break;
            search.require_also(~search.at_least(window.goal, times[goal]));
        }
        if (X("TRACE",0)) fprintf(stderr, "size %.0f conflicts %lld steps %lld goal %ld\n", size, search.work().conflicts, search.work().steps, times[goal]);
        steps += search.work().steps + 4 * (plan.arcs.size() + plan.choices.size() + plan.nodes);
        size = std::clamp(size * (verdict == REFUTED ? X("GROW",1.03) : X("SHRINK",0.97)), 4.0, std::max(4.0, plan.nodes / 2.0));
    }

    std::vector<Part> pick_window() {
        std::vector<Part> parts(plan.nodes / 2, BEFORE);
        std::vector<std::pair<Time, int>> middles;
        for (int node = 2; node < plan.nodes; node += 2) {
            bool is_interval = plan.shortest[node / 2] > 0;
            int point = plan.node(node);
            if (!plan.is_fixed(node) && !plan.is_fixed(node + 1))
                middles.push_back({is_interval ? times[node] + times[node + 1] : 2 * times[point], node / 2});
        }
        int count = int(middles.size()), width = std::min(count, int(size));
        int first = std::clamp(int(random() % (count + width / 2 + 1)) - 3 * width / 4, 0, count - width);
        std::nth_element(middles.begin(), middles.begin() + first, middles.end());
        std::nth_element(middles.begin() + first, middles.begin() + first + width, middles.end());
        for (int rank = first; rank < count; ++rank)
            parts[middles[rank].second] = rank < first + width ? WITHIN : AFTER;
        parts[goal / 2] = WITHIN;
        return parts;
    }

    // Moves what lies outside the window as far from it as the present order allows.
    void justify(const std::vector<Part>& parts) {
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
