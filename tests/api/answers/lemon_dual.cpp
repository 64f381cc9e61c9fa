// Prints LEMON's cheapest arborescence and its dual, as the two tables that `check` reads.
// Input is n, m and the root, and then each arc's tail, head and cost. A blank line parts the tables.
#include <lemon/min_cost_arborescence.h>
#include <lemon/smart_graph.h>

#include <iostream>

int main() {
  using Digraph = lemon::SmartDigraph;
  using Solver = lemon::MinCostArborescence<Digraph, Digraph::ArcMap<long long>>;
  int n, m, root;
  std::cin >> n >> m >> root;
  Digraph digraph;
  Digraph::ArcMap<long long> costs(digraph);
  while (n--) digraph.addNode();
  for (int tail, head; m-- && std::cin >> tail >> head;)
    std::cin >> costs[digraph.addArc(Digraph::nodeFromId(tail), Digraph::nodeFromId(head))];
  Solver solver(digraph, costs);
  solver.run(Digraph::nodeFromId(root));

  std::cout << "arc\n";
  for (Digraph::ArcIt arc(digraph); arc != lemon::INVALID; ++arc)
    if (solver.arborescence(arc)) std::cout << digraph.id(arc) << '\n';
  std::cout << "\nkind,members,value\n";
  for (int set = 0; set < solver.dualNum(); ++set) {
    std::cout << "cut,";
    for (Solver::DualIt node(solver, set); node != lemon::INVALID; ++node)
      std::cout << ' ' << digraph.id(Digraph::Node(node)) + 1;  // TSPLIB counts from 1.
    std::cout << ',' << solver.dualValue(set) << '\n';
  }
}
