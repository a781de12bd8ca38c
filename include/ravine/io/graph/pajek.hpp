#pragma once

#include <cstdlib>
#include <ravine/io/graph/common.hpp>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

// Pajek: "*Vertices n" with a line for each vertex that has a label, and then sections of edges.
namespace ravine::detail::graph_io {

inline bool is_pajek(Lines lines) {
  if (!lines.next_data() || !lines.rest().starts_with('*')) return false;
  return is_listed(name_key(lines.word()), "|*vertices|*network|");
}

class PajekReader {
 public:
  explicit PajekReader(const Lines& lines) : lines_(lines) {
    lines_.syntax = {.quotes = true, .comment = lines.syntax.comment};
  }

  io::GraphFile read() {
    read_header();
    std::vector<std::string> labels = numbers_from(1, vertices_);
    while (next_entry()) {
      std::string& label = item(labels, read_vertex(lines_, vertices_));
      if (const std::string_view name = lines_.word(); !name.empty()) label = lines_.label(name);
    }
    if (!has_line_) lines_.fail("expected *Edges or *Arcs, got the end of the file");
    std::vector<std::size_t> skipped;
    while (has_line_) {
      const std::string section = name_key(lines_.word());
      extras_.directions = extras_.directions || (section.starts_with("*arcs") && has_entry());
      if (section == "*edges" || section == "*arcs") {
        read_pairs();
      } else if (section == "*edgeslist" || section == "*arcslist") {
        read_lists();
      } else if (section == "*matrix") {
        read_matrix();
      } else {
        skipped.push_back(lines_.place().line);
        skip_vertex_data(section);
      }
    }
    io::GraphFile file = labelled(std::move(labels), edges_, io::GraphFormat::pajek);
    note_lines(file.notes, skipped, "skipped a section of data on the vertices");
    return extras_.noted_in(std::move(file));
  }

 private:
  /// False at the next section, and at the end of the file.
  bool next_entry() {
    has_line_ = lines_.next_data();
    return has_line_ && !lines_.rest().starts_with('*');
  }

  [[nodiscard]] bool has_entry() const {
    Lines ahead = lines_;
    return ahead.next_data() && !ahead.rest().starts_with('*');
  }

  void read_header() {
    lines_.next_data();
    if (is_word(Lines(lines_).word(), "*network")) lines_.next_data();
    if (!is_word(lines_.word(), "*vertices"))
      lines_.fail("expected *Vertices and their count, got " + quoted_text(lines_.line()));
    vertices_ = read_vertex_count(lines_);
    if (!lines_.at_end() && !lines_.is_comment())
      first_mode_ = lines_.integer("the count of vertices of the first mode", 0, vertices_);
  }

  void read_pairs() {
    while (next_entry()) {
      // The number of a relation, as in "2: 1 5".
      if (Lines(lines_).word().ends_with(':')) lines_.word();
      const int from = read_vertex(lines_, vertices_);
      edges_.emplace_back(from, read_vertex(lines_, vertices_));
      extras_.weights = extras_.weights || !lines_.at_end();
      read_plain_edges(lines_, vertices_, edges_);
    }
  }

  void read_lists() {
    while (next_entry()) {
      const int from = read_vertex(lines_, vertices_);
      while (!lines_.at_end() && !lines_.is_comment())
        edges_.emplace_back(from, read_vertex(lines_, vertices_));
    }
  }

  /// With two modes, the rows are the vertices of the first and the columns those of the second.
  void read_matrix() {
    const int rows = first_mode_ > 0 ? first_mode_ : vertices_;
    lines_.skip(lines_.rest().size());
    for (int i = 0; i < rows && first_mode_ < vertices_; ++i) {
      for (int j = first_mode_; j < vertices_; ++j) {
        if (lines_.at_end() && !next_entry())
          lines_.fail(concat("expected a matrix of ", rows, " rows, got ", i));
        const double entry = lines_.number("an entry of the matrix", -1e300, 1e300);
        if (entry != 0) edges_.emplace_back(i, j);
        extras_.weights = extras_.weights || (entry != 0 && entry != 1);
      }
    }
    if (!lines_.at_end() || next_entry())
      lines_.fail("expected the end of the matrix, got " + quoted_text(lines_.rest()));
  }

  /// A project file goes on with partitions and the like, each with a "*Vertices" of its own.
  void skip_vertex_data(const std::string& section) {
    if (section == "*network") lines_.fail("expected one network, got a second");
    if (!is_listed(section, "|*partition|*vector|*permutation|*cluster|"))
      lines_.fail("expected *Edges, *Arcs or *Matrix, got " + quoted_text(lines_.line()));
    while (next_entry() || (has_line_ && is_word(Lines(lines_).word(), "*vertices"))) {
    }
  }

  Lines lines_;
  bool has_line_ = true;
  int vertices_ = 0;
  int first_mode_ = 0;
  Edges edges_;
  Extras extras_;
};

}  // namespace ravine::detail::graph_io
