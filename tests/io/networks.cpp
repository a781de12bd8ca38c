#include <ravine/io/sndlib.hpp>
#include <ravine/io/solver_a.hpp>
#include <ravine/io/write_file.hpp>

#include "support/catch.hpp"
#include "support/files.hpp"

namespace network_file_tests {

using namespace ravine;
using support::contains;

const std::string triangle =
    "?SNDlib native format; type: network; version: 1.0\n"
    "META ( origin = a sketch (not to scale) )\n"
    "NODES (\n  Kyiv ( 30.5 50.4 )\n  Lviv ( 24.0 49.8 )  # west\n  Odesa ( 30.7 46.5 )\n)\n"
    "LINKS (\n  L1 ( Kyiv Lviv ) 5.00 0 0 7 ( 10 25 40 60 )\n  L2 ( Odesa Lviv ) 9 0 0 0 ( )\n)\n"
    "DEMANDS (\n  D ( Kyiv Odesa ) 1 2.5 UNLIMITED\n)\n"
    "ADMISSIBLE_PATHS (\n  D ( P ( L1 L2 ) )\n)\n";

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size()))
    text.replace(at, from.size(), to);
  return text;
}

network::Problem sndlib(const std::string& text) {
  const support::Scratch folder;
  io::write_file(folder / "net.txt", text);
  return io::read_sndlib(folder / "net.txt");
}

network::Problem solver_a(const std::string& arcs, const std::string& demands = "1\n1 3 10\n",
                          const std::string& failures = "0") {
  const support::Scratch folder;
  io::write_file(folder / "arcs", arcs);
  io::write_file(folder / "demands", demands);
  io::write_file(folder / "failures", failures);
  return io::read_solver_a(folder / "arcs", folder / "demands", folder / "failures");
}

TEST_CASE("an SNDlib file reads the same however it was saved") {
  std::string wide = "\xFF\xFE";
  for (const char c : triangle) wide += {c, '\0'};
  for (const std::string& text :
       {triangle, wide, "\xEF\xBB\xBF" + replaced(triangle, "\n", "\r\n"),
        replaced(triangle, "\n", "\r"), replaced(replaced(triangle, " ( ", "("), " )", ")"),
        replaced(triangle, ".", ","),
        replaced(replaced(triangle, "LINKS", "links"), "Kyiv Lviv", "KYIV lviv")}) {
    const network::Problem problem = sndlib(text);
    CHECK(problem.names == std::vector<std::string>{"Kyiv", "Lviv", "Odesa"});
    CHECK(problem.positions.at(2)[1] == 46.5);
    REQUIRE(problem.arcs.size() == 4);
    const network::Arc& back = problem.arcs[1];
    CHECK(std::tuple(back.from, back.to, back.cost, back.existing, back.setup_cost) ==
          std::tuple(1, 0, 2.5, 5.0, 7.0));
    CHECK(std::isinf(back.upper));
    CHECK(problem.arcs[2].upper == 0);
    CHECK(problem.demands.at(0).volume == 2.5);
    CHECK(problem.demands[0].paths == std::vector<network::Path>{{0, 3}});
  }
}

TEST_CASE("links that are listed once for each direction become one arc each") {
  using enum io::SndlibLinks;
  const auto read = [](const std::string& more, io::SndlibLinks links) {
    const support::Scratch folder;
    io::write_file(folder / "net.txt", replaced(triangle, "( )\n)", "( )\n" + more + ")"));
    return io::read_sndlib_file(folder / "net.txt", {.links = links});
  };
  const std::string one_twin = "R2 ( Lviv Odesa ) 0 0 0 0 ( 1 3 )\n";
  const std::string both_twins = one_twin + "R1 ( Lviv Kyiv ) 0 0 0 0 ( 1 4 )\n";
  const io::SndlibFile directed = read(both_twins, detect);
  CHECK(directed.links == one_way);
  CHECK_THAT(directed.message(), contains("4 links, each read as one arc; 4 have a twin"));
  REQUIRE(directed.problem.arcs.size() == 4);
  CHECK(directed.problem.arcs[3].cost == 4);
  CHECK(directed.problem.demands[0].paths == std::vector<network::Path>{{0, 2}});

  CHECK(read(both_twins, two_way).problem.arcs.size() == 8);
  CHECK(read(one_twin, one_way).problem.arcs.size() == 3);
  CHECK_THAT(read(one_twin, detect).message(), contains("two opposite arcs; 2 have a twin"));
  CHECK(read(both_twins + "R3 ( Lviv Kyiv ) 0 0 0 0 ( )\n", detect).links == two_way);
}

TEST_CASE("an SNDlib demand's value counts in its routing unit") {
  CHECK(sndlib(replaced(triangle, "1 2.5 U", "4 5 U")).demands.at(0).volume == 20);
  CHECK_THROWS_WITH(sndlib(replaced(triangle, "1 2.5 U", "0 5 U")), contains("the routing unit"));
}

TEST_CASE("one stray byte leaves the names of a UTF-8 file whole") {
  const std::string text = replaced(replaced(triangle, "Kyiv", "Київ"), "west", "caf\xE9");
  CHECK(sndlib(text).names[0] == "Київ");
}

TEST_CASE("a bad SNDlib file names the line and the cause") {
  const auto fails = [](const std::string& from, const std::string& to, const std::string& words) {
    CHECK_THROWS_WITH(sndlib(replaced(triangle, from, to)), contains(words));
  };
  fails("Odesa Lviv", "Odesa Lvov", "net.txt:10: expected one of the NODES, got \"Lvov\"");
  fails("L2 (", "L1 (", "a new name for each link");
  fails("2.5 U", "-2.5 U", "the demand's value");
  fails("2.5 U", "2,500 U", "decimals or thousands");
  fails("( 10 25", "( 0 25", "a module's capacity");
  fails("L1 L2", "L2 L1", "a path from the demand's source");
  for (std::size_t length = 0; length < triangle.find(")\nADMISSIBLE"); ++length) {
    CHECK_THROWS_AS(detail::net::parse_sndlib({triangle.substr(0, length), "cut"}, {}),
                    io::ParseError);
  }
}

#if defined(RAVINE_WITH_XML)
TEST_CASE("SNDlib's XML is the network of its native file") {
  SKIP_UNLESS(!support::data_folder().empty(), "RAVINE_DATA_DIR is not set");
  const network::Problem native = io::read_sndlib(support::data_folder() / "sndlib/polska.txt");
  const network::Problem xml = io::read_sndlib(support::data_folder() / "sndlib/polska.xml");
  CHECK(xml.names == native.names);
  CHECK(xml.positions == native.positions);
  const auto same_arc = [](const network::Arc& a, const network::Arc& b) {
    return std::tie(a.from, a.to, a.cost, a.existing, a.upper, a.setup_cost, a.name) ==
           std::tie(b.from, b.to, b.cost, b.existing, b.upper, b.setup_cost, b.name);
  };
  const auto same_demand = [](const network::Demand& a, const network::Demand& b) {
    return std::tie(a.source, a.sink, a.volume, a.paths) ==
           std::tie(b.source, b.sink, b.volume, b.paths);
  };
  CHECK(std::equal(xml.arcs.begin(), xml.arcs.end(), native.arcs.begin(), native.arcs.end(),
                   same_arc));
  CHECK(std::equal(xml.demands.begin(), xml.demands.end(), native.demands.begin(),
                   native.demands.end(), same_demand));
}

TEST_CASE("SNDlib's XML has optional elements, and its errors name their line") {
  const auto read = [](const std::string& target) {
    const support::Scratch folder;
    io::write_file(
        folder / "net.xml",
        "<network><networkStructure><nodes><node id='A'/><node id='B'/></nodes>\n"
        "<links><link id='L'><source>A</source><target>B</target><routingCost>1</routingCost>"
        "<preInstalledModule><capacity>7</capacity><cost>0</cost></preInstalledModule>"
        "</link></links></networkStructure>\n<demands><demand id='D'><source>A</source>" +
            target +
            "<routingUnit>4</routingUnit><demandValue>5</demandValue></demand></demands></"
            "network>");
    return io::read_sndlib_file(folder / "net.xml");
  };
  const io::SndlibFile file = read("<target>B</target>");
  CHECK(file.problem.arcs.at(1).existing == 7);
  CHECK(file.problem.demands.at(0).volume == 20);
  CHECK(file.notes.back().text == "dropped the routing costs");
  CHECK_THROWS_WITH(read("<target>C</target>"), contains("net.xml:3: expected one of the NODES"));
  CHECK_THROWS_WITH(read(""), contains("net.xml:3: expected <target> in <demand>"));
  CHECK_THROWS_WITH(read("<target>"), contains("net.xml:3: expected XML"));
}
#endif

TEST_CASE("SolverA's files read the same with any separator") {
  const std::string arcs =
      GENERATE("3 2\n1 2 1.5d0 0.D0\n2 3 1 25", "3,2\r\n1,2,1.5,0\r\n2, 3, 1, 25\r\n",
               "3;2;;\n1;2;1,5;0\n2;3;1;25\n;;;\n",
               "# a line\n3\t2\n\n1\t2\t1,50\t0 ! first\n2\t3\t1\t2.5e1\n");
  const network::Problem problem = solver_a(arcs, "1\n1 3 10\n", "2\n1 2 0.d0\n2 3 0.5d0\n0\n");
  CHECK(problem.arcs.at(0).cost == 1.5);
  CHECK(problem.arcs.at(1).existing == 25);
  CHECK(problem.demands.at(0).sink == 2);
  CHECK(problem.failures.at(0).damage.at(1).share == 0.5);
  CHECK(problem.arc_name(1) == "2 -> 3");
}

TEST_CASE("bad SolverA files name the line and the cause") {
  const std::string arcs = "3 2\n1 2 1 0\n2 3 1 0\n";
  CHECK_THROWS_WITH(solver_a("3 9999999\n1 2 1 0\n"), contains("arc 2 of 9999999"));
  CHECK_THROWS_WITH(solver_a("1000000000000 1\n"), contains("from 1 to 100000"));
  for (const std::string line : {"1;2;1,5;", "1 2 1,500", "1,2,,3,4"}) {
    CHECK_THROWS_WITH(solver_a("3 1\n" + line), contains("arcs:2: expected"));
  }
  CHECK_THROWS_WITH(solver_a(arcs + "3 1 1 0\n"), contains("arcs:4: expected the end of the file"));
  CHECK_THROWS_WITH(solver_a(arcs, "1\n1 4 10\n"), contains("demands:2: expected a vertex"));
  CHECK_THROWS_WITH(solver_a(arcs, "0", "1\n2 1 0\n0"), contains("the ends of an arc"));
  CHECK_THROWS_WITH(solver_a(arcs, "0", "1\n1 2 1.5\n0"), contains("the share kept"));
  CHECK_THROWS_WITH(solver_a(arcs, "0", "1\n1 2 0\n"), contains("the closing 0"));
}

TEST_CASE("a paths file lists vertices") {
  network::Problem problem = solver_a("3 4\n1 2 1 0\n2 3 1 0\n1 3 1 0\n1 2 2 0\n");
  const auto read = [&](const std::string& text) {
    const support::Scratch folder;
    io::write_file(folder / "paths", text);
    io::read_paths(folder / "paths", problem);
  };
  read("2\n1 3\n1, 2, 3\n");
  CHECK_THROWS_WITH(read("2\n1 3\n"), contains("path 2 of 2"));
  CHECK_THROWS_WITH(read("1\n1 2\n"), contains("the ends of a demand"));
  CHECK_THROWS_WITH(read("1\n1 x 3\n"), contains("paths:2: expected a vertex, got \"x\""));
  CHECK(problem.routing == network::Routing::listed_paths);
  CHECK(problem.demands[0].paths == std::vector<network::Path>{{2}, {0, 1}, {3, 1}});
}

}  // namespace network_file_tests
