#include <random>
#include <ravine/io/graph.hpp>
#include <set>
#include <sstream>
#include <string>

#include "support/catch.hpp"
#include "support/files.hpp"
#include "support/graph_cases.hpp"

namespace graph_file_tests {

using ravine::Graph;
using support::contains;
using namespace ravine::io;
using namespace std::string_literals;
using Labels = std::vector<std::string>;

/// A triangle with a tail.
Graph paw() { return {4, {{0, 1}, {0, 2}, {1, 2}, {2, 3}}}; }

std::string utf16(const std::string& ascii) {
  std::string bytes = "\xFF\xFE";
  for (const char c : ascii) bytes += {c, '\0'};
  return bytes;
}

std::string replaced(const std::string& text, char from, const std::string& to) {
  std::string out;
  for (const char c : text) out += c == from ? to : std::string(1, c);
  return out;
}

TEST_CASE("every text format is recognised, however it was saved") {
  using enum GraphFormat;
  const auto [text, format] = GENERATE(table<std::string, GraphFormat>({
      {"c a paw\np edge 4 4\ne 1 2\ne 1 3\ne 2 3\ne 3 4\n", dimacs},
      {"P COL 4 4\nn 1 7\nE 1 2\nE 2 1\nE 1 3\nE 2 3\nE 3 4 2.5", dimacs},
      {"4 4\n2 3\n1 3\n% a comment\n1 2 4\n3\n\n", metis},
      {"4 4 011\n9 2 1 3 1\n9 1 1 3 1\n9 1 1 2 1 4 1\n9 3 1\n", metis},
      {"%%MatrixMarket matrix coordinate pattern symmetric\n4 4 4\n2 1\n3 1\n3 2\n4 3\n",
       matrix_market},
      {"%MatrixMarket matrix coordinate pattern symmetric\n% 4 4 4\n2 1\n3 1\n3 2\n4 3\n",
       matrix_market},
      {"%%matrixmarket matrix coordinate real general\n4 4 5\n2 1 1\n3 1 .5\n3 2 -1\n4 3 1\n4 1 "
       "0\n",
       matrix_market},
      {"%%MatrixMarket matrix array integer symmetric\n4 4\n0\n1\n1\n0\n0\n1\n0\n0\n1\n0\n",
       matrix_market},
      {"# Nodes: 4 Edges: 4\n1 2\n1 3\n\n2 3\n3 4", edge_list},
      {"source target weight\n1 2 0.5\n1 3 1\n2 3 1\n3 4 1\n", edge_list},
      {"u v\n1.0 2.0\n1 3\n2 3\n3 4\n4 4\n", edge_list},
      {"4 5\n1 2\n1 3\n2 3\n3 4\n4 3\n", counted_edge_list},
      {"%%MatrixMarket matrix coordinate pattern symmetric\n%4 4 4\n2 1\n3 1\n3 2\n4 3\n",
       matrix_market},
      {"1 2 3\n2 1 3\n3 1 2 4\n4 3\n", adjacency_list},
      {"#networkx\n1 2 3\n2 3\n3 4\n4\n", adjacency_list},
  }));
  for (const std::string& bytes :
       {text, utf16(text), "\xEF\xBB\xBF" + text, replaced(text, '\n', "\r\n"),
        replaced(text, '\n', "\r"), replaced(text, '\n', " \n"), replaced(text, ' ', "\t"),
        replaced(text, ' ', ","), replaced(text, ' ', " ; "), replaced(text, ' ', "\u00A0")}) {
    CAPTURE(bytes);
    const GraphFile file = parse_graph(bytes);
    CHECK(file.format == format);
    CHECK(file.graph == paw());
    CHECK(file.labels == Labels{"1", "2", "3", "4"});
    CHECK(parse_graph(bytes, {.format = format}).graph == paw());
  }
}

TEST_CASE("spaces and backslashes belong to a name only where the file shows it") {
  const auto [name, text, labels] = GENERATE(table<std::string, std::string, Labels>({
      {"g.adjlist", "New York,Rome,Le Mans\nRome\nLe Mans\n", {"New York", "Rome", "Le Mans"}},
      {"g.adjlist", "a\tb c\nb\tc\n", {"a", "b", "c"}},
      {"g", "# a b\na b\n# more\nb c\n", {"a", "b", "c"}},
      {"g",
       R"("5\" disk" "a \"b\"")"
       "\n"
       R"("c" "5\" disk")",
       {"5\" disk", "a \"b\"", "c"}},
      {"g",
       R"("C:\" "D:\")"
       "\n"
       R"("a\"" b" "C:\")",
       {"C:\\", "D:\\", "a\\\" b"}},
  }));
  CAPTURE(text);
  CHECK(parse_graph(text, {}, name).labels == labels);
}

TEST_CASE("binary DIMACS is read, and refused if it is cut short") {
  const std::string bytes = "11\np edge 4 4\n\x00\x80\xC0\x20"s;
  CHECK(parse_graph(bytes).graph == paw());
  CHECK_THROWS_WITH(parse_graph(bytes.substr(0, bytes.size() - 1)),
                    contains("promises 4 bytes of edges, but the file has 3"));
}

TEST_CASE("vertices keep the file's names") {
  CHECK(parse_graph("90000000000 7\n7 0\n").labels == Labels{"0", "7", "90000000000"});
  CHECK(parse_graph("007 7\n7 08\n").labels == Labels{"007", "7", "08"});
  CHECK(parse_graph("From,To\nAnn Lee, \"Bo, \"\"Jr\"\"\"\nAnn Lee,Cy\n").labels ==
        Labels{"Ann Lee", "Bo, \"Jr\"", "Cy"});
  CHECK(parse_graph("\"from\",\"to\"\n\"a\",\"b\"\n").labels == Labels{"a", "b"});
  CHECK(parse_graph("2.0 1E+01\n10 3\n").labels == Labels{"2", "3", "10"});
  CHECK(parse_graph("0E+00 2\n0 1\n").labels == Labels{"0", "1", "2"});
  CHECK(parse_graph("source sink\nsource a\n").graph.edge_count() == 2);
  CHECK(parse_graph("c d\np q\ne c\n").labels == Labels{"c", "d", "p", "q", "e"});
  CHECK(parse_graph("a b {'weight': 1, 'x': 2}\nb c {}\n").labels == Labels{"a", "b", "c"});
  CHECK(parse_graph("\xCA\xE8\xBF\xE2;\xCE\xE4\xE5\xF1\xE0\n").labels == Labels{"Київ", "Одеса"});
  CHECK(parse_graph("# Nodes: 3 Edges: 1\n0 2\n").labels == Labels{"0", "1", "2"});
}

TEST_CASE("a heading says which columns hold the edges") {
  const std::string text = GENERATE(
      as<std::string>{}, ",source,target\n0,1,2\n1,1,3\n2,2,3\n3,3,4\n",
      "\tx\ty\n0\t1\t2\n1\t1\t3\n2\t2\t3\n3\t3\t4\n",
      "\"\",\"from\",\"to\"\n\"1\",1,2\n\"2\",1,3\n\"3\",2,3\n\"4\",3,4\n",
      "\"from\" \"to\"\n\"1\" 1 2\n\"2\" 1 3\n\"3\" 2 3\n\"4\" 3 4\n",
      "Id,Label,Source,Target\n5,\"x, y\",1,2\n6,,1,3\n7,z,2,3\n8,,3,4\n",
      "\"V1\" \"V2\"\n\"9\" 1 2\n\"2\" 1 3\n\"7\" 2 3\n\"4\" 3 4\n",
      "   source  target\n0  1  2\n1  1  3\n2  2  3\n3  3  4\n",
      ",0,1\n0,1,2\n1,1,3\n2,2,3\n3,3,4\n", "# id,source,target\n0,1,2\n1,1,3\n2,2,3\n3,3,4\n",
      "# format: source target\n1 2 5\n1 3 5\n2 3 5\n3 4 5\n",
      "| x | y |\n|---|---|\n| 1 | 2 |\n| 1 | 3 |\n| 2 | 3 |\n| 3 | 4 |\n",
      ":START_ID,role,:END_ID\n1,a,2\n1,b,3\n2,a,3\n3,b,4\n",
      "time src dst\n7 1 2\n7 1 3\n8 2 3\n9 3 4\n",
      "from_id,from_age,to_id,to_age\n1,7,2,8\n1,7,3,9\n2,8,3,9\n3,9,4,7\n",
      "source\t\ttarget\n1\t\t2\n1\t3\n2\t\t\t3\n3\t4\n", "Roads from A to B\n1 2\n1 3\n2 3\n3 4\n",
      "Source Node Target Node\n1 2 9\n1 3 9\n2 3 9\n3 4 9\n",
      "1 2 # x, y\n1 3 # x, y\n2 3 # x, y\n3 4\n");
  CAPTURE(text);
  const GraphFile file = parse_graph(text);
  CHECK(file.graph == paw());
  CHECK(file.labels == Labels{"1", "2", "3", "4"});
}

TEST_CASE("a heading above names is not taken for an edge, nor an edge for a heading") {
  for (const char* heading :
       {"character1,character2", "u,v", "from_station,to_station", "0,1", "V1,V2"})
    CHECK(parse_graph(heading + "\nAnn,Bo\nBo,Cy\n"s).labels == Labels{"Ann", "Bo", "Cy"});
  CHECK(parse_graph("who whom score\nAnn Bo 1\nBo Cy 2\n").labels == Labels{"Ann", "Bo", "Cy"});
  for (const char* text :
       {"user1 user2\nuser3 user4\n", "v1 v2\nv3 v4\n", "u v\nw x\n", "a,b,NA\nb,c,1\n"})
    CHECK(parse_graph(text).graph.edge_count() == 2);
}

std::string notes_of(const GraphFile& file) {
  std::ostringstream text;
  for (const Note& note : file.notes) text << note << '\n';
  return text.str();
}

TEST_CASE("the file's own evidence settles a list in doubt, and a note tells how") {
  const auto [text, vertices, edges, note] = GENERATE(table<std::string, int, int, std::string>({
      {"Sender,Recipient\nAnn,Bob\nBob,Cy\nCy,Ann\n", 3, 3, "line 1: read as a heading"},
      {"Abflug,Ankunft\nFRA,MUC\nMUC,BER\nBER,FRA\n", 3, 3, "as a heading"},
      {"Bait Prey\nP53 MDM2\nMDM2 P21\nP21 P53\n", 3, 3, "as a heading"},
      {"A1 A2\nB1 B2\nB2 B3\nB3 B1\n", 5, 4, "line 1: read as an edge"},
      {"timestamp,wer,wen\n1001,1,2\n1002,2,3\n1003,3,1\n", 3, 3, "columns 2 and 3"},
      {"Tag,Wer,Wen\n2020-01-01,Ann,Bo\n2020-01-02,Bo,Cy\n2020-01-03,Cy,Ann\n", 3, 3,
       "columns 2 and 3"},
      {"id,payer,payee\n1,1,2\n2,2,3\n3,3,1\n", 3, 3, "columns 2 and 3"},
      {"user,film,stars\nAnn,Up,1\nBo,Up,2\nCy,Jaws,3\n", 5, 3, "dropped the weights"},
      {"ann #rust\n#rust #cpp\n#cpp ann\n# a remark\nbob ann\n", 4, 4, "start with # as names"},
      {"#who whom\nann bob\n#bob cy\nbob dan\n", 3, 2, "line 3: skipped a comment"},
      {"source,target\na,b\nsource,target\nb,c\n", 3, 2, "line 3: skipped a repeat of the heading"},
      {"ZA,NA\nNA,\"Angola, north\"\n", 3, 2, "read \"NA\" as a vertex"},
      {"1 2 3 4\n2 1 3 4\n3 1 2 4\n4 1 2 3\n", 4, 6, "adjacency_list"},
      {"a\tb\t1\t\nb\tc\t\t\nc\ta\t2\tx\n", 3, 3, "dropped the weights"},
      {"Zo\xC3\xAB a\nZoe\xCC\x88 b\na a\nb Zo\xC3\xAB\n", 3, 2, "1 loop\ndropped 1 repeated"},
      {"Vi\xE1\xBB\x87t a\nVi\xC3\xAA\xCC\xA3t b\nVie\xCC\xA3\xCC\x82t a\n", 3, 2, "1 repeated"},
  }));
  CAPTURE(text);
  const GraphFile file = parse_graph(text);
  CHECK(file.graph.vertex_count() == vertices);
  CHECK(file.graph.edge_count() == edges);
  CHECK_THAT(notes_of(file), contains(note));
}

TEST_CASE("a list that stays in doubt is refused with the option that settles it") {
  const auto [text, option, options] = GENERATE(table<std::string, std::string, GraphOptions>({
      {"Mentor,Pupil\nAnn,Bob\nBob,Cy\nCy,Ann\n", "option header", {.header = true}},
      {"20 1 2\n40 2 3\n60 3 1\n", "option columns", {.columns = {"2", "3"}}},
      {"Zeit;Wer;Wen\n20;1;2\n40;2;3\n60;3;1\n", "option columns", {.columns = {"wer", "WEN"}}},
      {"#go ann\n#go bob\nann bob\n", "option comment", {.comment = ""}},
      {"a b c\nb c\n", "adjacency_list", {.format = GraphFormat::adjacency_list}},
  }));
  CAPTURE(text);
  CHECK_THROWS_WITH(parse_graph(text), contains(option));
  CHECK(parse_graph(text, options).graph == Graph(3, {{0, 1}, {0, 2}, {1, 2}}));
}

TEST_CASE("an index without a heading is not taken for vertices") {
  std::string text;
  for (int e = 0; e < 40; ++e) text += ravine::detail::concat(e, ',', e / 3, ',', e * 7 % 19, '\n');
  CHECK_THROWS_WITH(parse_graph(text), contains("or in 2 and 3"));
}

TEST_CASE("the options hold against the evidence") {
  CHECK(parse_graph("from,to\na,b\n", {.header = false}).graph.edge_count() == 2);
  CHECK(parse_graph("; top\n#a b\n", {.comment = ";"}).labels == Labels{"#a", "b"});
  CHECK_THROWS_WITH(parse_graph("a,b\n1,2\n", {.columns = {"a", "c"}}), contains("one \"c\""));
  CHECK_REFUSED(parse_graph("1 2\n", {.columns = {"1"}}), "two entries");
}

TEST_CASE("GML, Pajek and GraphML are read with their labels") {
  std::vector<std::pair<std::string, GraphFormat>> files{
      {"Creator \"igraph\"\nVersion 1\ngraph\n[\n directed 1\n edge [ source 7 target 8 ]\n"
       " node [ id 7 label \"Ann &amp; Bo\" graphics [ x 1 fill \"#ff ]\" ] ]\n # a remark\n"
       " node[id 8 name \"Zo&#235;\" note \"two\nlines\"] node [ id 3 ] node [ id \"4\" ]\n"
       " edge [ source 7 target 3 ] edge [ source 3 target 8 ] edge [ source 4 target 3 ]\n]\n",
       GraphFormat::gml}};
  const std::string vertices =
      "% paw\n*Network paw\n*Vertices 4\n1 \"Ann & Bo\" 0.1 0.2\n2 Zo\xC3\xAB\n";
  for (const char* edges :
       {"*Arcs\n1 2 0.5\n*edges\n1 3\n2 3\n3 4\n", "*Edgeslist\n1 2 3\n3 2 4\n",
        "*Matrix\n0 1 1 0\n0 0 2 0\n0 0 0 1\n0 0 0 0\n*Partition p\n*Vertices 4\n1\n1\n2\n2\n"})
    files.emplace_back(vertices + edges, GraphFormat::pajek);
#if defined(RAVINE_WITH_XML)
  files.emplace_back(
      "<?xml version='1.0'?>\n<graphml><key id='d0' for='node' attr.name='name'/><graph>"
      "<edge source='a' target='b'/><node id='a'><data key='d0'>Ann &amp; Bo</data></node>"
      "<node id='b'><data key='y'><y:Shape><y:NodeLabel>Zo&#235;</y:NodeLabel></y:Shape></data>"
      "<graph><node id='3'/></graph></node><node id='4'/><edge source='a' target='3'/>"
      "<edge source='3' target='b'/><edge source='3' target='4'/></graph></graphml>",
      GraphFormat::graphml);
#endif
  for (const auto& [text, format] : files) {
    for (const std::string& bytes : {text, replaced(text, '\n', "\r\n")}) {
      CAPTURE(bytes);
      const GraphFile file = parse_graph(bytes);
      CHECK(file.format == format);
      CHECK(file.graph == paw());
      CHECK(file.labels == Labels{"Ann & Bo", "Zo\xC3\xAB", "3", "4"});
    }
  }
  CHECK(parse_graph("*Vertices 3 1\n*Matrix\n1 1\n").graph == Graph(3, {{0, 1}, {0, 2}}));
}

TEST_CASE("a format that is not read is refused by its name") {
  const auto [text, name] = GENERATE(table<std::string, std::string>({
      {"1 Ann\n2 Bob\n3 Cy\n#\n1 2\n2 3\n3 1\n", "TGF"},
      {"# 1\n2 0.5\n3 1\n# 2\n3 2\n", "LGL"},
      {"# a\nb\nc\n", "LGL"},
      {"# New York\nLos Angeles\nSan Diego\n# Los Angeles\nSan Diego\n", "LGL"},
      {"# New York\nBoston 1\n# Boston\nParis 2\n", "LGL"},
      {"DQc\n", "graph6"},
      {":Fa@x^\n", "graph6"},
      {"// made by hand\ndigraph G {\na -> b\n}\n", "DOT"},
      {"<?xml version=\"1.0\"?>\n<gexf>\n</gexf>\n", "GEXF"},
      {"/* Created by igraph */\ngraph {\n0 -- 1;\n}\n", "DOT"},
      {"0 2\n1 {}\n2 {'weight': 4}\n1 0\n2 0\n", "multiline adjacency list"},
      {"{\"nodes\": [], \"links\": []}\n", "JSON"},
      {"nodedef>name VARCHAR\na\n", "GDF"},
      {"DL n=2\nformat = edgelist1\ndata:\n1 2\n", "UCINET"},
      {"NAME : a\nTYPE : HCP\nDIMENSION : 3\n", "TSPLIB"},
  }));
  CHECK_THROWS_WITH(parse_graph(text), contains(name));
  for (const char* list : {"graph theory\ntheory x\n", "name dimension\nname x\n", "1 2\n#\n2 3\n"})
    CHECK(parse_graph(list).graph.edge_count() == 2);
}

TEST_CASE("nesting beyond the limit is refused") {
  const std::string deep(200'000, '.');
  CHECK_THROWS_WITH(parse_graph("graph [ " + replaced(deep, '.', "a [ ")),
                    contains("at most 100 deep"));
  const std::string xml =
      "<graphml>" + replaced(deep, '.', "<a>") + replaced(deep, '.', "</a>") + "</graphml>";
#if defined(RAVINE_WITH_XML)
  CHECK_THROWS_WITH(parse_graph(xml), contains("at most 100 deep"));
  CHECK_THROWS_WITH(parse_graph("<graphml>\n<graph>\n<node/></graph></graphml>"),
                    contains("text:3: expected the attribute id"));
#else
  CHECK_THROWS_WITH(parse_graph(xml), contains("ravine::xml"));
#endif
}

TEST_CASE("a long file has just its edges, whatever the numbers and the format") {
  const std::int64_t spacing = GENERATE(1, 1000, 90'000'000'001);
  std::mt19937 engine(3);
  std::set<std::pair<std::string, std::string>> expected;
  std::array<std::string, 5> texts{
      "", "from,to,weight\n", "p edge 700 9000\n", "*Vertices 700\n*Edges\n",
      "%%MatrixMarket matrix coordinate pattern general\n700 700 9000\n"};
  for (int e = 0; e < 9000; ++e) {
    const std::string u = std::to_string(spacing * static_cast<std::int64_t>(1 + engine() % 700));
    const std::string v = std::to_string(spacing * static_cast<std::int64_t>(1 + engine() % 700));
    if (u != v) expected.insert({{u, v}, {v, u}});
    const std::string row = ravine::detail::concat(u, e % 50 == 0 ? "  " : " ", v, '\n');
    for (const std::size_t k : {0U, 3U, 4U}) texts[k] += row;
    texts[1] += ravine::detail::concat(u, ',', v, e % 50 == 0 ? ",1e-3\n" : ",0.5\n");
    texts[2] += "e " + row;
  }
  for (std::size_t k = 0; k < (spacing == 1 ? 5U : 2U); ++k) {
    const GraphFile file = parse_graph(texts[k]);
    std::set<std::pair<std::string, std::string>> found;
    for (int v = 0; v < file.graph.vertex_count(); ++v) {
      CHECK(std::is_sorted(file.graph.neighbours(v).begin(), file.graph.neighbours(v).end()));
      for (const int u : file.graph.neighbours(v))
        found.emplace(ravine::detail::item(file.labels, u), ravine::detail::item(file.labels, v));
    }
    CHECK((found == expected));
    CHECK(2 * file.graph.edge_count() == std::ssize(expected));
  }
}

TEST_CASE("a cut within the last number of an ordered file is noticed") {
  std::string rows;
  for (int v = 1; v < 30; ++v) rows += std::to_string(v) + ' ' + std::to_string(v + 1) + '\n';
  for (const char* header :
       {"p edge 30 29\n", "%%MatrixMarket matrix coordinate pattern general\n30 30 29\n"}) {
    const std::string text = header + rows;
    CHECK(parse_graph(text.substr(0, text.size() - 1)).graph == parse_graph(text).graph);
    const std::string cut = text.substr(0, text.size() - 2);
    CHECK_THROWS_WITH(parse_graph(cut), contains("cut short"));
    CHECK(parse_graph(cut + '\n').graph.adjacent(28, 2));
  }
}

TEST_CASE("a bad file is an error that names the line and the cause") {
  const auto [name, text, message] = GENERATE(table<std::string, std::string, std::string>({
      {"g", "", "got no edge"},
      {"g", "p edge 4 3\ne 1 2\ne 1 3\n", "g:3: the header promises 3 edges, but the file has 2"},
      {"g", "p edge 4 1\ne 1 2\ne 1 3\n", "promises 1 edges, but the file has 2"},
      {"g", "p edge 4 1\ne 1 5\n", "g:2: expected a vertex, a whole number from 1 to 4"},
      {"g", "p edge 4 1\ne 1\n", "g:2: expected a vertex"},
      {"g", "e 1 2\ne 2 3\n", "g:1: expected a line \"p edge"},
      {"g", "p edge 1000000000000 1\ne 1 2\n", "g:1: expected the count of vertices"},
      {"g", "p edge 2000000000 0\n", "a million more than the file has bytes"},
      {"g", "p edge 4 999999999999\ne 1 2\n", "but the file has 1"},
      {"g.graph", "4 4\n2 3\n1 3\n", "promises 4 lines of neighbours, but the file has 2"},
      {"g", "4 4\n2 3\n1 3\n1 2 4\n", "neither an edge list"},
      {"g.graph", "3 2\n2 3\n1\n\n", "g.graph:2: vertex 1 lists 3, but 3 does not list it"},
      {"g.graph", "2 2\n2\n1\n", "promises 2 edges, but the file has 1"},
      {"g", "%%MatrixMarket matrix coordinate pattern general\n3 3 2\n1 2\n", "promises 2 entries"},
      {"g", "%%MatrixMarket matrix coordinate real general\n3 3 1\n1 2\n", "expected a value"},
      {"g", "%%MatrixMarket matrix coordinate pattern general\n3 4 1\n1 2\n", "as many columns"},
      {"g", "# Nodes: 3 Edges: 3\n1 2\n2 3\n", "promises 3 edges, but the file has 2"},
      {"g", "# Nodes: 900000000 Edges: 1\n1 2\n", "the limit is a million more"},
      {"g", "% bip unweighted\n1 1\n", "bipartite"},
      {"g", "1 2\nNaN 2\n" + replaced(std::string(30, '.'), '.', "1 3\n"),
       "g:2: expected two whole"},
      {"g", "p edge 4 3\ne 1 2\ne 2 1\ne 1 3\ne 3 1\n", "the file has 2 different ones"},
      {"g", "source,target,weight\n1,2,5\n1,,7\n", "g:3: expected an edge"},
      {"g", "source,target\n#a,b\nb,c\n", "may be an edge or a comment"},
      {"g", "from to\n1 5 6\n2 6 7\n3 7 5\n", "a column more than the heading"},
      {"g", "0 1 1 0\n1 0 1 0\n1 1 0 1\n0 0 1 0\n", "adjacency matrix"},
      {"g", "a,b,c\n0,2,3\n2,0,5\n3,5,0\n", "adjacency matrix"},
      {"g", ";a;b;c\na;0;1;1\nb;1;0;0\nc;1;0;0\n", "adjacency matrix"},
      {"g", "Id,Label,class\n0,Ann,1\n1,Bo,2\n", "got one of vertices"},
      {"g", "\"from\",\"to\"\n\"a\",\"b\"\n\"c\",NA\n", "g:3: expected an edge"},
      {"g.adjlist", "#\n# GMT Mon\n# \nNew York Boston\nBoston\n", "seem to hold spaces"},
      {"g.adjlist", "#\n# GMT Mon\n# \nNode 1 Node 2\nNode 2\n", "seem to hold spaces"},
      {"g.adjlist", "(0, 0) (0, 1)\n(0, 1)\n", "without brackets, colons or arrows"},
      {"g", "a\tbinds\tb\nb\tbinds\tc\n", "g:1: the third column holds vertices"},
      {"g", "1 -> 2\n2 -> 3\n", "without brackets, colons or arrows"},
      {"g", "(1, 2)\n(2, 3)\n", "without brackets, colons or arrows"},
      {"g", "1: 2 3\n2: 1 3\n3: 1 2\n", "without brackets, colons or arrows"},
      {"g", "graph [\nnode [ id 1 ]\nedge [ source 1 target 2 ] ]",
       "g:3: expected the id of a node"},
      {"g", "graph [ node [ id 1 ]\nnode [ id 1 ] ]", "g:2: expected a new id"},
      {"g", "graph [ node [ id 1 ]", "got the end of the file"},
      {"g", "*Vertices 2\n*Edges\n1 3\n", "g:3: expected a vertex"},
      {"g", "*Vertices 2000000000\n*Edges\n", "a million more than the file has bytes"},
      {"g", "*Vertices 900000\n*Matrix\n0 1\n", "expected a matrix of 900000 rows"},
      {"g", "a\tb\t1\nb\t\t2\n", "g:2: expected 3 columns"},
      {"g", "a b\nc\n", "g:2: expected an edge"},
      {"g", "Ann Lee Bo\n", "g:1: expected two vertices"},
      {"g", "a,\"b\n", "g:1: expected a closing quote"},
      {"g", "3 3\n2 3\n1 3\n1 2\n", "g:1: the format is ambiguous"},
      {"g", "4 3\n1 2\n2 3\n3 4\n", "g:1: the format is ambiguous"},
      {"g", "9 20\n1 2\n2 3\n", "g:1: the format is ambiguous"},
  }));
  CAPTURE(text);
  CHECK_THROWS_AS(parse_graph(text, {}, name), ParseError);
  CHECK_THROWS_WITH(parse_graph(text, {}, name), contains(message));
}

TEST_CASE("an extension or the caller settles an ambiguous file") {
  const std::string text = "3 3\n2 3\n1 3\n1 2\n";
  CHECK(parse_graph(text, {}, "a.GRAPH").format == GraphFormat::metis);
  CHECK(parse_graph(text, {}, "a.edges").format == GraphFormat::edge_list);
  CHECK(parse_graph(text, {.format = GraphFormat::metis}, "a.edges").format == GraphFormat::metis);
  CHECK(parse_graph("p edge 2 1\ne 1 2\n", {}, "a.graph").format == GraphFormat::dimacs);
  CHECK(parse_graph("1 2\n1 3\n2 3\n3 4\n", {}, "a.graph").graph == paw());
}

TEST_CASE("the public files are read with all their quirks", "[heavy]") {
  SKIP_UNLESS(!support::data_folder().empty(), "RAVINE_DATA_DIR is not set");
  const auto read = [](const std::string& name) {
    return read_graph(support::data_folder() / "graphs" / name).graph;
  };
  CHECK(read("1zc.128.txt") == support::z_channel(7));
  CHECK(read("1zc.1024.txt") == support::z_channel(10));
  CHECK(read("brock200_1.clq.b") == read("brock200_1.clq"));
  for (const auto& [name, vertices, edges] : {std::tuple{"C125.9.clq", 125, 6963},
                                              {"p_hat300-1.clq", 300, 10933},
                                              {"hep-th.graph", 8361, 15751},
                                              {"karate.graph", 34, 78},
                                              {"ca-netscience.mtx", 379, 914},
                                              {"soc-dolphins.mtx", 62, 159},
                                              {"CA-GrQc.txt", 5242, 14484},
                                              {"wiki-Vote.txt", 7115, 100762},
                                              {"Abilene.gml", 11, 14}}) {
    const std::string bytes = support::content_of(support::data_folder() / "graphs" / name);
    const Graph graph = parse_graph(bytes).graph;  // without the extension's help
    CAPTURE(bytes.size());
    CHECK(graph.vertex_count() == vertices);
    CHECK(graph.edge_count() == edges);
    CHECK_THROWS_AS(parse_graph(bytes.substr(0, bytes.find('\n', bytes.size() * 3 / 4) + 1)),
                    ParseError);
  }
}

}  // namespace graph_file_tests
