#pragma once

#include <ravine/io/sndlib/file.hpp>
#include <ravine/io/sndlib/tokens.hpp>
#include <ravine/models/network/links.hpp>
#include <set>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>

namespace ravine::detail::net {

class SndlibReader {
 public:
  SndlibReader(SndlibTokens tokens, io::SndlibLinks reading)
      : tokens_(std::move(tokens)), reading_(reading) {}

  io::SndlibFile read(io::Notes notes) {
    const bool guessed = reading_ == io::SndlibLinks::detect;
    std::set<std::string> missing{"nodes", "links", "demands", "admissible_paths", "meta"};
    while (!tokens_.peek().empty()) {
      const std::string_view title = tokens_.take();
      const std::string section = name_key(title);
      if (missing.erase(section) == 0)
        tokens_.refuse_token("META, NODES, LINKS, DEMANDS or ADMISSIBLE_PATHS, once each", title);
      for (tokens_.expect("("); !tokens_.skip(")");) read_entry(section);
      if (section == "links") settle_links();
    }
    if (problem_.arcs.empty()) tokens_.refuse_token("NODES and at least one of LINKS", "");
    if (missing.contains("demands")) tokens_.refuse_token("DEMANDS", "");
    if (std::ssize(problem_.positions) != problem_.vertices) problem_.positions.clear();
    io::SndlibFile file{std::move(problem_), reading_, twin_count_, std::move(notes)};
    if (guessed) file.notes.push_back({0, file.message()});
    for (const std::string_view what : dropped_)
      file.notes.push_back({0, concat("dropped ", what)});
    return file;
  }

 private:
  void read_entry(const std::string& section) {
    if (section == "nodes") read_node();
    if (section == "links") read_link();
    if (section == "demands") read_demand();
    if (section == "admissible_paths") read_paths();
    if (section == "meta") skip_remark();
  }

  void skip_remark() {
    int depth = 0;
    do {
      const std::string_view token = tokens_.take();
      if (token.empty()) tokens_.expect(")");
      depth += static_cast<int>(token == "(") - static_cast<int>(token == ")");
    } while (depth > 0);
  }

  std::string new_name(NameIndex& index, std::size_t count, const char* kind) {
    const std::string_view name = tokens_.name(concat("a ", kind, " or \")\""));
    if (!index.add(name, static_cast<int>(count)))
      tokens_.refuse_token(concat("a new name for each ", kind), name);
    return std::string(name);
  }

  std::pair<int, int> read_ends() {
    tokens_.expect("(");
    const int from = tokens_.known(nodes_, "one of the NODES");
    const int to = tokens_.known(nodes_, "one of the NODES");
    tokens_.expect(")");
    return {from, to};
  }

  void read_node() {
    if (++problem_.vertices > max_vertices)
      tokens_.refuse_token(concat("at most ", max_vertices, " nodes"), tokens_.take());
    problem_.names.push_back(new_name(nodes_, problem_.names.size(), "node"));
    if (!tokens_.skip("(") || tokens_.skip(")")) return;
    problem_.positions.push_back(
        {tokens_.amount("a longitude", -max_amount), tokens_.amount("a latitude", -max_amount)});
    tokens_.expect(")");
  }

  void read_link() {
    network::Arc arc{.cost = 0, .upper = 0, .name = new_name(links_, problem_.arcs.size(), "link")};
    std::tie(arc.from, arc.to) = read_ends();
    arc.existing = tokens_.amount("the pre-installed capacity");
    if (tokens_.amount("the cost of the pre-installed capacity") > 0)
      dropped_.insert("the costs of pre-installed capacity");
    if (tokens_.amount("the routing cost") > 0) dropped_.insert("the routing costs");
    arc.setup_cost = tokens_.amount("the setup cost");
    for (tokens_.expect("("); !tokens_.skip(")"); arc.upper = infinity<double>) {
      const double size = tokens_.amount("a module's capacity", 1 / max_amount);
      const double cost = tokens_.amount("a module's cost");
      if (arc.upper == 0) arc.cost = cost / size;
      dropped_.insert("the sizes of modules: any capacity can be had at the first module's price");
    }
    problem_.arcs.push_back(std::move(arc));
  }

  /// Until now each link has been one arc.
  void settle_links() {
    using enum io::SndlibLinks;
    twins_ = twins_of(problem_);
    bool all_paired = true;
    for (int a = 0; const network::Arc& arc : problem_.arcs) {
      twin_count_ += twins_[a] != a ? 1 : 0;
      all_paired = all_paired && (twins_[a] != a || arc.from == arc.to);
      ++a;
    }
    if (reading_ == detect) reading_ = all_paired && twin_count_ > 0 ? one_way : two_way;
    if (reading_ == one_way) return;
    for (network::Arc& arc : std::exchange(problem_.arcs, {})) {
      problem_.arcs.push_back(arc);
      std::swap(arc.from, arc.to);
      problem_.arcs.push_back(std::move(arc));
    }
  }

  /// The arc of a link, or of its twin, that leaves this vertex if either does.
  [[nodiscard]] int arc_from(int vertex, int link) const {
    const bool one_way = reading_ == io::SndlibLinks::one_way;
    const int forward = one_way ? link : 2 * link;
    if (item(problem_.arcs, forward).from == vertex) return forward;
    return one_way ? twins_[link] : forward + 1;
  }

  void read_demand() {
    network::Demand demand{.name = new_name(demands_, problem_.demands.size(), "demand")};
    std::tie(demand.source, demand.sink) = read_ends();
    const double unit = tokens_.amount("the routing unit", 1 / max_amount);
    demand.volume = unit * tokens_.amount("the demand's value");
    if (name_key(tokens_.peek()) == "unlimited") {
      tokens_.take();
    } else {
      tokens_.amount("UNLIMITED or the longest path's length");
      dropped_.insert("the limits on the lengths of paths");
    }
    problem_.demands.push_back(std::move(demand));
  }

  /// A path lists links, and takes each in the direction that continues it.
  void read_paths() {
    network::Demand& demand = item(problem_.demands, tokens_.known(demands_, "one of the DEMANDS"));
    for (tokens_.expect("("); !tokens_.skip(")");) {
      const std::string_view name = tokens_.name("a path or \")\"");
      Path path;
      int at = demand.source;
      for (tokens_.expect("("); !tokens_.skip(")"); at = item(problem_.arcs, path.back()).to) {
        path.push_back(arc_from(at, tokens_.known(links_, "one of the LINKS")));
      }
      if (!path_defect(problem_, demand, path).empty())
        tokens_.refuse_token("a path from the demand's source to its target", name);
      demand.paths.push_back(std::move(path));
    }
  }

  SndlibTokens tokens_;
  io::SndlibLinks reading_;
  Problem problem_;
  Indexed<int> twins_;  // of the file's links
  int twin_count_ = 0;
  std::set<std::string_view> dropped_;
  NameIndex nodes_;
  NameIndex links_;
  NameIndex demands_;
};

}  // namespace ravine::detail::net
