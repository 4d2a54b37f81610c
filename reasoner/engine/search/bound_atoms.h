// The bounds that conflicts have involved, numbered so that they can gain activity and be decided.
//
// Orderings do not say all that matters to a capacity, so beside one the search also splits
// windows.
#pragma once
#include <unordered_map>
#include <vector>

#include "trail.h"

namespace search {

template <class T>
class BoundAtoms {
  public:
    // Bounds are rounded to multiples of this, or a search in fine units could creep. With 0, none
    // is decided.
    int64_t step = 0;

    // The lower bound that an atom stands for
    const Literal<T>& operator[](int atom) const { return literals[atom]; }
    int size() const { return int(literals.size()); }

    int atom_for(Literal<T> literal) {
        if (literal.view & 1) literal = ~literal;
        if (!fits<int64_t>(literal.value)) return NONE;
        int64_t value = narrowed<int64_t>(literal.value);
        if (step > 1) value += (1 - value) % step;
        if (literal.view / 2 >= int(atoms.size())) atoms.resize(literal.view / 2 + 1);
        auto [entry, is_new] = atoms[literal.view / 2].try_emplace(value, size());
        if (is_new) literals.push_back({literal.view, T(value)});
        return entry->second;
    }

    // Keeps an atom that is true or false until the level that settled it is undone.
    void set_aside(int atom, const Trail<T>& trail) {
        int event = trail.cause(trail.holds(literals[atom]) ? literals[atom] : ~literals[atom]);
        int level = event == NONE ? 0 : trail.events[event].level;
        if (level >= int(settled.size())) settled.resize(level + 1);
        if (level) settled[level].push_back(atom);
    }

    template <class Take>
    void release_above(int level, Take take) {
        for (; int(settled.size()) > level + 1; settled.pop_back())
            for (int atom : settled.back()) take(atom);
    }

  private:
    std::vector<Literal<T>> literals;
    std::vector<std::unordered_map<int64_t, int>> atoms;  // by node and value
    std::vector<std::vector<int>> settled;                // by level
};

}  // namespace search
