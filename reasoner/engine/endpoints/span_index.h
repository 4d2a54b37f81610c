// The spans of variables, for finding those that touch a stretch of time.
// They are sorted by start, on one shelf for each power of two of their length. On a shelf, those
// that can touch a given time start within a known reach of it.
#pragma once
#include <climits>
#include <map>
#include <set>
#include <vector>

#include "array.h"
#include "exact_time.h"

class SpanIndex {
    enum { ABSENT = -4, ENDLESS, STARTLESS, BOUNDLESS };  // other shelves are magnitudes
    struct Shelf {
        Time reach;
        std::set<std::pair<Time, int>> entries;  // by start; if STARTLESS, by end
    };
    struct Place {
        Time key;
        int shelf = ABSENT;
    };
    std::map<int, Shelf> shelves;
    Array<Place> places;

  public:
    void clear() {
        shelves.clear();
        places.resize(0);
    }

    void remove(int variable) {
        if ((size_t)variable >= places.size() || places[variable].shelf == ABSENT) return;
        Place& place = places[variable];
        auto shelf = shelves.find(place.shelf);
        shelf->second.entries.erase({place.key, variable});
        if (shelf->second.entries.empty()) shelves.erase(shelf);
        place.shelf = ABSENT;
    }

    void put(int variable, bool has_start, Time start, bool has_end, Time end) {
        remove(variable);
        if ((size_t)variable >= places.size()) places.resize(variable + 1);
        Place& place = places[variable];
        Time length = has_start && has_end ? end - start : Time();
        place.shelf = has_start ? (has_end ? length.magnitude() : ENDLESS)
                      : has_end ? STARTLESS
                                : BOUNDLESS;
        place.key = has_start ? start : has_end ? end : Time();
        Shelf& shelf = shelves[place.shelf];
        if (shelf.reach < length) shelf.reach = length;
        shelf.entries.insert(shelf.entries.end(), {place.key, variable});
    }

    // Appends every variable that shares an instant with the stretch, and a few more.
    void find(bool has_low, Time low, bool has_high, Time high, std::vector<int>& found) {
        for (auto& [kind, shelf] : shelves) {
            auto entry = shelf.entries.begin();
            if (has_low && (kind >= 0 || kind == STARTLESS))
                entry = shelf.entries.lower_bound({low - shelf.reach, INT_MIN});
            bool stops = has_high && (kind >= 0 || kind == ENDLESS);
            for (; entry != shelf.entries.end() && !(stops && high < entry->first); ++entry)
                found.push_back(entry->second);
        }
    }
};
