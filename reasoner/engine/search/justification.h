// Serial schedules, each improved by justification: all tasks are moved as late as they can go, the
// last first, and then as early (Valls, Ballestín and Quintanilla, 2005).
#pragma once
#include <algorithm>
#include <optional>

#include "serial_schedule.h"

namespace search {

class Justification {
  public:
    // The two plans are each other's mirror.
    Justification(const Plan& plan, const Plan& mirror, int goal)
        : plan(plan), mirror(mirror), forwards(plan), backwards(mirror), goal(goal) {}

    Times urgencies() const { return forwards.latest_times(goal); }

    // A schedule with the tasks in about the order of some times, as `SerialSchedule::run` gives it
    std::optional<Times> schedule(const Times& priorities) {
        std::optional<Times> early = forwards.run(priorities, plan.releases);
        if (!early) return early;
        Times turned = reflected(*early), floors = mirror.releases;
        for (int node = 2; node < plan.nodes; ++node)
            floors[node] = std::max(floors[node], std::min(turned[node], turned[goal ^ 1]));
        std::optional<Times> late = backwards.run(turned, floors);
        std::optional<Times> again = late ? forwards.run(reflected(*late), plan.releases) : late;
        return again && (*again)[goal] <= (*early)[goal] ? again : early;
    }

  private:
    const Plan &plan, &mirror;
    SerialSchedule forwards, backwards;
    const int goal;
};

}  // namespace search
