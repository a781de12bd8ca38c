#pragma once

#include <ravine/io/note.hpp>
#include <ravine/io/text/decode.hpp>
#include <ravine/models/network/problem.hpp>
#include <string>

namespace ravine::io {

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
  /// What was guessed or dropped.
  Notes notes = {};

  [[nodiscard]] std::string message() const {
    const bool one_way = links == SndlibLinks::one_way;
    return detail::concat(problem.arcs.size() / (one_way ? 1 : 2), " links, each read as ",
                          one_way ? "one arc" : "two opposite arcs", "; ", twins,
                          " have a twin written the other way round");
  }
};

}  // namespace ravine::io
