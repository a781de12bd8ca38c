#pragma once

#include <cstddef>
#include <ravine/core/format.hpp>
#include <stdexcept>
#include <string>

namespace ravine::io {

/// A file that cannot be read. The message is "file:line: cause", without the line if none is at
/// fault.
class ParseError : public std::runtime_error {
 public:
  ParseError(const std::string& file, std::size_t line, const std::string& cause)
      : std::runtime_error(line > 0 ? ravine::detail::concat(file, ':', line, ": ", cause)
                                    : file + ": " + cause),
        line_(line) {}

  /// From 1; 0 if the fault is in no one line.
  [[nodiscard]] std::size_t line() const { return line_; }

 private:
  std::size_t line_;
};

}  // namespace ravine::io
