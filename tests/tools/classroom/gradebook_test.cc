#include "tools/classroom/gradebook/gradebook.h"
#include "support/text/encoding.h"
#include "tests/catch.h"
#include "tools/classroom/gradebook/identity.h"

namespace buddylab {
namespace {

using Catch::Contains;

Gradebook book(const std::string& text, const GradebookOptions& options = {}) {
  return {text, "book", options, "buddy"};
}

TEST_CASE("a maximum is read in any locale, from where its platform puts it") {
  const auto [text, out_of] = GENERATE(table<std::string, std::optional<double>>({
      {"Étudiant;ID;TP (1)\n;;Publication manuelle\nPoints possibles;;10,00\nx;1;", 10},
      {"Student;ID;Lab (1)\nPoints Possible;;1.000,00\nx;1;", 1000},
      {"Student;ID;Lab (1)\nPoints Possible;;1\u00A0000,50\nx;1;", 1000.5},
      {"Student,ID,Buddy (1)\nPoints Possible,,\"1,000\"\nx,1,2.50", 1000},
      {"Identifier,Grade,Maximum Grade\nParticipant 1,,12.50\nTotal,3,", 12.5},
      {"OrgDefinedId,Lab Points Grade <Numeric MaxPoints:10 Weight:5>,End-of-Line Indicator\n#1,,#",
       10},
      {"Username\tTotal [Total Pts: up to 2,000 Score] |1\tLab [Total Pts: 20 Score] |2\nx\t\t",
       20},
      {"ID,Lab (1)\n,20\n1,", 20},
      {"USERNAME,LAB [TOTAL PTS: 20 SCORE] |2\nx,", 20},
      {"ID,Grade,Section\nstudent1,,3.00\nstudent2,,3.00", std::nullopt},
      {"Name,ID,Grade\nAverage,,7\nx,1,", std::nullopt},
  }));
  INFO(text);
  CHECK(book(text).out_of() == out_of);
}

TEST_CASE("a maximum that is in doubt has to be given") {
  const std::string maximum = GENERATE("0.00", "n/a", "", "1.000", "-5");
  const std::string text = "Student,ID,Lab (1)\nPoints Possible,," + maximum + "\nx,1,";
  CHECK_THROWS_WITH(book(text), Contains("--out-of"));
  CHECK(book(text, {.out_of = "20"}).out_of() == 20);
}

TEST_CASE("a column that takes words is refused") {
  CHECK_THROWS_WITH(
      book(GENERATE("Identifier,Grade,Scale\nParticipant 1,,\"Fail\nPass\"",
                    "Student,ID,Lab (1)\nx,1,complete\ny,2,", "Username,Lab Grade Symbol\n#x,",
                    "Username,Lab [Total Pts: 1 Letter] |2\nx,")),
      Contains("takes the words of a scale"));
}

TEST_CASE("only an empty cell or a plain number may be written over") {
  const std::string cell = GENERATE("EX", "N/A", "B+", "-", "=A1", "7%", "1e3", "nan");
  const std::string text = "Student,ID,Buddy (1)\nx,1," + cell + "\ny,2,7\nShifted, Name,3,4";
  const Gradebook strict = book(text);
  CHECK_THAT(strict.obstacle_for(strict.people()[0]), Contains(cell));
  CHECK(strict.obstacle_for(strict.people()[1]).empty());
  CHECK_THAT(strict.obstacle_for(strict.people()[2]), Contains("more cells"));
  CHECK(book(text, {.blank_words = {cell}}).obstacle_for(strict.people()[0]).empty());
}

TEST_CASE("a comment is HTML, follows what a person wrote, and replaces that of an earlier run") {
  const std::string head = "Identifier,Grade,Feedback comments\nParticipant 1,,";
  Gradebook first = book(head + "Well <b>done</b>");
  first.comment(first.people()[0], "old");
  Gradebook second = book(first.bytes());
  second.comment(second.people()[0], "é<");
  CHECK(second.bytes() ==
        head + "\"Well <b>done</b><br>buddylab: &#233;&#60; Your report has the details.\"");
}

TEST_CASE("on Blackboard a comment goes only in our own column of feedback") {
  const std::string feedback = "Feedback to Learner,Feedback Format";
  Gradebook gradebook = book("Username,Quiz [Total Pts: 5] |1," + feedback +
                             ",Buddy [Total Pts: 5] |2," + feedback + "\nx,1,Good,HTML,,,");
  gradebook.comment(gradebook.people()[0], "5");
  CHECK(gradebook.bytes() == "Username,Buddy [Total Pts: 5] |2," + feedback +
                                 "\nx,,buddylab: 5 Your report has the details.,HTML");
}

TEST_CASE("names are compared whatever a platform has done to them") {
  const auto [one, other, likeness] = GENERATE(table<std::string, std::string, Likeness>({
      {"doezoe", "Doe, Zoë", Likeness::kSame},
      {"ZoÃ« Doe", "Doe, Zoë", Likeness::kSame},
      {"oneilseán", "O'Neil, Sea\u0301n", Likeness::kSame},
      {"петровиван", "Петров, Иван", Likeness::kSame},
      {"Ann Lee", "Lee, Ann Marie", Likeness::kWithin},
      {"Amy Lee", "May Lee", Likeness::kPartly},
      {"王芳", "Fang Wang", Likeness::kUnknown},
      {"", "Fang Wang", Likeness::kUnknown},
      {"王芳", "李娜", Likeness::kDifferent},
      {"teamred", "Quill, Ada", Likeness::kDifferent},
  }));
  INFO(one << " | " << other);
  CHECK(compare_names(one, other) == likeness);
  CHECK(compare_names(other, one) == likeness);
}

TEST_CASE(
    "a gradebook gains our marks, loses what an import would put back, and is otherwise "
    "unchanged") {
  const Encoding encoding =
      GENERATE(Encoding::kUtf8, Encoding::kUtf8Bom, Encoding::kUtf16Le, Encoding::kWindows1252);
  const auto [before, after, columns] = GENERATE(table<std::string, std::string, GradebookOptions>({
      {"Student,ID,Section,Quiz (1),Buddy Lab (22),Final Score\r\n    Points "
       "Possible,,,5.00,20.00,(read only)\r\n\"Doé, \"\"J\"\"\",12,A,4.5,,1\r\n\"X\nY\",13,A,,3,",
       "Student,ID,Section,Buddy Lab (22)\r\n    Points Possible,,,20.00\r\n\"Doé, "
       "\"\"J\"\"\",12,A,17.5\r\n\"X\nY\",13,A,3",
       {}},
      {"Étudiant,ID,SIS Login ID,Groupe,Notes,TP (1),TP (2)\nDoé,12,d,A,n,4,\nX,13,x,A,n,5,\n",
       "Étudiant,ID,SIS Login ID,Groupe,TP (2)\nDoé,12,d,A,87.5\nX,13,x,A,\n",
       {.grade_column = "TP (2)", .out_of = "100"}},
      {"OrgDefinedId,Quiz Points Grade,Buddy Points Grade <MaxPoints:8>,End-of-Line "
       "Indicator\n#12,1,,#\n#é,2,,#",
       "OrgDefinedId,Buddy Points Grade <MaxPoints:8>,End-of-Line Indicator\n#12,7,#\n#é,,#",
       {}},
      {"Last Name,Username,Quiz [Total Pts: 5] |1,Buddy [Total Pts: 8] |2\nDoé,12,1,\nX,13,2,",
       "Last Name,Username,Buddy [Total Pts: 8] |2\nDoé,12,7\nX,13,",
       {}},
      {"sep=;\nStudent;ID;Lab (2)\nDoé, J;12,0\nX;13;\n",
       "sep=;\nStudent;ID;Lab (2)\nDoé, J;12,0;87,5\nX;13;\n",
       {}},
      {"Identifier\tFull name\tGrade\tMaximum Grade\nParticipant 12\tDoé\t\t10.00\nParticipant "
       "112\tX\t\t10.00\n",
       "Identifier\tFull name\tGrade\tMaximum Grade\nParticipant 12\tDoé\t8.75\t10.00\nParticipant "
       "112\tX\t\t10.00\n",
       {}},
      {"ID,Name,Bewertung,Bestwertung\nTeilnehmer/in12,Doé,,\"50,00\"\nTeilnehmer/"
       "in13,X,,\"50,00\"\n",
       "ID,Name,Bewertung,Bestwertung\nTeilnehmer/in12,Doé,\"43,75\",\"50,00\"\nTeilnehmer/"
       "in13,X,,\"50,00\"\n",
       {.grade_column = "bewertung"}},
  }));
  Gradebook gradebook(from_utf8(before, encoding), "book", columns, "buddy");
  REQUIRE(gradebook.people().size() == 2);
  CHECK(loose_id(gradebook.people()[0].id) == "12");
  gradebook.enter(gradebook.people()[0], 87.5, 100);
  CHECK(gradebook.bytes() == from_utf8(after, encoding));
}

TEST_CASE("a gradebook in a code page has readable names, and keeps every byte") {
  // The second byte of 表 is a backslash, and \xFA\x5B and \x81\xE6 are two ways to write ∵.
  const std::string before =
      "Student,ID,Lab (1),Section\n\x8E\x52\x93\x63 \x95\x5C,12,,\xFA\x5B\x81\xE6\n";
  Gradebook gradebook(before, "book", {}, "buddy");
  CHECK(gradebook.code_page() == "CP932");
  CHECK(gradebook.people().at(0).name == "山田 表");
  gradebook.enter(gradebook.people()[0], 7, 100);
  CHECK(gradebook.bytes() == std::string(before).insert(before.find(",,") + 1, "7"));

  const std::string greek = "Student,ID,Lab (1)\n\xCC\xE1\xF1\xDF\xE1,12,\n";
  CHECK(Gradebook(greek, "book", {.code_page = "CP1253"}, "buddy").people().at(0).name == "Μαρία");
  CHECK_THROWS_WITH(Gradebook(greek, "book", {.code_page = "greak"}, "buddy"),
                    Contains("no encoding called \"greak\""));
}

TEST_CASE("a gradebook is not guessed at") {
  CHECK_THROWS_WITH(Gradebook("Student,ID,A (1),B (2)\nx,1,,", "book", {}, "buddy"),
                    Contains("several columns") && Contains("--grade-column"));
  CHECK_THROWS_WITH(book("Student,ID,Quiz 1 (1)\nx,1,6"),
                    Contains("has marks in it") && Contains("--grade-column"));
  CHECK_THROWS_WITH(book("Student,ID,Find a study buddy (1),Buddy quiz (3),Allocator (2)\nx,1,,,"),
                    Contains("--grade-column"));
  CHECK(book("Student,ID,Quiz (1),Lab 3: buddy allocator (2)\nx,1,,5").column_name() ==
        "Lab 3: buddy allocator (2)");
  CHECK_THROWS_WITH(book("Student,ID,Lab 1: Buddy (1),Lab 2: Buddy again (2)\nx,1,9,"),
                    Contains("--grade-column"));
  CHECK_THROWS_WITH(Gradebook("Name,Grade\nx,", "book", {}, "buddy"), Contains("--id-column"));
  CHECK_THROWS_WITH(Gradebook("PK\3\4", "book", {}, "buddy"), Contains("save it as CSV"));
}

}  // namespace

}  // namespace buddylab
