#include <ravine/io/solver_a.hpp>

#include "reader.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  return fuzz::try_reading(data, size, [](std::string_view bytes) {
    using namespace ravine::detail::net;
    const auto next_file = [&bytes] {  // an @ parts the four
      const Source source{std::string(bytes.substr(0, bytes.find('@'))), "input"};
      bytes.remove_prefix(std::min(bytes.size(), source.bytes.size() + 1));
      return source;
    };
    const std::array files{next_file(), next_file(), next_file(), next_file()};
    const Problem problem = parse_solver_a(files[0], files[1], files[2]);
    validate(problem);
    for (std::size_t k = 0; const auto& paths : parse_paths(files[3].text(), problem)) {
      for (const Path& path : paths)
        fuzz::insist(path_defect(problem, problem.demands[k], path).empty());
      ++k;
    }
  });
}
