// The longest paths between all nodes of a small search, which rule out each edge that would close
// a cycle before it is chosen. Where windows are wide or missing, the bounds cannot do that.
//
// As a propagator it only builds the table. From then on `Differences` adds each new edge to it.
#pragma once
#include <vector>

#include "edges.h"
#include "explanations.h"
#include "tuning.h"

namespace search {

template <class T>
class Distances final : public Propagator<T> {
  public:
    Distances(Trail<T>& trail, const Edges<T>& edges) : trail(trail), edges(edges) {}

    bool is_kept() const { return size > 0; }

    // The table pays only in a search that has proved hard.
    bool wake() override {
        return !has_tried && !trail.level() && trail.work.conflicts >= tuning::FIRST_RESTART;
    }

    bool propagate() override {
        has_tried = true;
        std::vector<int> views;
        for (int view = 2; view < trail.node_views; view += 2)
            if (has_arcs(view) || has_arcs(view + 1)) views.push_back(view);
        if (int(views.size()) > tuning::NODES_WITH_DISTANCES) return true;
        size = int(views.size());
        rows.assign(trail.node_views, NONE);
        paths.assign(size * size, {Range<T>::unbounded(), NONE});
        closing.resize(size * size);
        for (int row = 0; row < size; ++row) rows[views[row]] = row, at(row, row).gap = 0;
        for (int view : views)
            for (const auto& arc : edges.possible[view])
                if (arc.to) closing[rows[arc.to] * size + rows[view]].push_back(arc.lit);
        for (int view : views)
            for (const auto& arc : edges.in_force[view]) add(arc.lit, 0);
        changes.clear();
        return true;
    }

    // Whether the edges in force say as much as a literal's edge does
    bool implies(int lit) const {
        if (!is_kept()) return false;
        int tail = rows[edges[lit].from], head = rows[edges[lit].to];
        return tail != NONE && head != NONE && paths[tail * size + head].gap >= edges[lit].gap;
    }

    // Takes in an edge that closes no cycle, and that came into force at an event.
    void add(int lit, int event) {
        const Edge<T>& edge = edges[lit];
        int tail = rows[edge.from], head = rows[edge.to];
        if (tail == NONE || head == NONE || implies(lit)) return;
        ends.clear();
        for (int last = 0; last < size; ++last)
            if (is_path(head, last) && edge.gap + at(head, last).gap > at(tail, last).gap)
                ends.push_back(last);
        for (int first = 0; first < size; ++first) {
            T to_head = at(first, tail).gap + edge.gap;
            if (!is_path(first, tail) || to_head <= at(first, head).gap) continue;
            trail.work.steps += 1 + ends.size() / 4;
            for (int last : ends)
                if (T gap = to_head + at(head, last).gap; gap > at(first, last).gap)
                    lengthen(first, last, {checked(gap), lit}, event);
        }
    }

    void explain(const Event<T>& event, int, T value, Explanation<T>& out) override {
        explanations.explain(event, value, out);
    }

    void backtrack(int events) override {
        explanations.backtrack(events);
        for (; !changes.empty() && changes.back().event >= events; changes.pop_back())
            paths[changes.back().place] = changes.back().old;
    }

    void check_invariants() const {
        for (int view = 2; is_kept() && view < trail.node_views; view += 2)
            for (const auto& arc : edges.in_force[view])
                require(rows[view] == NONE || rows[arc.to] == NONE || implies(arc.lit),
                        "no edge in force is longer than the path between its ends");
    }

  private:
    struct Path {
        T gap;
        int lit;  // the newest edge of the path
    };

    struct Change {
        Path old;
        int place, event;
    };

    Trail<T>& trail;
    const Edges<T>& edges;
    StoredExplanations<T> explanations{trail};
    bool has_tried = false;
    int size = 0;
    std::vector<int> rows;  // of each view, or NONE
    std::vector<int> ends;  // the rows to which the newest edge lengthens a path
    std::vector<Path> paths;
    std::vector<std::vector<int>> closing;  // the literals whose edges lead back along each path
    std::vector<Change> changes;

    Path& at(int first, int last) { return paths[first * size + last]; }
    bool is_path(int first, int last) { return at(first, last).gap != Range<T>::unbounded(); }
    bool has_arcs(int view) const {
        return !edges.possible[view].empty() || !edges.in_force[view].empty();
    }

    void lengthen(int first, int last, const Path& path, int event) {
        changes.push_back({at(first, last), first * size + last, event});
        at(first, last) = path;
        for (int lit : closing[first * size + last]) {
            if (!trail.is_unassigned(lit) || path.gap + edges[lit].gap <= 0) continue;
            store_path(first, last);
            trail.set(trail.literal_of(lit ^ 1), {this, explanations.store(edges[lit].premise)});
        }
    }

    void store_path(int first, int last) {
        if (first == last) return;
        int lit = at(first, last).lit;
        explanations.add(trail.literal_of(lit), edges[lit].premise);
        store_path(first, rows[edges[lit].from]);
        store_path(rows[edges[lit].to], last);
    }
};

}  // namespace search
