// The longest paths between all nodes of a small search, which rule out each edge that would close
// a cycle before it is chosen. Where windows are wide or missing, the bounds cannot do that.
#pragma once
#include <vector>

#include "edges.h"

namespace search {

template <class T>
class Distances {
  public:
    Distances(Trail<T>& trail, const Edges<T>& edges) : trail(trail), edges(edges) {}

    bool is_kept() const { return size > 0; }

    // Call at level 0, with all at rest. It does nothing if there are more nodes than `limit`.
    void start(int limit) {
        std::vector<int> views;
        for (int view = 2; view < trail.node_views; view += 2)
            if (has_arcs(view) || has_arcs(view + 1)) views.push_back(view);
        if (int(views.size()) > limit) return;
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

    void backtrack(int events) {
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
    int size = 0;
    std::vector<int> rows, ends;  // the row of each view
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
            note_path(first, last);
            trail.set(trail.literal_of(lit ^ 1), trail.note_edges(edges[lit].premise));
        }
    }

    void note_path(int first, int last) {
        if (first == last) return;
        int lit = at(first, last).lit;
        trail.noted.push_back(trail.literal_of(lit));
        note_path(first, rows[edges[lit].from]);
        note_path(rows[edges[lit].to], last);
    }
};

}  // namespace search
