#pragma once

#include <algorithm>
#include <iostream>
#include <limits>
#include <locale>
#include <map>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

/// The command line of an example: `--name value` pairs.
class Arguments {
 public:
  /// Throws the usage text for --help, and for a name that it does not hold.
  Arguments(int argc, char** argv, const std::string& usage) {
    for (int i = 1; i < argc; i += 2) {
      const std::string name = argv[i];
      const bool known = name.starts_with("--") && usage.find(name + ' ') != std::string::npos;
      if (name == "--help") throw std::invalid_argument(usage);
      if (!known || i + 1 == argc) {
        throw std::invalid_argument(
            (name + (known ? " needs a value\n" : " is not an option\n")).append(usage));
      }
      values_[name.substr(2)] = argv[i + 1];
    }
  }

  [[nodiscard]] bool has(const std::string& name) const { return values_.contains(name); }

  [[nodiscard]] std::string text(const std::string& name, const std::string& otherwise) const {
    return has(name) ? values_.at(name) : otherwise;
  }

  /// The meaning of a word. The first is the default.
  template <class T>
  [[nodiscard]] T choice(const std::string& name,
                         const std::vector<std::pair<std::string, T>>& words) const {
    return meaning(text(name, words.front().first), words);
  }

  template <class T>
  static T meaning(const std::string& word, const std::vector<std::pair<std::string, T>>& words) {
    std::string known;
    for (const auto& [candidate, value] : words) {
      if (candidate == word) return value;
      known += ' ' + candidate;
    }
    throw std::invalid_argument("'" + word + "' is not one of:" + known);
  }

  /// Asks at the terminal for a value that was not given. An empty answer takes the suggestion.
  [[nodiscard]] std::string ask(const std::string& name, const std::string& question,
                                const std::string& suggestion) const {
    if (has(name)) return values_.at(name);
    std::cout << question << " [" << suggestion << "]: " << std::flush;
    std::string answer;
    std::getline(std::cin, answer);
    return answer.find_first_not_of(" \r") == std::string::npos ? suggestion : answer;
  }

  static std::vector<std::string> split(const std::string& list, const char* separators = ",") {
    std::vector<std::string> parts;
    for (auto from = list.find_first_not_of(separators); from != std::string::npos;) {
      const auto to = std::min(list.find_first_of(separators, from), list.size());
      parts.push_back(list.substr(from, to - from));
      from = list.find_first_not_of(separators, to);
    }
    return parts;
  }

  /// Numbers between commas or spaces: exactly `count` of them, unless that is 0.
  static std::vector<double> numbers(const std::string& list, std::size_t count = 0) {
    std::vector<double> values;
    for (const std::string& part : split(list, ", \r")) values.push_back(number(part));
    if (count != 0 && values.size() != count) {
      throw std::invalid_argument("expected " + std::to_string(count) + " number(s), got '" + list +
                                  "'");
    }
    return values;
  }

 private:
  /// By a stream, since not every standard library has from_chars for doubles.
  static double number(const std::string& word) {
    constexpr double infinity = std::numeric_limits<double>::infinity();
    if (word == "inf" || word == "-inf") return word == "inf" ? infinity : -infinity;
    std::istringstream in(word);
    in.imbue(std::locale::classic());
    double value = 0;
    if (!(in >> value) || !in.eof()) throw std::invalid_argument("'" + word + "' is not a number");
    return value;
  }

  std::map<std::string, std::string> values_;
};
