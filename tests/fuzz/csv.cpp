#include <ravine/io/csv.hpp>

#include "reader.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  return fuzz::try_reading(data, size, [](std::string_view bytes) {
    ravine::io::CsvOptions options;  // the length picks them
    if (bytes.size() % 2 == 0) options.columns = {"a", "b"};
    if (bytes.size() % 3 == 0) options.missing = ravine::io::Missing::drop;
    options.text_as_factors = bytes.size() % 5 == 0;
    if (bytes.size() % 7 == 0) options.summaries = ravine::io::Summaries::skip;
    const ravine::io::Table table = ravine::io::parse_csv(bytes, options);
    fuzz::insist(table.values.allFinite() && table.values.cols() == std::ssize(table.names));
    fuzz::insist(table.labels.empty() || table.values.rows() == std::ssize(table.labels));
    for (const ravine::io::Factor& factor : table.factors) {
      fuzz::insist(factor.codes.size() == table.values.rows() && factor.codes.minCoeff() == 0 &&
                   factor.codes.maxCoeff() + 1 == std::ssize(factor.levels));
    }
  });
}
