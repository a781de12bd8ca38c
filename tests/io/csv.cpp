#include <random>
#include <ravine/io/csv.hpp>
#include <ravine/io/design_matrix.hpp>
#include <ravine/io/write_file.hpp>
#include <sstream>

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
  const std::string mark = GENERATE(as<std::string>{}, "", "NA", "#N/A", "NaN", "-", "null", "..",
                                    ":", "<NA>", "#DIV/0!", "#WERT!", "-1.#IND");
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
      {"x,net y" + std::string(300'000, ',') + "\n1,2\n", "text:1: a line may have at most 100000"},
      {"x\tnet y\n850\t1\n1.200\t2\n", "text:3: the mark in \"1.200\""},
      {"x,net y\n1,01/02/2020\n", "set the option date_order"},
      {"x,net y\n1,13/02/2020\n2,02/14/2020\n", "text:3: expected a date with the day first"},
      {"x,net y\n1,5%\n2,0.07\n", "text:3: expected a number in %"},
      {"x,net y\n1,$5\n2,7 EUR\n", "text:3: expected a number in $"},
      {"x,net y\n1,2.5\n2,N\n3,4\n", "text:3: expected a number"},
      {"x,net y\n1,small\n2,large\n", "can be read as a factor"},
      {"n,x,net y\na,1,2\nb,,\n", "text:3: the value in column \"x\" is missing"},
      {"n,x,net y\na,1,2\nRio de Janeiro,3\n", "text:3: expected 3 fields"},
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

std::string notes_of(const Table& table) {
  std::ostringstream text;
  for (const Note& note : table.notes) text << note << '\n';
  return text.str();
}

TEST_CASE("an ordinary table gives its people, and a note tells what was done") {
  using Values = std::vector<double>;
  const Values people{850, 1200, 2400};
  const auto [text, values, note] = GENERATE_COPY(table<std::string, Values, std::string>({
      {"people\trate\n850\t1,5\n1.200\t2,25\n2.400\t3\n", people, "as another column has it"},
      {"people,rate\n850,1.5\n\"1,200\",2\n\"2,400\",3\n", people, "as another column has it"},
      {"town,people\n,persons\nA,850\nB,1200\nC,2400\n", people, "line 2: skipped a row of units"},
      {"town,people\n[-],[1000]\nA,850\nB,1200\nC,2400\n", people,
       "line 2: skipped a row of units"},
      {"town,people\nA,850\nB,1200\nC,2400\nSource: census, 2020\n* rounded,\n", people,
       "line 5: skipped a footnote; also line 6"},
      {"town,people\nA,850\n# moved\nB,1200\ntown,people\nC,2400\n", people,
       "line 5: skipped a repeat"},
      {"town,people\nA,850\nB,1200\nAlien: Covenant,2400\n", people, ""},
      {"# people,shops\n850,4\n1200,6\n2400,13\n", people, ""},
      {"# people shops\n8.5e+02 4\n1.2e+03 6\n2.4e+03 13\n", people, "at spaces"},
      {"\"people\",\"shops\"\n\"1\",850,4\n\"2\",1200,6\n\"3\",2400,13\n", people,
       "names of the rows"},
      {"  people shops\na    850     4\nb   1200     6\nc   2400    13\n", people,
       "names of the rows"},
      {",people\n0,850\n1,1200\n2,2400\n", people, ""},
      {",people\n7,850\n2,1200\n7,2400\n", people, ""},
      {"   people  shops\n7     850      4\n0    1200      6\n3    2400     13\n", people,
       "names of the rows"},
      {"people\tshops\n0\t850\t4\n1\t1200\t6\n2\t2400\t13\n", people, "names of the rows"},
      {"# people, shops\n850 4\n1200 6\n2400 13\n", people, "at spaces"},
      {"| people | shops |\n|---:|---:|\n| 850 | 4 |\n| 1200 | 6 |\n| 2400 | 13 |\n", people,
       "line 2: skipped"},
      {",people\n0,850\n1,1200\n2,2400\ncount,3\nmean,1483.3\nstd,812.9\nmin,850\n25%,1025\n50%,"
       "1200\n75%,1800\nmax,2400\n",
       people, "line 5: skipped a row of totals"},
      {"town,people\nA,\"1,23,456\"\nB,\"12,34,56,789.5\"\n", {123'456, 123'456'789.5}, ""},
      {"town;people\nA;Fr. 1'200.50\nB;Fr. 3.00\n", {1200.5, 3}, "in Fr."},
      {"town,people\nA,$850\nB,\"$1,200\"\nC,($30.00)\n", {850, 1200, -30}, "in $"},
      {"town;people\nA;1.200,50 \xE2\x82\xAC\nB;-3 \xE2\x82\xAC\n",
       {1200.5, -3},
       "in \xE2\x82\xAC"},
      {"town,people\nA,12.5%\nB,7 %\nC,0\n", {12.5, 7, 0}, "in %"},
  }));
  CAPTURE(text);
  for (const CsvOptions& options : {CsvOptions{.columns = {"people"}}, CsvOptions{}}) {
    const Table table = parse_csv(text, options);
    CHECK(table.names.front() == "people");
    CHECK(Values(table.values.col(0).begin(), table.values.col(0).end()) == values);
    if (!options.columns.empty()) CHECK_THAT(notes_of(table), contains(note));
  }
}

TEST_CASE("a header may be numbers, or a comment with another separator") {
  using Names = std::vector<std::string>;
  const Table years = parse_csv(",2020,2021\nnorth,7,9\nsouth,4,3\n");
  CHECK(years.names == Names{"2020", "2021"});
  CHECK_THAT(notes_of(years), contains("line 1: read this row of numbers as the header"));
  CHECK(parse_csv(",0\n0,7\n1,4\n").values == Eigen::Vector2d(7, 4));
  CHECK(parse_csv("0,1,2\n7,1.5,9\n4,2.0,3\n5,0.1,8\n").names == Names{"0", "1", "2"});
  for (const char* data : {"0,1,2\n3,4,5\n6,7,8\n9,10,11\n", "0,1\n0.1,0.9\n0.2,0.8\n0.3,0.7\n"})
    CHECK(parse_csv(data, {.summaries = Summaries::keep}).values.rows() == 4);
  CHECK(parse_csv("# a b\n7,9\n4,3\n", {.columns = {"b"}}).values == Eigen::Vector2d(9, 3));
}

TEST_CASE("logical values and dates are numbers where they are asked for") {
  const auto read = [](const std::string& first, const std::string& second, DateOrder order = {}) {
    const auto values = parse_csv("a;b\n" + first + ";1\n" + second + ";2\n",
                                  {.columns = {"a"}, .date_order = order})
                            .values;
    return std::pair(values(0), values(1));
  };
  CHECK(read("TRUE", "False") == std::pair(1.0, 0.0));
  constexpr std::pair days{18293.0, 18321.0};  // 1 and 29 February 2020
  CHECK(read("2020-02-01", "2020/2/29") == days);
  CHECK(read("01/02/2020", "29/02/2020") == days);
  CHECK(read("2/1/20", "2/29/20") == days);
  CHECK(read("1-Feb-20", "February 29, 2020") == days);
  CHECK(read("01FEB2020", "Saturday, February 29, 2020") == days);
  CHECK(read("2020. 02. 01.", "2020年2月29日") == days);
  CHECK(read("WAAR", "ЛОЖЬ") == std::pair(1.0, 0.0));
  CHECK(read("01.02.2020", "01.03.2020").second == 18322);
  CHECK(read("02/01/2020", "03/01/2020", DateOrder::month_first).second == 18322);
  CHECK(read("2020-02-01T08:00:00+02:00", "2020-02-01 6:00 PM") == std::pair(18293.25, 18293.75));
  CHECK_THROWS_WITH(read("2020-02-01", "2021-02-29"), contains("text:3"));
  const Table unasked = parse_csv("day,open,x\n2020-02-01,TRUE,5\n");
  CHECK(unasked.names == std::vector<std::string>{"x"});
  CHECK(unasked.labels == std::vector<std::string>{"2020-02-01"});
}

TEST_CASE("a summary row is known by its values, wherever it stands") {
  const std::vector<std::string> rows{"A,850,4,1.5\n", "B,1200,6,2\n", "C,2400,13,0.5\n",
                                      "D,4000,19,3\n", "E,600,3,2\n"};
  const std::string summary =
      GENERATE(as<std::string>{}, "Yhteensa,9050,45,1.9\n", ",9050,45,\n", "Mean,1810,9,1.8\n");
  for (std::size_t place = 0; place <= rows.size(); ++place) {
    std::string text = "town,people,shops,rate\n";
    for (std::size_t i = 0; i <= rows.size(); ++i)
      text += (i == place ? summary : "") + (i < rows.size() ? rows[i] : "");
    CAPTURE(text);
    const Table table = parse_csv(text, {.columns = {"people"}});
    CHECK(table.values.sum() == 9050);
    CHECK(table.skipped_lines == std::vector{place + 2});
    CHECK(parse_csv(text, {.columns = {"people"}, .summaries = Summaries::keep}).values.rows() ==
          6);
  }
}

TEST_CASE("subtotals and statistics are skipped, and a row in doubt is refused") {
  const Table blocks = parse_csv(
      "n,x,y\na,137,11\nb,252,23\nc,311,17\nNorth,700,51\nd,419,29\ne,123,31\nf,77,5\nSouth,619,"
      "65\n"
      "All,1319,116\nMin,77,5\nMax,419,31\n");
  CHECK(blocks.labels == std::vector<std::string>{"a", "b", "c", "d", "e", "f"});
  CHECK(parse_csv("year,x\n2019,1.5\n2020,2.2\n2021,4.1\nTotal,7.9\n").values.rows() == 3);
  const std::string doubtful = "n,x\na,850\nb,1200\nc,2400\nd,4000\ne,600\nf,9050\n";
  CHECK_THROWS_WITH(parse_csv(doubtful), contains("text:7:") && contains("option summaries"));
  CHECK(parse_csv(doubtful, {.summaries = Summaries::skip}).values.rows() == 5);
}

TEST_CASE("regular and random data lose no row as a summary") {
  std::mt19937 engine(1);
  for (int k = 0; k < 600; ++k) {
    const int rows = 2 + k % 29;
    std::string text = "a,b\n";
    for (int i = 1; i <= rows; ++i) {
      const auto cell = [&](int column) -> std::uint64_t {
        if (k < 30)
          return column == 0 ? 1U << static_cast<unsigned>(i) : 3U << static_cast<unsigned>(i);
        if (k < 60) return static_cast<unsigned>(i * (1 + 99 * column));
        return k % 2 == 0 ? engine() % 7 : 10 * (engine() % 90);
      };
      text += std::to_string(cell(0));
      text += ',' + std::to_string(cell(1)) + '\n';
    }
    CAPTURE(text);
    CHECK(parse_csv(text).values.rows() == rows);
  }
}

TEST_CASE("text is read as a factor on request, and becomes named dummies") {
  const std::string text =
      "wage,region,age,firm,who\n10,west,30,10,Al\n12,east,0,9,Bo\n9,NA,41,8,Cy\n"
      "11,None,50,-999,Di\n14,None,52,10,Ed\n";
  const Table table = parse_csv(text, {.columns = {"wage", "age", "region"},
                                       .missing = Missing::drop,
                                       .factors = {"firm"},
                                       .text_as_factors = true,
                                       .missing_marks = {"-999"}});
  CHECK(table.names == std::vector<std::string>{"wage", "age"});
  CHECK(table.dropped_lines == std::vector<std::size_t>{4, 5});
  CHECK(table.factor("firm").levels == std::vector<std::string>{"9", "10"});
  CHECK(table.labels == std::vector<std::string>{"Al", "Bo", "Ed"});
  const DesignMatrix design = design_matrix(table, {"Region", "age"});
  CHECK(design.names == std::vector<std::string>{"region=east", "region=west", "age"});
  CHECK(Eigen::MatrixXd(design.x) == Eigen::MatrixXd{{0, 1, 30}, {1, 0, 0}, {0, 0, 52}});
  CHECK(parse_csv(text, {.columns = {"age"}, .labels = "region"}).labels.front() == "west");
  CHECK_REFUSED(table.factor("age"), "one factor named \"age\"");
}

TEST_CASE("numbers are read to the last bit") {
  std::mt19937_64 engine(2);
  std::string text = "x\n";
  Eigen::VectorXd values(2000);
  for (double& value : values) {
    const auto digits = static_cast<int>(engine() % 19);
    const std::string number =
        std::to_string(engine() % 1000) + '.' +
        std::to_string(engine()).substr(0, 1U + static_cast<unsigned>(digits));
    value = std::strtod(number.c_str(), nullptr);
    text += number + '\n';
  }
  CHECK(parse_csv(text).values == values);
}

TEST_CASE("a file that is absent or too large is refused by name") {
  const Scratch folder;
  CHECK_THROWS_WITH(read_csv(folder / "absent.csv"), contains("absent.csv: No such file"));
  write_file(folder / "t.csv", "a,b\n1,2\n");
  CHECK(read_csv(folder / "t.csv").values == Eigen::MatrixXd{{1, 2}});
  CHECK_THROWS_WITH(read_csv(folder / "t.csv", {.max_bytes = 7}), contains("limit of 7 bytes"));
}

}  // namespace csv
