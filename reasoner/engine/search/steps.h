// Times that go in steps: a bound that falls between two steps moves on to the next.
//
// Round a cycle of edges, steps that never meet would push each other for ever. Once a bound has
// come round by a whole common period, that is a conflict, and it rests on no bound at all.
#pragma once
#include <algorithm>
#include <numeric>
#include <unordered_map>
#include <utility>
#include <vector>

#include "differences.h"

namespace search {

// It counts in 64 bits, and throws `Overflow` for steps that meet too seldom to be followed.
template <class T>
class Steps final : public Propagator<T> {
  public:
    Steps(Trail<T>& trail, const Edges<T>& edges, const Differences<T>& differences)
        : trail(trail), edges(edges), differences(differences) {}

    bool is_empty() const { return lattices.empty(); }

    // While `lit` is true, the view plus the offset follows the pattern.
    void add(int view, T offset, const Fact::Pattern& pattern, int lit, int premise) {
        Lattice rising{view, lit, premise, small(offset), pattern.period, pattern.pieces};
        Lattice falling{view ^ 1, lit, premise, -rising.offset - 1, pattern.period, {}};
        for (auto piece = pattern.pieces.rbegin(); piece != pattern.pieces.rend(); ++piece)
            falling.pieces.push_back({pattern.period - 1 - piece->second, pattern.period - 1 - piece->first});
        watchers.resize(trail.bounds.size());
        for (const Lattice& lattice : {rising, falling}) {
            for (int watched : {lattice.view, lit}) watchers[watched].push_back(int(lattices.size()));
            lattices.push_back(lattice);
        }
    }

    bool wake() override {
        for (; head < trail.size(); ++head)
            if (int view = trail.events[head].view; view < int(watchers.size()))
                due.insert(due.end(), watchers[view].begin(), watchers[view].end());
        return !due.empty();
    }

    bool propagate() override {
        if (std::exchange(level, trail.level()) != trail.level()) ++round, round_start = trail.size();
        if (trail.size() - round_start > tuning::LONGEST_CREEP) throw Overflow();
        for (; !due.empty(); due.pop_back())
            if (!snap(due.back())) return false;
        return true;
    }

    void explain(const Event<T>& event, int, T, Explanation<T>& out) override {
        if (event.reason.rule == CYCLE) {
            for (auto [lit, premise] : cycle) out.add(trail.literal_of(lit)), out.rest_on(premise);
            return;
        }
        const Lattice& lattice = lattices[event.reason.index];
        out.add({lattice.view, event.value - T(lattice.hole_before(event.reason.rule))});
        out.add(trail.literal_of(lattice.lit)), out.rest_on(lattice.premise);
    }

    void backtrack(int size) override { head = std::min(head, size), level = NONE; }

    // A time from the potential may lie between steps. This bound brings it onto one; its view is
    // NONE if no time needs that.
    Literal<T> next_repair() {
        for (size_t index = 0; differences.has_potential() && index < lattices.size(); index += 2) {
            const Lattice& lattice = lattices[index];
            int64_t time = small(differences.time(lattice.view));
            if (!trail.is_true(lattice.lit) || lattice.piece_from(time).first <= time) continue;
            if (++repairs > tuning::REPAIRS_OF_STEPS + lattices.size()) throw Overflow();
            if (!trail.is_bounded(lattice.view)) return {lattice.view ^ 1, T(-time)};
            return {lattice.view ^ 1, T(-lattice.piece_from(small(trail.bounds[lattice.view])).last)};
        }
        return {NONE, T(0)};
    }

  private:
    // Any other rule is the number of the piece to which a bound has moved.
    static constexpr int CYCLE = -1;

    struct Piece {
        int64_t first, last;
        int number;
    };

    struct Lattice {
        int view, lit, premise;
        int64_t offset, period;
        std::vector<std::pair<int64_t, int64_t>> pieces;
        long long round = 0, snaps = 0;  // when it last moved a bound, and how often in that round

        // The first that does not end before a value of the view
        Piece piece_from(int64_t value) const {
            int64_t rest = ((value + offset) % period + period) % period, base = value - rest;
            auto piece = std::partition_point(pieces.begin(), pieces.end(),
                                              [&](const auto& each) { return each.second < rest; });
            if (piece == pieces.end()) piece = pieces.begin(), base += period;
            return {base + piece->first, base + piece->second, int(piece - pieces.begin())};
        }

        int64_t hole_before(int number) const {
            int64_t last = number ? pieces[number - 1].second : pieces.back().second - period;
            return pieces[number].first - last - 1;
        }
    };

    Trail<T>& trail;
    const Edges<T>& edges;
    const Differences<T>& differences;
    std::vector<Lattice> lattices;           // of a node, and then of its negation
    std::vector<std::vector<int>> watchers;  // the lattices that each view wakes
    std::vector<int> due;
    std::vector<std::pair<int, int>> cycle;  // the literals of the last conflict, with premises
    int head = 0, level = NONE, round_start = 0;
    long long round = 0;  // each decision and each backtrack begins a new one
    size_t repairs = 0;

    static int64_t small(const T& value) { return narrowed<int64_t>(value); }

    bool snap(int index) {
        Lattice& lattice = lattices[index];
        if (!trail.is_true(lattice.lit) || !trail.is_bounded(lattice.view)) return true;
        ++trail.work.steps;
        Piece piece = lattice.piece_from(small(trail.bounds[lattice.view]));
        Literal<T> next{lattice.view, T(piece.first)};
        if (trail.holds(next)) return true;
        if (!trail.set(next, {this, index, piece.number})) return false;
        if (std::exchange(lattice.round, round) != round) lattice.snaps = 0;
        bool is_time_to_look = ++lattice.snaps > 1 && !(lattice.snaps & (lattice.snaps - 1));
        return !(is_time_to_look && has_come_round()) || trail.fail({this, index, CYCLE});
    }

    // Whether the last bound follows, by edges and steps alone, from its own value a common period
    // earlier. Those would then push any value of it further.
    bool has_come_round() {
        const Event<T>& last = trail.events.back();
        int64_t period = 1;
        std::unordered_map<int, int> places;  // how far back the events on each view have been read
        cycle.clear();
        for (int position = trail.size() - 1; position != NONE; ++trail.work.steps) {
            const Event<T>& event = trail.events[position];
            if (event.view == last.view && last.value - event.value >= T(period)) return true;
            if (event.reason.propagator == this) {
                const Lattice& lattice = lattices[event.reason.index];
                int64_t factor = lattice.period / std::gcd(period, lattice.period);
                if (factor > Range<int64_t>::limit() / period) return false;
                period *= factor, position = event.previous;
                cycle.push_back({lattice.lit, lattice.premise});
            } else if (differences.is_along_edge(event.reason)) {
                int source = differences.source(event.reason);
                int& place = places.try_emplace(source, trail.last_before(source, trail.size())).first->second;
                while (place >= position) place = trail.events[place].previous;
                position = place;
                cycle.push_back({event.reason.index, edges[event.reason.index].premise});
            } else {
                return false;
            }
        }
        return false;
    }
};

}  // namespace search
