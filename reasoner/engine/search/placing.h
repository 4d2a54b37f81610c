// A quick, incomplete way to satisfy a sparse network of relations: put the intervals on the line
// one by one, those of the densest core first, and move single intervals until the newcomer fits.
//
// An interval with few neighbours nearly always has a place that suits them all, so the repairs
// stay short. A link that keeps breaking gains weight (after Thornton and others, 2004).
#pragma once
#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "tuning.h"

namespace search {

class Placing {
  public:
    // Bit `5 * s + e` allows an interval to start in region s and end in region e of another.
    // The regions are: before that one's start, at it, inside, at its end, and after.
    using Regions = uint32_t;

    void link(int first, int second, Regions of_first, Regions of_second) {
        intervals.resize(std::max<size_t>(intervals.size(), std::max(first, second) + 1));
        intervals[first].neighbours.push_back({second, int(links.size()), of_first, of_second});
        intervals[second].neighbours.push_back({first, int(links.size()), of_second, of_first});
        links.push_back({{first, second}, of_first});
    }

    // Goes on for about so many steps. True once every interval has a place.
    bool run(long long more) {
        if (order.empty()) order_by_cores();
        for (more += steps; steps < more;) {
            if (!broken.empty())
                repair();
            else if (placed == order.size())
                return spread_out(), true;
            else
                admit(order[placed++]);
        }
        return false;
    }

    int64_t rank(int node) const { return intervals[node / 2].times[node % 2] / spacing; }
    bool fits_all() const { return !is_jammed; }
    long long steps = 0;

  private:
    struct Neighbour {
        int interval, link;
        Regions allowed, allowed_back;
    };

    struct Interval {
        int64_t times[2] = {0, 0};
        std::vector<Neighbour> neighbours,
            present;  // `present` lists the neighbours that have a place
    };

    struct Link {
        int ends[2];
        Regions allowed;
        int weight = 1;  // zero once the link is abandoned
        bool is_listed = false;
    };

    struct Move {
        int interval = -1, slots[2] = {0, 0};
        long long gain = 0;
    };

    static constexpr int64_t LINE = int64_t(1) << 60;
    std::vector<Interval> intervals;
    std::vector<Link> links;
    std::vector<int> order, broken;
    size_t placed = 0;
    int moves_left = 0;
    bool is_jammed =
        false;  // from then on, newcomers take their best place and nothing is repaired
    int64_t spacing = 1;
    int64_t stride = LINE;  // the longest step past all neighbours, short once the line has run out
    uint64_t seed = 1;
    std::vector<int64_t> cuts;  // the neighbours' times; odd slots are at them, even ones between
    std::vector<int> costs;

    uint64_t random(uint64_t limit) {
        seed = seed * 6364136223846793005 + 1442695040888963407;
        return (seed >> 24) % limit;
    }

    // The reverse of taking away, again and again, an interval with the fewest neighbours
    void order_by_cores() {
        std::vector<int> degrees;
        std::vector<std::vector<int>> buckets(links.size() + 1);
        for (const Interval& interval : intervals) {
            buckets[interval.neighbours.size()].push_back(int(degrees.size()));
            degrees.push_back(int(interval.neighbours.size()));
        }
        for (int least = 0; order.size() < intervals.size(); least = std::max(0, least - 1)) {
            while (buckets[least].empty()) ++least;
            for (int interval : std::exchange(buckets[least], {})) {
                if (degrees[interval] < 0) continue;
                degrees[interval] = -1;
                order.push_back(interval);
                for (const Neighbour& other : intervals[interval].neighbours)
                    if (degrees[other.interval] > 0)
                        buckets[--degrees[other.interval]].push_back(other.interval);
            }
        }
        std::reverse(order.begin(), order.end());
    }

    bool holds(const Link& link) const {
        const int64_t *own = intervals[link.ends[0]].times, *other = intervals[link.ends[1]].times;
        auto region = [&](int64_t t) {
            return (t >= other[0]) + (t > other[0]) + (t >= other[1]) + (t > other[1]);
        };
        return link.allowed >> (5 * region(own[0]) + region(own[1])) & 1;
    }

    void introduce(int interval) {
        for (const Neighbour& other : intervals[interval].neighbours) {
            if (!intervals[other.interval].times[1]) continue;
            intervals[interval].present.push_back(other);
            intervals[other.interval].present.push_back(
                {interval, other.link, other.allowed_back, other.allowed});
        }
    }

    void admit(int interval) {
        introduce(interval);
        make(best_move(interval));
        moves_left = is_jammed ? 0 : tuning::MOVES_A_NEWCOMER;
    }

    void repair() {
        std::swap(broken[random(broken.size())], broken.back());
        Link& link = links[broken.back()];
        ++steps;
        if (holds(link) || --moves_left < 0) {
            if (!holds(link)) link.weight = 0, is_jammed = true;
            link.is_listed = false;
            return broken.pop_back();
        }
        Move best;
        for (int end : link.ends) {
            // A hub is dear to look at and seldom has a better place, until the link is heavy.
            int degree = int(intervals[end].present.size());
            if (degree > std::min(tuning::WIDEST_MOVE, tuning::DEGREE_A_WEIGHT * (link.weight + 1)))
                continue;
            if (Move move = best_move(end); best.interval < 0 || move.gain > best.gain) best = move;
        }
        if (best.gain <= 0) ++link.weight;
        if (best.interval >= 0) make(best);
    }

    void find_cuts(int interval) {
        cuts.clear();
        for (const Neighbour& other : intervals[interval].present)
            cuts.insert(cuts.end(), intervals[other.interval].times,
                        intervals[other.interval].times + 2);
        std::sort(cuts.begin(), cuts.end());
        cuts.erase(std::unique(cuts.begin(), cuts.end()), cuts.end());
    }

    int slot_at(int64_t time) const {
        return 2 * int(std::lower_bound(cuts.begin(), cuts.end(), time) - cuts.begin()) + 1;
    }

    // Each neighbour charges rectangles of pairs of slots, and running sums add these up.
    Move best_move(int interval) {
        find_cuts(interval);
        int slots = 2 * int(cuts.size()) + 1, width = slots + 1;
        costs.assign(width * width, 0);
        steps += 20 + slots * slots / 16;
        Move move{interval};
        for (const Neighbour& other : intervals[interval].present) {
            int weight = links[other.link].weight;
            int a = slot_at(intervals[other.interval].times[0]),
                b = slot_at(intervals[other.interval].times[1]);
            int from[] = {0, a, a + 1, b, b + 1, slots};
            if (!holds(links[other.link])) move.gain += weight;
            for (int s = 0; s < 5; ++s)
                for (int e = s; e < 5; ++e) {
                    int cost = other.allowed >> (5 * s + e) & 1 ? 0 : weight;
                    int *top = &costs[from[s] * width], *bottom = &costs[from[s + 1] * width];
                    top[from[e]] += cost, top[from[e + 1]] -= cost;
                    bottom[from[e]] -= cost, bottom[from[e + 1]] += cost;
                }
        }
        int least = INT32_MAX, ties = 0;
        for (int s = 0; s < slots; ++s)
            for (int e = 0, sum = 0; e < slots; ++e) {
                sum += costs[s * width + e];
                int cost = costs[s * width + e] = sum + (s ? costs[(s - 1) * width + e] : 0);
                if (e < s + s % 2 || cost > least) continue;
                if (cost < least) least = cost, ties = 0;
                if (!random(++ties)) move.slots[0] = s, move.slots[1] = e;
            }
        move.gain -= least;
        return move;
    }

    void make(const Move& move) {
        Interval& interval = intervals[move.interval];
        for (int end : {0, 1}) {
            find_cuts(move.interval);
            size_t slot = move.slots[end];
            int64_t low = slot ? cuts[(slot - 1) / 2] : 0,
                    high = slot / 2 < cuts.size() ? cuts[slot / 2] : LINE;
            if (end && slot % 2 == 0) low = std::max(low, interval.times[0]);
            if (low && high == LINE) high = std::min(high, low + stride);
            if (!low && high < LINE) low = std::max(low, high - stride);
            if (slot % 2 == 0 && high - low < 64) return spread_out(), make(move);
            interval.times[end] = low + (high - low) / 64 * int64_t(16 + random(32));
        }
        for (const Neighbour& other : interval.present) {
            Link& link = links[other.link];
            if (link.weight && !holds(link) && !std::exchange(link.is_listed, true))
                broken.push_back(other.link);
        }
    }

    // Keeps the order of all times, with even gaps, and leaves a third of the line free at each
    // end.
    void spread_out() {
        std::vector<int64_t> times{0};
        for (const Interval& interval : intervals)
            times.insert(times.end(), interval.times, interval.times + 2);
        std::sort(times.begin(), times.end());
        times.erase(std::unique(times.begin(), times.end()), times.end());
        int64_t margin = 2 * int64_t(intervals.size()) + 1;
        stride = spacing = LINE / 3 / margin;
        for (Interval& interval : intervals)
            for (int64_t& time : interval.times)
                if (auto place = std::lower_bound(times.begin(), times.end(), time); time)
                    time = spacing * (margin + (place - times.begin()));
        steps += 4 * times.size();
    }
};

}  // namespace search
