// Boost.Graph's minimum-cost flow, as a peer for bench/oracle.R.
// [[Rcpp::depends(BH)]]
// [[Rcpp::plugins(cpp17)]]

#include <Rcpp/Lightest>
#include <algorithm>
#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/successive_shortest_path_nonnegative_weights.hpp>
#include <vector>

// After the algorithm, whose headers it needs.
#include <boost/graph/find_flow_cost.hpp>

using Traits = boost::adjacency_list_traits<boost::vecS, boost::vecS, boost::directedS>;
using Graph = boost::adjacency_list<
    boost::vecS, boost::vecS, boost::directedS, boost::no_property,
    boost::property<boost::edge_capacity_t, long,
                    boost::property<boost::edge_residual_capacity_t, long,
                                    boost::property<boost::edge_reverse_t, Traits::edge_descriptor,
                                                    boost::property<boost::edge_weight_t, long>>>>>;

// From node 0 to the last.
// [[Rcpp::export]]
double boost_flow_cost(const std::vector<int>& from, const std::vector<int>& to,
                       const std::vector<int>& cost, const std::vector<int>& capacity) {
  const int sink = *std::max_element(to.begin(), to.end());
  Graph graph(sink + 1);
  for (std::size_t k = 0; k < from.size(); ++k) {
    const auto forth = boost::add_edge(from[k], to[k], graph).first;
    const auto back = boost::add_edge(to[k], from[k], graph).first;
    boost::put(boost::edge_capacity, graph, forth, capacity[k]);
    boost::put(boost::edge_capacity, graph, back, 0);
    boost::put(boost::edge_weight, graph, forth, cost[k]);
    boost::put(boost::edge_weight, graph, back, -cost[k]);
    boost::put(boost::edge_reverse, graph, forth, back);
    boost::put(boost::edge_reverse, graph, back, forth);
  }
  boost::successive_shortest_path_nonnegative_weights(graph, 0, sink);
  return static_cast<double>(boost::find_flow_cost(graph));
}
