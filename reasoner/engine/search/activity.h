// VSIDS: the variables that recent conflicts involved, the most active first.
#pragma once
#include <vector>

#include "problem.h"
#include "tuning.h"

namespace search {

class Activity {
  public:
    // A variable's activity, in units of what a conflict adds now
    double of(int variable) const {
        return variable < int(scores.size()) ? scores[variable] / unit : 0;
    }
    bool is_empty() const { return heap.empty(); }

    void bump(int variable, double amount = 1) {
        if (variable >= int(scores.size()))
            scores.resize(variable + 1), places.resize(variable + 1, NONE);
        scores[variable] += amount * unit;
        if (places[variable] != NONE) rise(variable, places[variable]);
    }

    void decay() {
        unit /= tuning::ACTIVITY_DECAY;
        if (unit < 1e100) return;
        for (double& score : scores) score /= unit;
        unit = 1;
    }

    // Makes a variable available again, unless no conflict has involved it.
    void offer(int variable) {
        if (variable >= int(scores.size()) || places[variable] != NONE || !scores[variable]) return;
        heap.push_back(variable);
        rise(variable, int(heap.size()) - 1);
    }

    int pop() {
        int top = heap[0], last = heap.back(), place = 0;
        heap.pop_back();
        for (int child = 1, size = int(heap.size()); child < size; child = 2 * place + 1) {
            if (child + 1 < size && scores[heap[child + 1]] > scores[heap[child]]) ++child;
            if (scores[heap[child]] <= scores[last]) break;
            put(heap[child], place);
            place = child;
        }
        if (!heap.empty()) put(last, place);
        places[top] = NONE;
        return top;
    }

  private:
    std::vector<double> scores;
    std::vector<int> heap, places;
    double unit = 1;

    void put(int variable, int place) { heap[place] = variable, places[variable] = place; }

    void rise(int variable, int place) {
        for (; place && scores[heap[(place - 1) / 2]] < scores[variable]; place = (place - 1) / 2)
            put(heap[(place - 1) / 2], place);
        put(variable, place);
    }
};

}  // namespace search
