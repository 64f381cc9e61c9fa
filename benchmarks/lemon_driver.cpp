// Times LEMON's MinCostArborescence on a heaviest-branching instance.
//
// Input, on standard input, is 64-bit integers: n, m, the number of runs, then the m tails, heads
// and weights. A new root gets a free arc to every vertex, and weights are negated. Output is the
// value, then the best times in seconds for building the digraph and for solving.
#include <lemon/min_cost_arborescence.h>
#include <lemon/smart_graph.h>

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <cstdio>
#include <vector>

using Clock = std::chrono::steady_clock;
using Digraph = lemon::SmartDigraph;
using Costs = Digraph::ArcMap<std::int64_t>;

static std::vector<std::int64_t> take(std::size_t count) {
  std::vector<std::int64_t> values(count);
  if (std::fread(values.data(), sizeof(std::int64_t), count, stdin) != count) std::exit(2);
  return values;
}

static double seconds(Clock::time_point from, Clock::time_point to) {
  return std::chrono::duration<double>(to - from).count();
}

int main() {
  const auto sizes = take(3);
  const int n = sizes[0], m = sizes[1], runs = sizes[2];
  const auto tails = take(m), heads = take(m), weights = take(m);
  double building = 1e9, solving = 1e9, spent = 0;
  std::int64_t value = 0;
  for (int run = 0; run < runs && spent < 2; ++run) {
    const auto start = Clock::now();
    Digraph digraph;
    digraph.reserveNode(n + 1);
    digraph.reserveArc(m + n);
    for (int v = 0; v <= n; ++v) digraph.addNode();
    const auto node = Digraph::nodeFromId;
    for (int a = 0; a < m; ++a) digraph.addArc(node(tails[a]), node(heads[a]));
    for (int v = 0; v < n; ++v) digraph.addArc(node(n), node(v));
    Costs costs(digraph, 0);
    for (int a = 0; a < m; ++a) costs[Digraph::arcFromId(a)] = -weights[a];
    const auto built = Clock::now();
    lemon::MinCostArborescence<Digraph, Costs> solver(digraph, costs);
    solver.run(node(n));
    value = -solver.arborescenceCost();
    const auto solved = Clock::now();
    building = std::min(building, seconds(start, built));
    solving = std::min(solving, seconds(built, solved));
    spent += seconds(start, solved);
  }
  std::printf("%lld %.9f %.9f\n", static_cast<long long>(value), building, solving);
}
