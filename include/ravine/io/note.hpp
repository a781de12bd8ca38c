#pragma once

#include <cstddef>
#include <ostream>
#include <ravine/core/format.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace ravine {
namespace io {

/// Something that a reader guessed, skipped or dropped.
struct Note {
  /// From 1; 0 if it concerns no one line.
  std::size_t line = 0;
  std::string text;

  friend std::ostream& operator<<(std::ostream& out, const Note& note) {
    return out << (note.line > 0 ? detail::concat("line ", note.line, ": ", note.text) : note.text);
  }
};

using Notes = std::vector<Note>;

}  // namespace io

namespace detail {

/// As in "1 loop" and "2 loops".
template <class Count>
std::string counted(Count count, std::string_view noun) {
  return concat(count, ' ', noun, count == 1 ? "" : "s");
}

/// One note for all the lines of a kind, if there are any.
inline void note_lines(io::Notes& notes, const std::vector<std::size_t>& lines, std::string text) {
  if (lines.empty()) return;
  constexpr std::size_t shown = 6;
  const char* const first = lines.size() > 2 ? "; also lines " : "; also line ";
  for (std::size_t k = 1; k < lines.size() && k < shown; ++k)
    text += concat(k > 1 ? ", " : first, lines[k]);
  if (lines.size() > shown) text += concat(" and ", lines.size() - shown, " more");
  notes.push_back({lines.front(), std::move(text)});
}

}  // namespace detail
}  // namespace ravine
