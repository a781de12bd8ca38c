#include <ravine/io/csv.hpp>
#include <ravine/io/write_file.hpp>

#include "support/catch.hpp"
#include "support/files.hpp"

namespace csv {

using namespace support;
using namespace ravine::io;

const CsvOptions x_and_y{.columns = {"x", "net y"}};
const Eigen::MatrixXd expected{{1.5, -2}, {1234.25, 0.001}, {3, 40}};

std::string utf16(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t c : text) {
    bytes += static_cast<char>(big_endian ? c >> 8U : c);
    bytes += static_cast<char>(big_endian ? c : c >> 8U);
  }
  return bytes;
}

TEST_CASE("a table reads the same however it was saved") {
  const std::string text = GENERATE(
      as<std::string>{}, "x,net y\n1.5,-2\n1234.25,1e-3\n3,40\n",
      "x;net y\r\n1,5;-2\r\n1234,25;0,001\r\n3;40",
      "x\tnet y\r1,5\t-2\r1.234,25\t1,0E-03\r3\t+40\r",
      "\uFEFF X , NET\u00A0 Y\n 1.5 , \u22122\n\"1,234.25\",.001\n3.,40\n\x1A",
      "Budgets, 2023\n\n,,\nname,net y,x,\n\"Smith, "
      "\"\"J\"\"\",-2,\"1,5\",\n,,,\n\"two\nlines\",\"0,001\",\"1 234,25\",\n5\" disk,40,3,\n",
      "sep=;\nx;net y;note\n1.5;-2;a,b,c\n1234.25;0.001;d,e,f\n3;40;\n",
      utf16(u"\uFEFFx\tnet y\r\n1.5\t-2\r\n1234.25\t0.001\r\n3\t40\r\n", false),
      utf16(u"x,net y,\U0001F600\n1.5,-2,a\n1234.25,0.001,b\n3,40,c\n", true));
  CAPTURE(text);
  CHECK(parse_csv(text, x_and_y).values == expected);
}

TEST_CASE("with no names given, every column of numbers is read") {
  const Table table = parse_csv("Report;;\nwho;x;net y\na;1,5;-2\nb;1234,25;0,001\nc;3;40\n");
  CHECK(table.names == std::vector<std::string>{"x", "net y"});
  CHECK(table.values == expected);
  CHECK(table.column(" NET Y") == expected.col(1));
  CHECK(parse_csv("1.5,-2\n1234.25,0.001\n3,40\n").values == expected);
  CHECK(parse_csv("1,5;-2\n1234,25;0,001\n3;40\n").values == expected);
  CHECK(parse_csv("x\n1,5\n1234,25\n3\n").values == expected.col(0));
  CHECK(parse_csv("x\n1.5\n1234.25\n3\n").values == expected.col(0));
}

TEST_CASE("names in a Windows code page are matched in any letter case") {
  CHECK(parse_csv("Gr\xF6\xDF"
                  "e;a\n1;2\n",
                  {.columns = {"GRÖßE"}})
            .names[0] == "Größe");
  CHECK(parse_csv("\xC2\xB3\xEA;a\n1;2\n", {.columns = {"вік"}}).names[0] == "Вік");
  CHECK(parse_csv("P\xB3"
                  "aca;a\n1;2\n",
                  {.columns = {"PŁACA"}})
            .names[0] == "Płaca");
  CHECK(parse_csv("\xC4\xEE\xF5\xEE\xE4;a\n1;2\n").names[0] == "Доход");
}

TEST_CASE("a missing value is refused by line and column, or dropped on request") {
  const std::string mark = GENERATE(as<std::string>{}, "", "NA", "#N/A", "NaN", "-", "null");
  const std::string text = "x,net y,note\n1,2,\n3," + mark + ",n\n5,6,\n";
  CHECK_THROWS_WITH(parse_csv(text, x_and_y),
                    contains("text:3:") && contains("\"net y\" is missing"));
  const Table table = parse_csv(text, {.columns = x_and_y.columns, .missing = Missing::drop});
  CHECK(table.values == Eigen::MatrixXd{{1, 2}, {5, 6}});
  CHECK(table.dropped_lines == std::vector<std::size_t>{3});
}

TEST_CASE("a doubtful or broken table gets a message with the line and the cause") {
  using namespace std::string_literals;
  const auto [text, message] = GENERATE(table<std::string, std::string>({
      {"x;net y\n1;2\n1,234;5\n", "text:3: the mark in \"1,234\""},
      {"x;net y\n1.234;5\n", "text:2: the mark in \"1.234\""},
      {"x;net y\n1,5;2\n2.5;3\n", "text:3: \"2.5\" has another decimal mark than line 2"},
      {"x,net y\n1,5,2\n", "text:2: expected 2 fields, got 3"},
      {"x,net y\n1,2\n3\n", "text:3: expected 2 fields, got 1"},
      {"x,net y\n1,2\n3,4 kg\n", "text:3: expected a number in column \"net y\", got \"4 kg\""},
      {"x,net y\n1,inf\n", "text:2: expected a number"},
      {"x,net y\n1,1e999\n", "text:2: expected a number"},
      {"x,net y,n\n1,2,\"a\n3,4,\"b\"\n", "text:2: a quote is opened and not closed"},
      {"n,x,net y\na,1,2\nTotal,1,2\n", "text:3: the last row starts with \"Total\""},
      {"x,y\n1,2\n",
       "text:1: expected one column named \"net y\", got 0; the columns are \"x\", \"y\""},
      {"x,x,net y\n1,2,3\n", "named \"x\", got 2"},
      {"x,net y\n", "at least one complete row"},
      {"", "expected a table"},
      {"PK\3\4", "workbook"},
      {"x,net y\n1,2\n3,\0004\n"s, "text:3: expected text"},
      {"x,net y\n" + std::string(200'000, ','), "at most 100000 fields"},
  }));
  CHECK_THROWS_AS(parse_csv(text, x_and_y), ParseError);
  CHECK_THROWS_WITH(parse_csv(text, x_and_y), contains(message));
}

TEST_CASE("a decimal mark is settled by another cell or by the caller") {
  CHECK(parse_csv("a;b\n1,234;0,5\n").values(0, 0) == 1.234);
  CHECK(parse_csv("a;b\n1,234;0.5\n").values(0, 0) == 1234);
  CHECK(parse_csv("a;b\n1.234;5\n", {.decimal = ','}).values(0, 0) == 1234);
  CHECK(parse_csv("a,b\n1.234,5\n").values(0, 0) == 1.234);
}

TEST_CASE("with no names given, no row is lost or taken for another") {
  const auto [text, message] = GENERATE(table<std::string, std::string>({
      {"country,2020,2021\nA,1,2\nB,3,4\n", "text:1: this row of text and numbers"},
      {"name,x\nAl,NA\nBo,2\nCy,3\n", "text:2: the value in column \"x\" is missing"},
      {"x,y\n1,5,2,5\n3,5,4,5\n", "text:2: expected 2 fields, got 4"},
      {"1,2\n3,4,5\n6,7,8\n9,1,2\n", "text:1: expected 3 fields, got 2"},
      {"x y\n1 100\n2 200\n", "text:2: expected one number"},
      {"x,y\n1,2\n1,\"2\"3\n", "text:3: expected a number"},
  }));
  CHECK_THROWS_WITH(parse_csv(text), contains(message));
  CHECK(parse_csv("country,2020\nA,1\nB,3\n", {.header = true}).names ==
        std::vector<std::string>{"2020"});
  CHECK(parse_csv("country,2020\nA,1\nB,3\n", {.header = false}).values.rows() == 3);
}

TEST_CASE("row labels are kept, and infinity is read on request") {
  const Table table = parse_csv("from,a\nKyiv,-INF\nLviv,\u221E\n", {.allow_infinite = true});
  CHECK(table.labels == std::vector<std::string>{"Kyiv", "Lviv"});
  CHECK(table.values(0) == -std::numeric_limits<double>::infinity());
  CHECK(table.values(1) == std::numeric_limits<double>::infinity());
}

TEST_CASE("a file that is absent or too large is refused by name") {
  const Scratch folder;
  CHECK_THROWS_WITH(read_csv(folder / "absent.csv"), contains("absent.csv: No such file"));
  write_file(folder / "t.csv", "a,b\n1,2\n");
  CHECK(read_csv(folder / "t.csv").values == Eigen::MatrixXd{{1, 2}});
  CHECK_THROWS_WITH(read_csv(folder / "t.csv", {.max_bytes = 7}), contains("limit of 7 bytes"));
}

}  // namespace csv
