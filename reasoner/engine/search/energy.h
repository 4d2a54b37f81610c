// Overload checking for a capacity: the tasks within a window must not need more than it holds.
//
// Time is counted in ticks. A task spans its whole number of ticks wherever it starts, so the odd
// end of a window holds nothing. Two ticks are tried: the greatest common divisor of the lengths,
// which loses no work, and the least length, which counts tasks of about one size.
#pragma once
#include <algorithm>
#include <numeric>
#include <queue>
#include <vector>

#include "explanations.h"
#include "task.h"

namespace search {

class EnergyCheck {
  public:
    EnergyCheck(const std::vector<Task<int64_t>>& tasks, Amount capacity)
        : tasks(tasks), capacity(capacity) {}

    // Whether some window is overloaded. If so, `out` has taken the literals that say it.
    bool finds_overload(Trail<int64_t>& trail, StoredExplanations<int64_t>& out) {
        int64_t divisor = 0, least = INT64_MAX;
        for (const Task<int64_t>& task : tasks)
            divisor = std::gcd(divisor, task.length), least = std::min(least, task.length);
        return finds_overload(divisor, trail, out) ||
               (least > divisor && finds_overload(least, trail, out));
    }

  private:
    struct Window {
        int64_t release, deadline, work;  // in ticks from `zero`
        const Task<int64_t>* task;
    };

    const std::vector<Task<int64_t>>& tasks;
    const Amount capacity;
    std::vector<Window> windows;  // of the tasks that have both ends bounded, by release
    int64_t zero = 0, tick = 0;

    bool finds_overload(int64_t length, Trail<int64_t>& trail, StoredExplanations<int64_t>& out) {
        trail.work.steps += tuning::STEPS_A_TASK * tasks.size();
        tick = length;
        if (!read_windows(trail)) return false;
        int64_t due = first_missed_deadline(), work = 0;
        if (due == NONE) return false;
        auto first = windows.end();
        do {
            --first;
            if (first->deadline <= due) work += first->work;
        } while (!work || work <= (due - first->release) * capacity);
        int64_t from = zero + first->release * tick;
        int64_t to = zero + (first->release + (work - 1) / capacity + 1) * tick - 1;
        for (; first != windows.end(); ++first) {
            if (first->deadline > due) continue;
            const auto& [start, end] = first->task->points;
            out.add({start.view, from - start.offset}), out.add({end.view, -to - end.offset});
            out.add(first->task->lasts);
        }
        return true;
    }

    // False if there are none, or their work is too much to count
    bool read_windows(const Trail<int64_t>& trail) {
        windows.clear();
        for (const Task<int64_t>& task : tasks) {
            const auto& [start, end] = task.points;
            if (!trail.is_bounded(start.view) || !trail.is_bounded(end.view)) continue;
            windows.push_back({trail.bounds[start.view] + start.offset,
                               -trail.bounds[end.view] - end.offset, 0, &task});
        }
        if (windows.empty()) return false;
        std::sort(windows.begin(), windows.end(), [](const Window& a, const Window& b) {
            return a.release != b.release ? a.release < b.release : a.task < b.task;
        });
        zero = windows[0].release;
        double total = 0;
        for (Window& window : windows) {
            window.release = (window.release - zero) / tick;
            window.deadline = (window.deadline - zero) / tick;
            total += double(window.deadline) * capacity;
            if (total > double(Range<int64_t>::limit())) return false;
            window.work = window.task->length / tick * window.task->demand;
        }
        return true;
    }

    // If the whole capacity went to the most urgent work, the first deadline that it would miss
    int64_t first_missed_deadline() const {
        std::priority_queue<std::pair<int64_t, int64_t>> waiting;  // negated deadline, work left
        int64_t now = 0;                                           // in ticks times the capacity
        for (size_t next = 0; next <= windows.size(); ++next) {
            int64_t release = next < windows.size() ? windows[next].release * capacity : INT64_MAX;
            while (!waiting.empty() && now < release) {
                auto [urgency, left] = waiting.top();
                waiting.pop();
                int64_t done = std::min(left, release - now);
                if ((now += done) > -urgency * capacity) return -urgency;
                if (done < left) waiting.push({urgency, left - done});
            }
            if (next == windows.size()) break;
            now = release;
            waiting.push({-windows[next].deadline, windows[next].work});
        }
        return NONE;
    }
};

}  // namespace search
