#pragma once

#include <algorithm>
#include <filesystem>
#include <ravine/core/compiled.hpp>
#include <ravine/io/network/fields.hpp>
#include <ravine/models/network/links.hpp>
#include <set>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>

namespace ravine {
namespace io {

/// What an entry of LINKS stands for. The file itself does not say.
enum class SndlibLinks {
  detect,   ///< one_way if every link has a twin written the other way round, and else two_way
  two_way,  ///< link i is the opposite arcs 2i and 2i + 1
  one_way,  ///< link i is arc i
};

struct SndlibOptions {
  SndlibLinks links = SndlibLinks::detect;
  CodePage page = CodePage::guess;
};

struct SndlibFile {
  network::Problem problem;
  /// The reading that was used.
  SndlibLinks links = SndlibLinks::detect;
  /// How many of the file's links have a twin written the other way round.
  int twins = 0;

  [[nodiscard]] std::string message() const {
    const bool one_way = links == SndlibLinks::one_way;
    return detail::concat(problem.arcs.size() / (one_way ? 1 : 2), " links, each read as ",
                          one_way ? "one arc" : "two opposite arcs", "; ", twins,
                          " have a twin written the other way round");
  }
};

}  // namespace io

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
  SndlibReader(std::string_view text, const std::string& name, io::SndlibLinks reading)
      : tokens_(text, name), reading_(reading) {}

  io::SndlibFile read() {
    std::set<std::string> missing{"nodes", "links", "demands", "admissible_paths", "meta"};
    if (tokens_.peek().starts_with('<'))
      tokens_.refuse_token("SNDlib's native format, not its XML", tokens_.take());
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
    return {std::move(problem_), reading_, twin_count_};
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
  NameIndex nodes_;
  NameIndex links_;
  NameIndex demands_;
};

template <Deferred = Build>
io::SndlibFile parse_sndlib(const Source& source, const io::SndlibOptions& options) {
  const std::string text = decode_text(source.bytes, options.page, source.name);
  return SndlibReader(text, source.name, options.links).read();
}

RAVINE_DETAIL_COMPILED(io::SndlibFile parse_sndlib(const Source&, const io::SndlibOptions&));

}  // namespace detail::net

namespace io {

/// Reads a network in SNDlib's native format as a problem without failures, and tells how it read
/// the links. Admissible paths are kept, and count once `routing` is set to listed_paths. The
/// limits are 64 MiB and 100000 nodes.
inline SndlibFile read_sndlib_file(const std::filesystem::path& path,
                                   const SndlibOptions& options = {}) {
  return detail::net::parse_sndlib(detail::net::source_at(path), options);
}

/// The problem alone, with the reading of the links detected.
inline network::Problem read_sndlib(const std::filesystem::path& path,
                                    CodePage page = CodePage::guess) {
  return read_sndlib_file(path, {.page = page}).problem;
}

}  // namespace io
}  // namespace ravine
