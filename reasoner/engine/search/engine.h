// The whole interface of the engine. Facts come and go; each question gets a search, which starts
// from the learnt clauses, the activities and the solution of those before it.
#pragma once
#include <memory>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "enumeration.h"
#include "neighbourhood_search.h"
#include "search.h"

namespace search {

class Engine {
  public:
    Engine() { problem.memory.times.resize(2); }

    void copy_from(Engine& other) {
        other.end_searches();
        problem = other.problem, places = other.places;
    }

    // The problem. Lags, clauses and resources belong to the fact that was begun last.

    void begin_fact(long long id) {
        end_searches();
        problem.facts.push_back({id, {}, {}, {}, {}});
        problem.memory.fact_bits.push_back(NONE);
    }

    void add_lag(int earlier, int later, const Wide& gap) {
        problem.facts.back().lags.push_back({place(earlier), place(later), gap});
    }

    void add_selector(int number, bool is_on) {
        problem.facts.back().lags.push_back({is_on ? Lag::ON : Lag::OFF, number, 0});
    }

    // One of the lags and selectors since the last clause must hold.
    void end_clause() {
        problem.facts.back().clause_ends.push_back(int(problem.facts.back().lags.size()));
    }

    // Each of these intervals must have a clause that gives it a positive length.
    void add_exclusion(std::vector<int> starts, bool may_meet) {
        for (int& start : starts) start = place(start);
        problem.facts.back().exclusions.push_back({std::move(starts), may_meet});
    }

    // The same goes for these. No demand may pass the capacity.
    void add_capacity(std::vector<int> starts, std::vector<Amount> demands, Amount capacity) {
        for (int& start : starts) start = place(start);
        problem.facts.back().capacities.push_back(
            {std::move(starts), std::move(demands), capacity});
    }

    // While the selector is true, the node's remainder by the period lies in one of the pieces.
    void add_pattern(int node, int selector, int64_t period,
                     std::vector<std::pair<int64_t, int64_t>> pieces) {
        problem.facts.back().patterns.push_back({place(node), selector, period, std::move(pieces)});
    }

    // Forgets some facts, and the learnt clauses that may rest on them.
    void drop(const std::vector<long long>& ids) {
        end_searches();
        std::unordered_set<long long> dropped(ids.begin(), ids.end());
        Memory& memory = problem.memory;
        Dependencies lost;
        size_t kept = 0;
        for (size_t fact = 0; fact < problem.facts.size(); ++fact) {
            if (!dropped.count(problem.facts[fact].id)) {
                std::swap(problem.facts[kept], problem.facts[fact]);
                memory.fact_bits[kept++] = memory.fact_bits[fact];
            } else if (memory.fact_bits[fact] != NONE) {
                lost[memory.fact_bits[fact]] = true;
            }
        }
        problem.facts.resize(kept), memory.fact_bits.resize(kept);
        auto is_lost = [&](const LearntClause& learnt) {
            return (learnt.dependencies & lost).any();
        };
        auto& learnts = memory.learnts;
        learnts.erase(std::remove_if(learnts.begin(), learnts.end(), is_lost), learnts.end());
    }

    // Solutions have this selector true, unless those preferred before it rule that out.
    void prefer(int selector) {
        end_searches();
        problem.preferred.push_back(selector);
    }

    // Where to look for a node first
    void suggest(int node, const Wide& time) {
        end_searches();
        int index = place(node);
        problem.memory.times[index] = time;
    }

    // Solving. Each runner has a search of its own, and may run on a thread of its own.

    void prepare(int count) {
        while (int(runners.size()) < count) runners.emplace_back();
    }

    Verdict run(int index, long long steps) {
        Runner& runner = runners[index];
        while (runner.verdict == UNDECIDED || runner.verdict == LOADING) {
            try {
                if (!runner.search) runner.search = make_search(runner.width, index);
                return runner.verdict = runner.search->run(steps);
            } catch (const Overflow&) {
                runner.search.reset();
                if (++runner.width == WIDTHS) runner.verdict = TOO_WIDE;
            }
        }
        return runner.verdict;
    }

    Wide time(int node) const {
        auto entry = places.find(node / 2);
        if (entry == places.end()) return {};
        node = 2 * entry->second + node % 2;
        return leader() ? leader()->time(node) : problem.memory.times[node];
    }

    Work work_of(int index) const {
        return runners[index].search ? runners[index].search->work() : Work();
    }

    // An unsatisfiable core of the facts, after a refutation
    std::vector<long long> explain() const {
        std::vector<long long> ids;
        for (int fact = 0; fact < int(problem.facts.size()); ++fact)
            if (leader()->is_in_core(fact)) ids.push_back(problem.facts[fact].id);
        return ids;
    }

    // Methods on whole schedules. They count in 64 bits, and may throw `Overflow`.

    // Whether a serial schedule is a solution. If so, `time` gives it.
    bool schedule() {
        Plan plan(problem, {}, false);
        SerialSchedule serial(plan);
        return adopt_if_solution(plan, serial.run(serial.latest_times(0), plan.releases));
    }

    // The same in the order of some nodes' suggested times, and with none of those nodes earlier.
    // The others come last.
    bool delay(const std::vector<int>& nodes) {
        end_searches();
        Plan plan(problem, {}, false);
        Times old(plan.nodes, NEVER), floors = plan.releases;
        for (int given : nodes) {
            int node = place(given);
            floors[node] =
                std::max(floors[node], old[node] = narrowed<Time>(problem.memory.times[node]));
        }
        return adopt_if_solution(plan, SerialSchedule(plan, old).run(old, floors));
    }

    // A search for schedules with a node earlier, or later, that leaves out some facts
    NeighbourhoodSearch* new_neighbourhood_search(int node, bool is_later,
                                                  const std::vector<long long>& ignored) {
        return new NeighbourhoodSearch(problem, {ignored.begin(), ignored.end()}, place(node),
                                       is_later);
    }

    // Whichever of the two has the better solution hands it to the other. If this engine has taken
    // one, the result is true, and `time` gives it.
    bool exchange(NeighbourhoodSearch& other) {
        if (leader() && !is_undecided()) end_searches();
        Times own;
        for (const Wide& time : problem.memory.times) own.push_back(narrowed<Time>(time));
        if (!other.improves_on(own)) return false;
        adopt(other.best());
        return true;
    }

    // The engine must stay as it is until `end_enumeration`.
    Enumeration* new_enumeration(const std::vector<int>& nodes, Time half_unit, bool is_hull) {
        end_searches();
        problem.asked.clear();
        for (int node : nodes) problem.asked.push_back(place(node));
        problem.memory.has_solved = true;  // the suggested times
        return new Enumeration(problem, half_unit, is_hull);
    }

    void end_enumeration(const Enumeration& enumeration) {
        enumeration.search.remember(problem.memory);
        past_work += enumeration.search.work();
        problem.asked.clear();
    }

    // State

    Work work() const {
        Work total = past_work;
        for (const Runner& runner : runners)
            if (runner.search) total += runner.search->work();
        return total;
    }

    int count_learnts() {
        end_searches();
        return int(problem.memory.learnts.size());
    }

    void check_invariants() const {
        require(problem.memory.fact_bits.size() == problem.facts.size(),
                "each fact has a place for a bit");
        Dependencies in_use;
        for (int bit : problem.memory.fact_bits)
            if (bit != NONE) in_use[bit] = true;
        for (const LearntClause& learnt : problem.memory.learnts)
            require((learnt.dependencies & ~in_use).none(), "no learnt clause outlives its facts");
        for (const Runner& runner : runners) {
            if (runner.search) runner.search->check_invariants();
            if (runner.verdict == SOLVED) check_solution(*runner.search);
        }
    }

  private:
    static constexpr int WIDTHS = 2;

    struct Runner {
        std::unique_ptr<AnySearch> search;
        Verdict verdict = UNDECIDED;
        int width = 0;
    };

    Problem problem;
    std::unordered_map<int, int> places{
        {0, 0}};  // the problem's number for each of the caller's variables
    std::vector<Runner> runners;
    Work past_work;

    int place(int node) {
        auto [entry, is_new] = places.try_emplace(node / 2, problem.nodes / 2);
        if (is_new) problem.memory.times.resize(problem.nodes += 2);
        return 2 * entry->second + node % 2;
    }

    std::unique_ptr<AnySearch> make_search(int width, int seed) const {
        if (width) return std::make_unique<Search<Wide>>(problem, seed);
        return std::make_unique<Search<int64_t>>(problem, seed);
    }

    // The search that has an answer, or else the first
    const AnySearch* leader() const {
        for (const Runner& runner : runners)
            if (runner.verdict == SOLVED || runner.verdict == REFUTED) return runner.search.get();
        return runners.empty() ? nullptr : runners[0].search.get();
    }

    void end_searches() {
        if (runners.empty()) return;
        if (leader()) leader()->remember(problem.memory);
        past_work = work();
        runners.clear();
    }

    bool is_undecided() const {
        return std::all_of(runners.begin(), runners.end(), [](const Runner& runner) {
            return runner.verdict == UNDECIDED || runner.verdict == LOADING;
        });
    }

    bool adopt_if_solution(const Plan& plan, const std::optional<Times>& times) {
        if (!times || !plan.is_solution(*times)) return false;
        adopt(*times);
        return true;
    }

    void adopt(const Times& times) {
        end_searches();
        problem.memory.times.assign(times.begin(), times.end());
        problem.memory.has_solved = true;
    }

    void check_solution(const AnySearch& search) const {
        auto may_hold = [&](const Lag& lag) {
            return lag.is_selector() ||
                   search.time(lag.later) - search.time(lag.earlier) >= lag.gap;
        };
        for (const Fact& fact : problem.facts) {
            int begin = 0;
            for (int end : fact.clause_ends) {
                auto lags = fact.lags.begin();
                require(std::any_of(lags + begin, lags + end, may_hold),
                        "a solution satisfies each clause");
                begin = end;
            }
            for (const auto& exclusion : fact.exclusions) {
                std::vector<std::pair<Wide, Wide>> spans;
                for (int start : exclusion.starts)
                    spans.push_back({search.time(start), search.time(start + 1)});
                std::sort(spans.begin(), spans.end());
                for (size_t i = 1; i < spans.size(); ++i)
                    require(spans[i].first - spans[i - 1].second >= !exclusion.may_meet,
                            "a solution keeps the tasks of a resource apart");
            }
            for (const auto& [starts, demands, capacity] : fact.capacities)
                for (int start : starts) {
                    Amount load = 0;
                    for (size_t i = 0; i < starts.size(); ++i)
                        if (search.time(starts[i]) <= search.time(start) &&
                            search.time(start) < search.time(starts[i] + 1))
                            load += demands[i];
                    require(load <= capacity, "a solution keeps within each capacity");
                }
        }
    }
};

}  // namespace search
