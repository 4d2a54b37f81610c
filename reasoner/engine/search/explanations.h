// Explanations written down when an inference is made, for rules that cannot work them out later.
#pragma once
#include <vector>

#include "propagator.h"

namespace search {

template <class T>
class StoredExplanations {
  public:
    explicit StoredExplanations(const Trail<T>& trail) : trail(trail) {}

    void add(const Literal<T>& literal, int premise = 0) { entries.push_back({literal, premise}); }

    // Makes one explanation of the literals added since the last, and returns its index. Where a
    // weaker bound is to be explained, the first `lifted` literals are weakened by as much.
    int store(int premise, int lifted = 0) {
        stored.push_back({end(), int(entries.size()), lifted, premise, trail.size()});
        return int(stored.size()) - 1;
    }

    // The event's reason must have the index that `store` returned.
    void explain(const Event<T>& event, T value, Explanation<T>& out) const {
        const Stored& explanation = stored[event.reason.index];
        for (int i = explanation.begin; i < explanation.end; ++i) {
            auto [literal, premise] = entries[i];
            if (i < explanation.begin + explanation.lifted)
                literal.value = literal.value - (event.value - value);
            out.add(literal), out.rest_on(premise);
        }
        out.rest_on(explanation.premise);
    }

    void backtrack(int size) {
        while (!stored.empty() && stored.back().position >= size) stored.pop_back();
        entries.resize(end());
    }

  private:
    struct Entry {
        Literal<T> literal;
        int premise;
    };

    struct Stored {
        int begin, end, lifted, premise, position;
    };

    const Trail<T>& trail;
    std::vector<Entry> entries;
    std::vector<Stored> stored;

    int end() const { return stored.empty() ? 0 : stored.back().end; }
};

}  // namespace search
