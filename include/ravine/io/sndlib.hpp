#pragma once

#include <algorithm>
#include <filesystem>
#include <ravine/core/compiled.hpp>
#include <ravine/io/network/fields.hpp>
#include <ravine/models/network/problem.hpp>
#include <set>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>

namespace ravine {
namespace detail::net {

/// SNDlib's words and brackets, whatever the lines. Comments run from # to the end of a line.
class SndlibTokens {
 public:
  SndlibTokens(std::string_view text, const std::string& name) : lines_(text, name) {}

  /// Empty at the end of the file.
  std::string_view peek() {
    while (word_.empty() || word_[0] == '#' || (starts_line_ && word_[0] == '?')) {
      starts_line_ = !word_.empty() || lines_.rest().empty();
      if (starts_line_ && !lines_.next()) return word_ = {};
      word_ = lines_.word();
    }
    return word_.substr(0, std::max<std::size_t>(1, word_.find_first_of("()#")));
  }

  std::string_view take() {
    const std::string_view token = peek();
    word_.remove_prefix(token.size());
    starts_line_ = false;
    return token;
  }

  bool skip(std::string_view bracket) { return peek() == bracket && !take().empty(); }

  void expect(std::string_view bracket) {
    if (!skip(bracket)) refuse_token(quoted_text(bracket), take());
  }

  std::string_view name(std::string_view what) {
    const std::string_view token = take();
    if (token.empty() || token == "(" || token == ")") refuse_token(what, token);
    return token;
  }

  int known(const NameIndex& index, std::string_view what) {
    const std::string_view token = name(what);
    const int found = index.find(token);
    if (found < 0) refuse_token(what, token);
    return found;
  }

  double amount(std::string_view what, double least = 0) {
    return amount_in(lines_, name(what), what, least, max_amount);
  }

  [[noreturn]] void refuse_token(std::string_view what, std::string_view token) const {
    lines_.fail(concat("expected ", what, ", got ",
                       token.empty() ? "the end of the file" : quoted_text(token)));
  }

 private:
  WordLines lines_;
  std::string_view word_;  // what is left of the word at hand
  bool starts_line_ = false;
};

class SndlibReader {
 public:
  SndlibReader(std::string_view text, const std::string& name) : tokens_(text, name) {}

  Problem read() {
    std::set<std::string> missing{"nodes", "links", "demands", "admissible_paths", "meta"};
    if (tokens_.peek().starts_with('<'))
      tokens_.refuse_token("SNDlib's native format, not its XML", tokens_.take());
    while (!tokens_.peek().empty()) {
      const std::string_view title = tokens_.take();
      const std::string section = name_key(title);
      if (missing.erase(section) == 0)
        tokens_.refuse_token("META, NODES, LINKS, DEMANDS or ADMISSIBLE_PATHS, once each", title);
      for (tokens_.expect("("); !tokens_.skip(")");) read_entry(section);
    }
    if (problem_.arcs.empty()) tokens_.refuse_token("NODES and at least one of LINKS", "");
    if (missing.contains("demands")) tokens_.refuse_token("DEMANDS", "");
    if (std::ssize(problem_.positions) != problem_.vertices) problem_.positions.clear();
    return std::move(problem_);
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
    tokens_.amount("the cost of the pre-installed capacity");
    tokens_.amount("the routing cost");
    arc.setup_cost = tokens_.amount("the setup cost");
    for (tokens_.expect("("); !tokens_.skip(")"); arc.upper = infinity<double>) {
      const double size = tokens_.amount("a module's capacity", 1 / max_amount);
      const double cost = tokens_.amount("a module's cost");
      if (arc.upper == 0) arc.cost = cost / size;
    }
    problem_.arcs.push_back(arc);
    std::swap(arc.from, arc.to);
    problem_.arcs.push_back(std::move(arc));
  }

  void read_demand() {
    network::Demand demand{.name = new_name(demands_, problem_.demands.size(), "demand")};
    std::tie(demand.source, demand.sink) = read_ends();
    tokens_.amount("the routing unit");
    demand.volume = tokens_.amount("the demand's value");
    if (name_key(tokens_.peek()) == "unlimited") {
      tokens_.take();
    } else {
      tokens_.amount("UNLIMITED or the longest path's length");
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
        const int forward = tokens_.known(links_, "one of the LINKS");
        path.push_back(item(problem_.arcs, forward).from == at ? forward : forward + 1);
      }
      if (!path_defect(problem_, demand, path).empty())
        tokens_.refuse_token("a path from the demand's source to its target", name);
      demand.paths.push_back(std::move(path));
    }
  }

  SndlibTokens tokens_;
  Problem problem_;
  NameIndex nodes_;
  NameIndex links_;  // to the first of a link's two arcs
  NameIndex demands_;
};

template <Deferred = Build>
Problem parse_sndlib(const Source& source, io::CodePage page) {
  const std::string text = decode_text(source.bytes, page, source.name);
  return SndlibReader(text, source.name).read();
}

RAVINE_DETAIL_COMPILED(Problem parse_sndlib(const Source&, io::CodePage));

}  // namespace detail::net

namespace io {

/// Reads a network in SNDlib's native format as a problem A without failures. Link i becomes the
/// opposite arcs 2i and 2i + 1. Admissible paths are kept, and count once `routing` is set to
/// listed_paths. The limits are 64 MiB and 100000 nodes.
inline network::Problem read_sndlib(const std::filesystem::path& path,
                                    CodePage page = CodePage::guess) {
  return detail::net::parse_sndlib(detail::net::source_at(path), page);
}

}  // namespace io
}  // namespace ravine
