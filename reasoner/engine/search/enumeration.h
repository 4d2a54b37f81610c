// All the times that some nodes can have. A solution's partial order shows a whole range for every
// node at once. The search is then asked for a time that no range has shown, until there is none.
//
// Time is dense, so the ranges are of ranks: 2k is the kth whole unit, and 2k + 1 all up to the
// next. The middle of a unit stands for that, which is exact if no path has as many strict bounds
// as half a unit has integers.
#pragma once
#include <algorithm>
#include <vector>

#include "search.h"
#include "serial_schedule.h"

namespace search {

// Ranges of ranks, in order and apart. NEVER is no bound.
class Ranks {
  public:
    std::vector<std::pair<Time, Time>> ranges;

    void add(Time low, Time high) {
        auto first = std::partition_point(ranges.begin(), ranges.end(), [&](const auto& range) {
            return range.second < low - 1;
        });
        auto last = first;
        for (; last != ranges.end() && last->first <= high + 1; ++last)
            low = std::min(low, last->first), high = std::max(high, last->second);
        if (last == first + 1)
            *first = {low, high};
        else
            ranges.insert(ranges.erase(first, last), {low, high});
    }

    void fill_gaps() { ranges.assign(1, {ranges.front().first, ranges.back().second}); }

    // The first range, from some rank on, that has none of these. It starts past NEVER if none
    // does.
    std::pair<Time, Time> gap_from(Time low) const {
        auto next = std::partition_point(ranges.begin(), ranges.end(),
                                         [&](const auto& range) { return range.second < low; });
        if (next != ranges.end() && next->first <= low) low = next++->second + 1;
        return {low, next == ranges.end() ? NEVER : next->first - 1};
    }
};

class Enumeration {
  public:
    std::vector<Ranks> found;  // for each of the problem's asked nodes
    size_t done = 0;           // how many of them are complete
    Search<Time> search;

    // The problem must have a solution. With `is_hull`, what lies between two times counts as found.
    Enumeration(const Problem& problem, Time half_unit, bool is_hull)
        : found(problem.asked.size()),
          search(problem, 0),
          asked(problem.asked),
          plan(problem, {}, false),
          half_unit(half_unit),
          is_hull(is_hull) {}

    // Goes on for about so many steps. True once all is found.
    bool run(long long steps) {
        for (steps += work(); done < asked.size() && work() < steps;) {
            if (!is_searching) {
                if (find_gap() && !fill_gap_by_a_serial_schedule()) ask();
                continue;
            }
            Verdict verdict = search.run(steps - work());
            require(verdict != REFUTED, "there is a solution");
            if (verdict == SOLVED)
                require(harvest(search.times()), "the search has found a solution");
            if (verdict == EXCLUDED) settled = gap.second + 1;
            is_searching = verdict != SOLVED && verdict != EXCLUDED;
        }
        return done == asked.size();
    }

  private:
    const std::vector<int>& asked;
    const Plan plan;
    const Time half_unit;
    const bool is_hull;
    std::pair<Time, Time> gap;  // the ranks being asked for
    Time settled = -NEVER;      // below this, the ranks of the node in hand are complete
    long long harvest_steps = 0;
    std::vector<Arc> order;
    SerialSchedule serial{plan};
    bool is_searching = true;
    Times last_solution;

    long long work() const { return search.work().steps + harvest_steps; }
    Time rank_below(Time time) const { return time / half_unit - (time % half_unit < 0); }

    // False if the times are no solution
    bool harvest(const Times& times) {
        if (!plan.order(times, order)) return false;
        last_solution = times;
        auto none = [](int) { return false; };
        Times earlier = room_to_move(order, times, EARLIER, none);
        Times later = room_to_move(order, times, LATER, none);
        for (size_t i = done; i < asked.size(); ++i) {
            int node = asked[i];
            found[i].add(earlier[node] == NEVER ? -NEVER : -rank_below(earlier[node] - times[node]),
                         later[node] == NEVER ? NEVER : rank_below(times[node] + later[node]));
            if (is_hull) found[i].fill_gaps();
        }
        harvest_steps += 4 * order.size();
        return true;
    }

    bool find_gap() {
        for (; done < asked.size(); ++done, settled = -NEVER)
            if (settled <= NEVER && (gap = found[done].gap_from(settled)).first <= NEVER)
                return true;
        return false;
    }

    // Most gaps are easy, and a serial schedule costs a tenth of a search.
    bool fill_gap_by_a_serial_schedule() {
        if (plan.resources.empty()) return false;
        auto [low, high] = gap;
        int node = asked[done];
        Times floors = plan.releases;
        if (low > -NEVER) floors[node] = std::max(floors[node], low * half_unit);
        Time due = low > -NEVER ? low * half_unit : -Range<Time>::limit() / 4;
        Times urgencies = serial.latest_times(node, due), as_before = urgencies;
        for (int i = 0; i < plan.nodes; ++i)
            if (i / 2 != node / 2) as_before[i] = std::min(urgencies[i], last_solution[i]);
        for (const Times* priorities : {&as_before, &urgencies}) {
            harvest_steps += 4 * plan.arcs.size();
            std::optional<Times> times = serial.run(*priorities, floors);
            if (times && (high == NEVER || (*times)[node] <= high * half_unit) && harvest(*times))
                return true;
        }
        return false;
    }

    void ask() {
        auto [low, high] = gap;
        std::vector<Literal<Time>> within;
        if (low > -NEVER) within.push_back(search.at_least(asked[done], low * half_unit));
        if (high < NEVER) within.push_back(~search.at_least(asked[done], high * half_unit + 1));
        search.assume(within);
        is_searching = true;
    }
};

}  // namespace search
