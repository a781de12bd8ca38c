#pragma once

// What the examples that read files share.

#include <iostream>
#include <ravine/io/csv/table.hpp>
#include <string>
#include <vector>

#include "arguments.hpp"

/// Tells what a reader guessed, skipped or dropped.
inline void print_notes(const std::string& path, const ravine::io::Notes& notes) {
  for (const ravine::io::Note& note : notes) std::cout << path << ": " << note << '\n';
}

/// Names between commas. One that holds a comma stands in double quotes.
inline std::vector<std::string> split_names(const std::string& list) {
  std::vector<std::string> names(1);
  bool quoted = false;
  for (const char c : list) {
    if (c == '"') {
      quoted = !quoted;
    } else if (c == ',' && !quoted) {
      names.emplace_back();
    } else {
      names.back() += c;
    }
  }
  std::erase(names, "");
  return names;
}

/// The options that settle a table in doubt.
inline constexpr const char* table_usage =
    "  for a table in doubt: [--separator ;] [--decimal .|,] [--na mark,...]\n"
    "                [--dates detect|day-first|month-first] [--summaries detect|skip|keep]";

inline ravine::io::CsvOptions table_options(const Arguments& arguments) {
  using ravine::io::DateOrder;
  using ravine::io::Summaries;
  return {
      .separator = arguments.text("separator", "")[0],
      .decimal = arguments.text("decimal", "")[0],
      .missing_marks = split_names(arguments.text("na", "")),
      .date_order = arguments.choice<DateOrder>("dates", {{"detect", DateOrder::detect},
                                                          {"day-first", DateOrder::day_first},
                                                          {"month-first", DateOrder::month_first}}),
      .summaries = arguments.choice<Summaries>(
          "summaries",
          {{"detect", Summaries::detect}, {"skip", Summaries::skip}, {"keep", Summaries::keep}})};
}
